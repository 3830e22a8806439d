#[test]
fn prints_what_it_should() {
    let done = std::process::Command::new(env!("CARGO_BIN_EXE_household-robot")).output().unwrap();
    assert!(done.status.success(), "{done:?}");
    assert_eq!(String::from_utf8_lossy(&done.stdout), include_str!("output.txt"));
}
