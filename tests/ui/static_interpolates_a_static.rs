use metacircular::{Sexp, Term, bruijn, sexp};

static INNER: Sexp = sexp! { (b c) };
/// This one is refused.
pub static OUTER: Sexp = sexp! { (a #INNER) };

// These two run when they are first used.
static LAZY: std::sync::LazyLock<Sexp> = std::sync::LazyLock::new(|| sexp! { (a #INNER) });
thread_local! {
    static LOCAL: Sexp = sexp! { (#INNER #{ *LAZY }) };
}

fn main() {
    const TWIN: Term = bruijn!("[0 x x]", x = bruijn! { [0] });
}
