//! Symbolic differentiation by pattern matching.

use metacircular::{Sexp, sexp, sexp_match};

/// The derivative with respect to `x`.
fn derive(formula: &Sexp) -> Sexp {
    simplify(&sexp_match!(formula, {
        x => sexp! { 1 },
        (+ #..terms) => sexp! { (+ #..{ terms.iter().map(derive) }) },
        (* #u #v) => sexp! { (+ (* #{ derive(&u) } #v) (* #u #{ derive(&v) })) },
        (sin #u) => sexp! { (* (cos #u) #{ derive(&u) }) },
        (cos #u) => sexp! { (* (- (sin #u)) #{ derive(&u) }) },
        #constant if constant.as_symbol().is_some() => sexp! { 0 },
        #other => sexp! { (d/dx #other) },
    }))
}

fn simplify(formula: &Sexp) -> Sexp {
    let Some((operator, operands)) = formula.as_pair() else { return formula.clone() };
    let operands = operands.iter().map(|operand| simplify(&operand));
    sexp_match!(sexp! { (#operator #..operands) }, {
        (* 0 _) | (* _ 0) => sexp! { 0 },
        (* 1 #u) | (* #u 1) | (+ #u) => u,
        (+ 0 #..rest) | (+ #..rest 0) => simplify(&sexp! { (+ #..rest) }),
        (+ #u #v) if u == v => sexp! { (* 2 #u) },
        #simple => simple,
    })
}

fn main() {
    for formula in &sexp! { ((* x x) (+ (* a x) b) (sin (* x x))) } {
        println!("d/dx {formula} = {}", derive(&formula));
    }
}

#[test]
fn the_rules_of_calculus_hold() {
    assert_eq!(derive(&sexp! { (+ (* a x) b) }), sexp! { a });
    assert_eq!(derive(&sexp! { (sin (* x x)) }), sexp! { (* (cos (* x x)) (* 2 x)) });
}
