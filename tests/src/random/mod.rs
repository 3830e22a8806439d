//! Programs made from a seed. They pass `check`, end soon, and print enough to show a difference.

mod code;
mod goals;
mod large;
mod moded;
mod plans;
mod rules;
pub mod systems;
mod typed;

pub use code::{code, pure};
pub use goals::goals;
pub use large::large;
pub use moded::{moded, moded_agentspeak};
pub use plans::plans;
pub use rules::rules;
pub use typed::typed;

fn pick<'a>(random: &mut fastrand::Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}
