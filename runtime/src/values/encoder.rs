//! Building a value from a Rust value of any depth. A type says what its parts are, and does not encode them itself.

/// One level of a Rust value, whose parts are of the type `P`.
pub enum Outline<'a, V, P: ?Sized, Shape> {
    /// It has none, and this is its value.
    Whole(V),
    /// How they are to be put together, and each of them.
    Parts(Shape, Vec<&'a P>),
}

/// `assemble` is given the values of the parts.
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
