fn main() {
    let value = metacircular::sexp! { a };
    metacircular::sexp_match!(&value, { (plus #a #b) | (minus #a) => (), _ => () });
    metacircular::sexp_match!(&value, { (#(#a)* #..b) => (), _ => () });
    metacircular::sexp_match!(&value, { (#(#a #..b)*) => (), _ => () });
    let _ = value;
}
