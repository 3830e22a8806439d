//! Functions in which each local has one type, so that they get a typed form. Some overflow or fail.

use fastrand::Rng;

use super::pick;

const FUNCTIONS: usize = 5;

/// The letter that stands for each type in a pattern, its locals, and its other expressions.
const TYPES: [(char, &[&str], &[&str]); 7] = [
    (
        'I',
        &["a", "b", "n", "0", "1", "2", "-1", "7", "3037000500"],
        &[
            "(I + I)",
            "(I - I)",
            "(I * I)",
            "(I div 3)",
            "(I % 5)",
            "(I & I)",
            "(I ^ I)",
            "(I >> 1)",
            "(-I)",
            "abs(I)",
            "min(I, I)",
            "max(L + [I])",
            "len(L)",
            "len(d)",
            "sum(L)",
            "xs[I % len(xs)]",
            "xs[-1]",
            "d.get(I, I)",
            "P[0]",
            "P[-1]",
            "(I if B else I)",
            "grid[I % 2][I % 2]",
            "round(F)",
            "bump(xs, I)",
        ],
    ),
    (
        'F',
        &["x", "y", "0.5", "-2.25", "0.0", "1.0"],
        &[
            "(F + F)",
            "(F - I)",
            "(I * F)",
            "(I / 4)",
            "(F / 3)",
            "(-F)",
            "abs(F)",
            "max(F, F)",
            "(F % 2)",
            "float(I)",
            "e.get(P, F)",
            "(F if B else F)",
            "sum([v * F for v in xs])",
        ],
    ),
    (
        'B',
        &["p", "true", "false"],
        &[
            "(I < I)",
            "(I >= I)",
            "(I == I)",
            "(F <= F)",
            "(F != I)",
            "(not B)",
            "(not L)",
            "(B and B)",
            "(B or B)",
            "(B == B)",
            "(P < P)",
            "(P == P)",
            "(I in L)",
            "(I not in d)",
            "(P in e)",
            "(0 <= I < I)",
            "any([v > I for v in L])",
        ],
    ),
    ('P', &["t", "(1, 2)"], &["(I, I)", "min(P, P)", "(P if B else P)", "ps[0]"]),
    (
        'L',
        &["xs", "ys", "[3, 1]"],
        &[
            "[I, I]",
            "(L + L)",
            "([I] * 2)",
            "L[I:]",
            "L[:I]",
            "sorted(L)",
            "reversed(L)",
            "list(L)",
            "[v + I for v in L if B]",
            "d.keys()",
            "d.values()",
            "grid[I % 2]",
            "list(range(3))",
        ],
    ),
    ('T', &["p", "a", "x", "ys", "d"], &["B", "B", "(T and T)", "(T or T)", "(not T)"]),
    (
        'S',
        &[
            "a = I",
            "b += I",
            "a -= 1",
            "x = F",
            "y *= F",
            "p = B",
            "t = P",
            "a, b = P",
            "a, b = b, a",
            "ys = L",
            "xs.append(I)",
            "xs[I % len(xs)] = I",
            "xs[0] += I",
            "ys += [I]",
            "xs.sort()",
            "ys.reverse()",
            "xs.insert(I, I)",
            "d[I % 4] = I",
            "e[P] = F",
            "ps.append(P)",
            "ps.sort()",
            "grid[I % 2][0] = I",
            "grid[1] = xs",
            "bump(ys, I)",
            "b = xs[I % 4]",
        ],
        &[],
    ),
];

fn fill(pattern: &str, depth: u32, random: &mut Rng) -> String {
    let part = |letter: char| match TYPES.iter().find(|(known, ..)| *known == letter) {
        Some((_, leaves, others)) if depth == 0 || others.is_empty() || random.u8(..3) == 0 => {
            fill(pick(random, leaves), depth, random)
        }
        Some((.., others)) => fill(pick(random, others), depth - 1, random),
        None => letter.to_string(),
    };
    pattern.chars().map(part).collect()
}

fn block(indent: usize, in_loop: bool, random: &mut Rng) -> String {
    let (margin, mut code) = (" ".repeat(indent), String::new());
    for _ in 0..if indent == 6 { 7 } else { random.usize(1..3) } {
        let heads = [
            "if T:",
            "for i in range(n):",
            "for a in L[:3]:",
            "for b, a in enumerate(L[:3]):",
            "for t in ps[:2]:",
            "for a, b in d.items():",
            "for b in d:",
        ];
        if indent > 8 || random.u8(..3) > 0 {
            code += &format!("{margin}{}\n", fill("S", 2, random));
            continue;
        }
        let head = if random.bool() { heads[0] } else { pick(random, &heads) };
        let is_loop = head.starts_with("for");
        code += &format!("{margin}{}\n", fill(head, 2, random));
        code += &block(indent + 2, in_loop || is_loop, random);
        match random.u8(..4) {
            0 if !is_loop => {
                code += &format!("{margin}else:\n{}", block(indent + 2, in_loop, random))
            }
            1 if in_loop && !is_loop => {
                code += &format!("{margin}  {}\n", pick(random, &["break", "continue"]))
            }
            _ => {}
        }
    }
    code
}

pub fn typed(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let (mut objectives, mut plans, mut functions) = (String::new(), String::new(), String::new());
    for number in 0..FUNCTIONS {
        objectives += &format!("    run{number}(2, 3)\n    run{number}(3, 4611686018427387904)\n");
        plans += &format!("    +o run{number}(N, A):\n      print(f{number}(N, A))\n");
        functions += &format!(
            "    f{number}(n, a):\n      b, x, y, p, t = 1, 0.5, 2.0, true, (0, 1)\n      \
             xs, ys, ps, d, e = [4, 2, 6], [], [(2, 1)], {{}}, {{}}\n      \
             grid = [[0, 1] for i in range(2)]\n{}      \
             return (a, b, x, y, p, t), (xs, ys, ps, d, e, grid)\n",
            block(6, false, random)
        );
    }
    format!(
        "agent Main:\n  objectives:\n{objectives}  plans:\n{plans}  functions:\n    \
         bump(items, by):\n      items.append(by % 9)\n      return len(items)\n{functions}"
    )
}
