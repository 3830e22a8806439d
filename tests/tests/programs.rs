//! Each folder of `programs` and `examples`: compiled, interpreted, and with every query on Scryer.

include!(concat!(env!("OUT_DIR"), "/cases.rs"));
