//! Bars on a logarithmic axis, as SVG.

use std::fmt::Write;

const COLOURS: [&str; 4] = ["#999999", "#0072b2", "#56b4e9", "#e69f00"];
const LEFT: f64 = 110.0;
const DECADE: f64 = 130.0;
const BAR: usize = 11;
const GROUP: usize = 4 * BAR + 14;
const TOP: usize = 40;

/// Each row has a time in milliseconds for each series.
pub fn draw(series: [&str; 4], rows: &[(&str, [Option<f64>; 4])]) -> String {
    let (bottom, mut shapes) = (TOP + rows.len() * GROUP, String::new());
    let mut add = |shape: std::fmt::Arguments| writeln!(shapes, "{shape}").unwrap_or_default();
    for (decade, label) in ["1 ms", "10 ms", "100 ms", "1 s", "10 s"].into_iter().enumerate() {
        let x = LEFT + DECADE * decade as f64;
        add(format_args!(
            r##"<path d="M{x} {}V{bottom}" stroke="#ddd"/><text x="{x}" y="{}" text-anchor="middle">{label}</text>"##,
            TOP - 6,
            bottom + 16
        ));
    }
    for (position, (name, colour)) in series.into_iter().zip(COLOURS).enumerate() {
        let x = [110, 190, 370, 510][position];
        add(format_args!(
            r#"<rect x="{x}" y="10" width="12" height="12" fill="{colour}"/><text x="{}" y="21">{name}</text>"#,
            x + 17
        ));
    }
    for (row, (name, times)) in rows.iter().enumerate() {
        let top = TOP + row * GROUP;
        add(format_args!(
            r#"<text x="{}" y="{}" text-anchor="end">{name}</text>"#,
            LEFT - 8.0,
            top + 2 * BAR + 4
        ));
        for (position, time) in
            times.iter().enumerate().filter_map(|(position, time)| Some((position, (*time)?)))
        {
            let (y, width, colour) =
                (top + position * BAR, (DECADE * time.log10()).max(1.0), COLOURS[position]);
            add(format_args!(
                r#"<rect x="{LEFT}" y="{y}" width="{width:.0}" height="{}" fill="{colour}"/><text x="{:.0}" y="{}" font-size="10">{time:.0}</text>"#,
                BAR - 1,
                LEFT + width + 4.0,
                y + BAR - 2
            ));
        }
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"720\" height=\"{}\" font-family=\"sans-serif\" font-size=\"13\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{shapes}</svg>\n",
        bottom + 26
    )
}
