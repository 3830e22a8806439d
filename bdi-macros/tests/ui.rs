//! Programs that must compile and run, and mistakes with their exact messages.
//! `TRYBUILD=overwrite` records new messages.

#[test]
fn macro_programs() {
    let cases = trybuild::TestCases::new();
    cases.pass("tests/pass/*.rs");
    cases.compile_fail("tests/fail/*.rs");
}
