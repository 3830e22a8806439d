#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| bdi_fuzz::compile("main.3apl", text));
