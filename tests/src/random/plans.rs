//! 2APL plans of nested branches, loops, brackets and calls, which reuse a few variables.

use fastrand::Rng;

use super::pick;

const VARIABLES: [&str; 4] = ["X", "Y", "Z", "W"];

/// `Slip()` fails, and its repair turns what remains into data. With `skip` in its place, the
/// program must print the same.
pub fn plans(seed: u64) -> String {
    let mut writer = Writer { random: Rng::with_seed(seed), loops: 0 };
    let rules: String = (0..4)
        .map(|rule| format!("  p{rule}(X, Y) <- true | {{ {} }}\n", writer.plan(2, rule)))
        .collect();
    let plan: String = (0..3).map(|_| writer.plan(3, 4) + "; ").collect();
    format!(
        "BeliefUpdates:\n  {{ }} Note(F) {{ seen(F) }}\n\
         Beliefs:\n  a(1). a(2). b(2). b(f(3)). pair(1, 2). pair(2, _).\n\
         Plans:\n  {plan}print(end)\n\
         PC-rules:\n{rules}\
         PR-rules:\n  Slip() <- true | skip\n"
    )
}

struct Writer {
    random: Rng,
    loops: usize,
}

impl Writer {
    fn query(&mut self) -> String {
        let [x, y] = [(); 2].map(|()| pick(&mut self.random, &VARIABLES));
        match self.random.u8(..7) {
            0 => format!("a({x})"),
            1 => format!("b({x})"),
            2 => format!("pair({x}, {y})"),
            3 => format!("a({x}) and b({x})"),
            4 => format!("not b({x}) or a({y})"),
            5 => format!("seen({x})"),
            _ => format!("{x} = f(3)"),
        }
    }

    /// It may call the first `rules`.
    fn plan(&mut self, depth: u32, rules: usize) -> String {
        let steps: Vec<_> = (0..self.random.u8(1..4)).map(|_| self.step(depth, rules)).collect();
        steps.join("; ")
    }

    fn step(&mut self, depth: u32, rules: usize) -> String {
        let [x, y] = [(); 2].map(|()| pick(&mut self.random, &VARIABLES));
        match self.random.u8(..if depth == 0 { 7 } else { 12 }) {
            0 => "Slip()".to_owned(),
            1 => format!("B({} or true)", self.query()),
            2 if rules > 0 => format!("p{}({x}, {y})", self.random.usize(..rules)),
            3 => format!("Note({} + 1)", self.random.u8(..3)),
            // Not as the test of an `if`, where it would be open which of the two the branch then binds.
            4 => format!("B({x} = {y} or true)"),
            2..7 => format!("if B(nonvar({x})) then print({x}) else print(open)"),
            7 => format!("[ {} ]", self.plan(depth - 1, rules)),
            8 => {
                self.loops += 1;
                let (number, body) = (self.loops, self.plan(depth - 1, rules));
                format!(
                    "+round({number}, 1); +round({number}, 2); \
                     while B(round({number}, R{number}) and (a({x}) or true)) do {{ -round({number}, R{number}); {body} }}"
                )
            }
            _ => {
                let (test, then) = (self.query(), self.plan(depth - 1, rules));
                format!("if B({test}) then {{ {then} }} else {{ {} }}", self.plan(depth - 1, rules))
            }
        }
    }
}
