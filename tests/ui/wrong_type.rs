fn main() {
    let (weight, count) = (1.5_f32, 3_u8);
    let _ = metacircular::sexp! { (a #weight) };
    let _ = metacircular::bruijn! { [0 #{ count + 1 }] };
    let _ = metacircular::bruijn!("f", f = count);
}
