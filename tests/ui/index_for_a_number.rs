fn main() {
    let _ = metacircular::bruijn_eval! { #![fuel(50_000)] use std::Math::*; fac 5 };
    let _ = metacircular::bruijn_eval! { #![decode(u8)] [0] 5 };
    let _ = metacircular::bruijn_eval! { use std::Combinator::*; k 5 };
    let _ = metacircular::bruijn_eval! { [0] 5 };
}
