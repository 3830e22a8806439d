//! Properties in computation tree logic, reduced to the three operators that a checker needs.

/// Operators and brackets in one property, which also bounds how deeply they nest.
const OPERATORS: usize = 400;

/// Different atoms in one property.
pub const ATOMS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attitude {
    Believes,
    Desires,
    Intends,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub attitude: Attitude,
    pub agent: String,
    /// In the language of that agent.
    pub literal: String,
}

/// An operator, whose operands are positions in [`Property::parts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    True,
    /// A position in [`Property::atoms`].
    Atom(usize),
    Not(usize),
    And(usize, usize),
    /// `EX`
    Next(usize),
    /// `E[p U q]`
    Until(usize, usize),
    /// `EG`
    Always(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Property {
    pub atoms: Vec<Atom>,
    /// Each comes after its operands, so the last is the whole.
    pub parts: Vec<Part>,
}

/// A mistake, at a column that counts characters from 1.
#[derive(Debug, PartialEq, Eq)]
pub struct Mistake {
    pub column: usize,
    pub cause: String,
}

enum Written {
    True,
    Atom(Atom),
    Not(Box<Self>),
    And(Box<[Self; 2]>),
    /// Whether it speaks of all paths, and its letter.
    Unary(bool, char, Box<Self>),
    Binary(bool, char, Box<[Self; 2]>),
}

fn not(formula: Written) -> Written {
    Written::Not(formula.into())
}

fn and(left: Written, right: Written) -> Written {
    Written::And([left, right].into())
}

peg::parser! {
    grammar grammar() for str {
        pub rule whole() -> Written = _ formula:formula() _ { formula }

        rule formula() -> Written = precedence! {
            left:@ _ "->" _ right:(@) { not(and(left, not(right))) }
            --
            left:(@) _ "or" end() _ right:@ { not(and(not(left), not(right))) }
            --
            left:(@) _ "and" end() _ right:@ { and(left, right) }
            --
            operand:operand() { operand }
        }

        rule operand() -> Written
            = "(" formula:whole() ")" { formula }
            / quiet! { "not" end() } _ operand:operand() { not(operand) }
            / all:quiet! { all:quantifier() _ "[" { all } } left:whole() letter:$("U" / "W") end() right:whole() "]" {
                Written::Binary(all, if letter == "U" { 'U' } else { 'W' }, [left, right].into())
            }
            / operator:quiet! { all:quantifier() letter:['X' | 'F' | 'G'] end() { (all, letter) } } _ operand:operand() {
                Written::Unary(operator.0, operator.1, operand.into())
            }
            / attitude:attitude() _ "(" _ agent:agent() _ "," _ literal:$(piece()+) ")" {
                Written::Atom(Atom { attitude, agent: agent.to_owned(), literal: literal.trim().to_owned() })
            }
            / quiet! { "true" end() { Written::True } / "false" end() { not(Written::True) } }
            / expected!("an operator such as AG")

        rule quantifier() -> bool = "A" { true } / "E" { false }

        rule attitude() -> Attitude
            = "BEL" { Attitude::Believes } / "DES" { Attitude::Desires } / "INTEND" { Attitude::Intends }

        rule agent() -> &'input str
            = quiet! { "'" name:$([^ '\'']+) "'" { name } / "\"" name:$([^ '"']+) "\"" { name } / $((letter() / ['.' | '-'])+) }
            / expected!("the name of an agent")

        rule piece()
            = quiet! {
                "(" piece()* ")"
                / "'" ("\\" [_] / [^ '\''])* "'"
                / "\"" ("\\" [_] / [^ '"'])* "\""
                / [^ '(' | ')' | '\'' | '"']
            }
            / expected!("a literal")

        rule letter() = [c if c.is_alphanumeric() || c == '_']
        rule end() = !letter()
        rule _ = quiet! { [c if c.is_whitespace()]* }
    }
}

impl Property {
    pub fn parse(text: &str) -> Result<Self, Mistake> {
        let too_large = |cause| Err(Mistake { column: 1, cause });
        let words = text.split(|c: char| !c.is_alphabetic());
        let operators = words
            .filter(|word| {
                matches!(*word, "and" | "or" | "not" | "AX" | "EX" | "AF" | "EF" | "AG" | "EG")
            })
            .count();
        if operators + text.matches(['(', '[', '>']).count() > OPERATORS {
            return too_large(format!(
                "a property is over the limit of {OPERATORS} operators and brackets"
            ));
        }
        let mut property = Self::default();
        crate::limits::with_deep_stack(|| {
            grammar::whole(text).map(|written| property.lower(written))
        })
        .map_err(|error| {
            let wanted: Vec<_> = error
                .expected
                .tokens()
                .map(|token| token.replace('"', "`").replace("EOF", "the end"))
                .collect();
            Mistake {
                column: text[..error.location.offset].chars().count() + 1,
                cause: format!("expected {}", wanted.join(", or ")),
            }
        })?;
        if property.atoms.len() > ATOMS {
            return too_large(format!("a property is over the limit of {ATOMS} different atoms"));
        }
        Ok(property)
    }

    fn add(&mut self, part: Part) -> usize {
        self.parts.push(part);
        self.parts.len() - 1
    }

    fn not(&mut self, operand: usize) -> usize {
        self.add(Part::Not(operand))
    }

    fn or(&mut self, left: Part, right: Part) -> usize {
        let [left, right] = [left, right].map(|part| {
            let part = self.add(part);
            self.not(part)
        });
        let neither = self.add(Part::And(left, right));
        self.not(neither)
    }

    fn lower(&mut self, written: Written) -> usize {
        let part = match written {
            Written::True => Part::True,
            Written::Atom(atom) => Part::Atom(
                self.atoms.iter().position(|known| *known == atom).unwrap_or_else(|| {
                    self.atoms.push(atom);
                    self.atoms.len() - 1
                }),
            ),
            Written::Not(operand) => Part::Not(self.lower(*operand)),
            Written::And(operands) => {
                let [left, right] = operands.map(|operand| self.lower(operand));
                Part::And(left, right)
            }
            Written::Unary(true, letter, operand) => {
                let dual = match letter {
                    'F' => 'G',
                    'G' => 'F',
                    next => next,
                };
                return self.lower(not(Written::Unary(false, dual, not(*operand).into())));
            }
            Written::Unary(false, 'X', operand) => Part::Next(self.lower(*operand)),
            Written::Unary(false, 'G', operand) => Part::Always(self.lower(*operand)),
            Written::Unary(false, _, operand) => {
                Part::Until(self.add(Part::True), self.lower(*operand))
            }
            Written::Binary(all, letter, operands) => {
                let [held, reached] = operands.map(|operand| self.lower(operand));
                if !all {
                    let until = Part::Until(held, reached);
                    return if letter == 'U' {
                        self.add(until)
                    } else {
                        self.or(until, Part::Always(held))
                    };
                }
                let (lost, unreached) = (self.not(held), self.not(reached));
                let broken = Part::Until(unreached, self.add(Part::And(lost, unreached)));
                Part::Not(if letter == 'U' {
                    self.or(broken, Part::Always(unreached))
                } else {
                    self.add(broken)
                })
            }
        };
        self.add(part)
    }
}

impl std::fmt::Display for Atom {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            out,
            "{}({}, {})",
            ["BEL", "DES", "INTEND"][self.attitude as usize],
            self.agent,
            self.literal
        )
    }
}
