//! Rust that was written for commit 691fc8d still compiles, and prints what it did.

use std::env;
use std::process::{Command, ExitCode, Termination};

#[allow(dead_code, clippy::type_complexity, reason = "the test is that it compiles")]
#[path = "../released/691fc8d/api.rs"]
mod api;

include!(concat!(env!("OUT_DIR"), "/released_hosts.rs"));

const IS_CHILD: &str = "BDI_TEST_RUNS_A_HOST";
const MARK: &str = "<host>\n";

/// A host prints to the real standard output, so its test runs again in a process of its own.
fn assert_prints<T: Termination>(test: &str, main: fn() -> T, expected: &str) {
    if env::var_os(IS_CHILD).is_some() {
        print!("{MARK}");
        assert_eq!(main().report(), ExitCode::SUCCESS);
        return print!("{MARK}");
    }
    let mut command = Command::new(env::current_exe().unwrap());
    let done = command.args([test, "--exact", "--nocapture"]).env(IS_CHILD, "1").output().unwrap();
    let [output, errors] = [done.stdout, done.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(done.status.success() && errors.is_empty(), "{output}{errors}");
    assert_eq!(output.split(MARK).nth(1), Some(expected));
}
