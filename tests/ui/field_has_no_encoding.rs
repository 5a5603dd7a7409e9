use metacircular::{FromSexp, ToSexp, ToTerm};

struct Opaque;

#[derive(ToTerm)]
enum Shape {
    Circle(u32),
}

#[derive(ToSexp, FromSexp)]
struct Wrapper {
    inner: Opaque,
}

fn main() {}
