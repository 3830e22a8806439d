#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| bdi_fuzz::compile("main.asl", text));
