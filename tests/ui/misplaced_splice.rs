fn main() {
    let items = [true];
    let _ = items;
    let _ = metacircular::sexp! { #..items };
    let _ = metacircular::sexp! { (a . #..items) };
    let _ = metacircular::bruijn! { [#..items 0] };
    let _ = metacircular::sexp! { (#..5) };
}
