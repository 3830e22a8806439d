//! All that is parsed while a program runs, and properties.
#![no_main]

use bdi_syntax::asl::{Reading, parse};
use bdi_syntax::bdi::{parse_literal, parse_plan_selector};
use bdi_syntax::ir::{Action, Change, Interface};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let interface = Interface::default();
    for action in [Action::Change(Change::AddBelief), Action::AskAll] {
        let _ = parse_literal(text, action, Some(&interface));
    }
    let _ = parse_plan_selector(text, &interface);
    for reading in [Reading::Term, Reading::Terms, Reading::Trigger, Reading::Plan, Reading::Belief]
    {
        let _ = parse(text, reading).map(|term| term.to_string());
    }
    let _ = bdi_syntax::ctl::Property::parse(text);
});
