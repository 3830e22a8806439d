//! What the front ends of the other languages say of programs that are wrong, doubtful or extreme.

mod apl;
mod damage;
mod extremes;
mod folder;
mod layers;
mod syntax_errors;
mod warnings;
