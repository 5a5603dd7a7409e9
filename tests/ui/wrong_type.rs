fn main() {
    let (delay, count) = (std::time::Duration::ZERO, 3_u8);
    let _ = metacircular::sexp! { (a #delay) };
    let _ = metacircular::bruijn! { [0 #{ count + 1 }] };
    let _ = metacircular::bruijn!("f", f = count);
}
