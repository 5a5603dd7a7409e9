//! Tables that the compiler computes in the lambda calculus. The program holds only the numbers.

use metacircular::bruijn_eval;

const PRIMES: &[u16] = bruijn_eval! {
    #![decode(&[u16])]
    use std::List::*;
    use std::Math::*;
    take (+12) primes
};

const SQUARES: &[u16] = bruijn_eval! {
    #![decode(&[u16])]
    use std::List::*;
    use std::Math::*;
    let square = [mul 0 0];
    map square (take (+12) primes)
};

fn main() {
    for (prime, square) in PRIMES.iter().zip(SQUARES) {
        println!("{prime:3} {square:5}");
    }
}

#[test]
fn rust_computes_the_same() {
    let primes: Vec<u16> = (2..40).filter(|n| (2..*n).all(|divisor| n % divisor != 0)).collect();
    assert_eq!(PRIMES, primes);
    assert_eq!(SQUARES, primes.iter().map(|prime| prime * prime).collect::<Vec<_>>());
}
