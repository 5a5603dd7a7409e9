use metacircular::{FromTerm, ToSexp};

#[derive(FromTerm)]
union Either {
    a: u8,
}

#[derive(ToSexp)]
enum Twins {
    Html,
    HTML,
}

#[derive(ToSexp)]
#[metacircular(rename = "other")]
struct Named;

fn main() {}
