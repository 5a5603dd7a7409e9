use metacircular::{bruijn, lisp_eval, sexp};

fn main() {
    let (list, items) = (sexp! { (a b) }, [1, 2]);
    let _ = sexp! { (#(#list)*) };
    let _ = sexp! { (#(#(#items)*)*) };
    let _ = sexp! { #(#items)* };
    let _ = sexp!("(a #(#items)* . #(#items)*)", items);
    let _ = bruijn! { [#(#items)*] };
    let _ = lisp_eval! { (list #(#{ b"ab" })*) };
}
