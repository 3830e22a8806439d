//! What a node is sent, taken in by agents of three languages, who then act on it.
#![no_main]

use std::sync::LazyLock;

use bdi_rt::{Program, System};
use bdi_syntax::{Sources, compile_sources};

const FILES: [(&str, &str); 3] = [
    (
        "main.bdi",
        "import b\nimport c\nagent A:\n  plans:\n    +b p(X):\n      print(X)\n  functions:\n    f(x, y = 1):\n      return x(y)\nenvironment E:\n  g = 1\n  agent A, name = a\n  agent b\n  agent c\n",
    ),
    ("b.asl", "+p(X) <- .print(X); X.\n+!p(X) : X <- .print(X)."),
    ("c.2apl", "PC-rules:\n  message(A, B, C, D, E) <- true | print(E)\n"),
];

static PROGRAM: LazyLock<Box<dyn Fn() -> Program + Send + Sync>> = LazyLock::new(|| {
    let mut sources = Sources::default();
    for (name, text) in FILES {
        sources.add(name, text);
    }
    Box::new(Program::interpreter(compile_sources(sources, &Default::default()).program.unwrap()))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bdi_rt::fuzz_wire(bytes, || System::new(
    PROGRAM(),
    Default::default()
)));
