//! Encoding a Rust value of any depth as a `Sexp` or a `Term`, for `ToSexp` and `ToTerm`.
//!
//! A type does not encode its parts itself. It lists them in an [`Outline`], and [`encode`] visits them without
//! recursion.

/// One level of a Rust value that is being encoded as a `V`. Its parts have the type `P`, a trait object.
pub enum Outline<'a, V, P: ?Sized, Shape> {
    /// The finished encoding of a value that has no parts to visit.
    Whole(V),
    /// How the parts are to be put together, and the parts themselves.
    Parts(Shape, Vec<&'a P>),
}

/// Encodes the value whose top level is `root`. `outline` opens each part, and `assemble` joins the encoded parts.
pub(crate) fn encode<'a, V, P: ?Sized, Shape>(
    root: Outline<'a, V, P, Shape>,
    outline: impl Fn(&'a P) -> Outline<'a, V, P, Shape>,
    assemble: impl Fn(Shape, Vec<V>) -> V,
) -> V {
    let (mut next, mut open) = (root, Vec::new());
    loop {
        match (next, open.last_mut()) {
            (Outline::Whole(value), None) => return value,
            (Outline::Whole(value), Some((_, _, done))) => Vec::push(done, value),
            (Outline::Parts(shape, parts), _) => open.push((shape, parts, Vec::new())),
        }
        let (_, parts, done): &(_, Vec<&P>, _) = open.last().expect("a value is open");
        next = match parts.get(done.len()) {
            Some(part) => outline(part),
            None => {
                let (shape, _, done) = open.pop().expect("a value is open");
                Outline::Whole(assemble(shape, done))
            }
        };
    }
}
