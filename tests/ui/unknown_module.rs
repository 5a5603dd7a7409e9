fn main() {
    let _ = metacircular::bruijn! { use std::Mth::*; 0 };
    let _ = metacircular::bruijn! { use std::Math::{fac, gcd}; 0 };
}
