//! What the AgentSpeak front end says of programs that are wrong, doubtful or extreme.

mod damage;
mod extremes;
mod folder;
mod syntax_errors;
mod warnings;
