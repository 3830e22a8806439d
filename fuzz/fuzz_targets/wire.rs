//! What a node is sent, taken in by agents of three languages, who then act on it.
#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use bdi_rt::{Program, System};

static PROGRAM: LazyLock<Box<dyn Fn() -> Program + Send + Sync>> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("agents");
    Box::new(Program::interpreter(
        bdi_syntax::compile_path(&folder, &Default::default()).program.unwrap(),
    ))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bdi_rt::fuzz_wire(bytes, || System::new(
    PROGRAM(),
    Default::default()
)));
