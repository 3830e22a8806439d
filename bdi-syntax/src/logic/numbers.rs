//! Numbers as text. The interpreters that these languages come from print them through Java.

/// A number as Java prints a double, but a whole one has no fraction.
pub fn number_text(x: f64) -> String {
    if x.fract() == 0.0 && x.abs() <= i64::MAX as f64 {
        return (x as i64).to_string();
    }
    java_double(x)
}

/// As `Double.toString` in Java.
pub fn java_double(x: f64) -> String {
    if x.is_infinite() {
        return if x > 0.0 { "Infinity" } else { "-Infinity" }.to_owned();
    }
    if x.is_nan() || x == 0.0 || (1e-3..1e7).contains(&x.abs()) {
        return format!("{x:?}");
    }
    let text = format!("{x:E}");
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}
