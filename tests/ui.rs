//! Each file in `ui` makes one kind of mistake, and has beside it what the compiler must say.

#[test]
fn mistakes_are_compile_errors() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}
