fn main() {
    let _ = metacircular::bruijn_eval! { #![decode(u8)] (+256) };
    let _ = metacircular::bruijn_eval! { #![decode(f32)] (+1) };
}
