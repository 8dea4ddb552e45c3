//! Protocols that break the model do not compile.

#[test]
fn cheating_protocols_are_rejected_by_the_compiler() {
    trybuild::TestCases::new().compile_fail("tests/compile_fail/*.rs");
}
