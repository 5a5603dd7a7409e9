fn main() {
    let _ = metacircular::bruijn! { let second = [[0]]; [secnd 0] };
    let _ = metacircular::bruijn! { fac (+3) };
    let _ = metacircular::lambda!(|first| frist);
}
