fn main() {
    let value = metacircular::sexp! { a };
    metacircular::sexp_match!(value, { (#a) => () });
    metacircular::sexp_match!(value, { _ => (), a => () });
    metacircular::sexp_match!(value, { (#a #a) => (), _ => () });
    metacircular::sexp_match!(value, { (#..a x #..b) => (), _ => () });
    metacircular::sexp_match!(value, { (#{ value }) => (), _ => () });
    metacircular::term_match!(value);
    let _ = value;
}
