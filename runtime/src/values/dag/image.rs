//! *Images*: values as flat constant data, which a macro writes and the compiled program uses in place.
//!
//! An image is a byte string of fixed-size records, children first, and a string of names. A byte string costs rustc
//! next to nothing, where an array of struct expressions would be type-checked element by element.

use super::{Dag, Hole, Shape, Summary};

/// The length of a record, in little-endian 32-bit words: the kind, two operands, and the `Summary`'s three fields.
///
/// The operands are the children's record numbers, a name's byte range in `names`, or an index or a hole's number.
const WORDS: usize = 6;

const NIL: u32 = 0;
const INDEX: u32 = 1;
const NAME: u32 = 2;
const UNARY: u32 = 3;
const BINARY: u32 = 4;
const VALUE: u32 = 5;
const SPLICE: u32 = 6;
const QUOTE: u32 = 7;
const UNQUOTE: u32 = 8;
const ESCAPE: u32 = 9;
const REPEAT: u32 = 10;
const SO_FAR: u32 = 11;

/// A value in constant data.
pub struct Image {
    /// The nodes; the last is the root.
    pub records: &'static [u8],
    /// The text of every name, run together.
    pub names: &'static str,
}

impl Image {
    pub(crate) const fn root(&'static self) -> Dag {
        self.node((self.records.len() / (4 * WORDS)) as u32 - 1)
    }

    #[inline]
    const fn word(&self, record: u32, word: usize) -> u32 {
        u32::from_le_bytes(self.records.as_chunks().0[record as usize * WORDS + word])
    }

    #[inline]
    const fn node(&'static self, at: u32) -> Dag {
        match self.word(at, 0) {
            NIL => Dag::Nil,
            INDEX => Dag::Index(self.word(at, 1)),
            VALUE => Dag::Hole(Hole::Value(self.word(at, 1))),
            SPLICE => Dag::Hole(Hole::Splice(self.word(at, 1))),
            REPEAT => Dag::Hole(Hole::Repeat(self.word(at, 1))),
            SO_FAR => Dag::Hole(Hole::SoFar),
            QUOTE => Dag::Hole(Hole::Quote),
            UNQUOTE => Dag::Hole(Hole::Unquote),
            ESCAPE => Dag::Hole(Hole::Escape),
            _ => Dag::Static(self, at),
        }
    }

    #[inline]
    pub(super) fn shape(&'static self, at: u32) -> Shape<'static, Dag> {
        let (a, b) = (self.word(at, 1), self.word(at, 2));
        match self.word(at, 0) {
            NAME => Shape::Name(&self.names[a as usize..b as usize]),
            UNARY => Shape::Unary(self.node(a)),
            BINARY => Shape::Binary(self.node(a), self.node(b)),
            _ => unreachable!("`node` gives any other leaf as itself"),
        }
    }

    #[inline]
    pub(super) fn name(&self, at: u32) -> Option<&'static str> {
        (self.word(at, 0) == NAME).then(|| &self.names[self.word(at, 1) as usize..self.word(at, 2) as usize])
    }

    #[inline]
    pub(super) fn summary(&self, at: u32) -> Summary {
        Summary { hash: self.word(at, 3), size: self.word(at, 4), reach: self.word(at, 5) }
    }
}

/// The contents of an [`Image`], for a macro to emit.
#[derive(Default)]
pub struct ImageData {
    /// See [`Image::records`].
    pub records: Vec<u8>,
    /// See [`Image::names`].
    pub names: String,
}

impl ImageData {
    pub(crate) fn of(value: &Dag) -> Self {
        Self::numbering(value, |_, _| ())
    }

    /// Writes the image of `value`, and calls `note` with each node that is not a leaf and the number of its record.
    pub(crate) fn numbering(value: &Dag, mut note: impl FnMut(&Dag, u32)) -> Self {
        let mut image = Self::default();
        let mut leaves = rustc_hash::FxHashMap::<Dag, u32>::default();
        let written = value.fold(
            |_| None,
            |node, shape| {
                Ok(match shape {
                    Shape::Unary(_) | Shape::Binary(..) => {
                        let record = image.write(node, shape);
                        note(node, record);
                        record
                    }
                    _ => *leaves.entry(node.clone()).or_insert_with(|| image.write(node, shape)),
                })
            },
        );
        written.expect("writing cannot fail");
        image
    }

    fn write(&mut self, node: &Dag, shape: Shape<u32>) -> u32 {
        let (kind, a, b) = match shape {
            Shape::Nil => (NIL, 0, 0),
            Shape::Index(index) => (INDEX, index, 0),
            Shape::Hole(Hole::Value(n)) => (VALUE, n, 0),
            Shape::Hole(Hole::Splice(n)) => (SPLICE, n, 0),
            Shape::Hole(Hole::Repeat(n)) => (REPEAT, n, 0),
            Shape::Hole(Hole::SoFar) => (SO_FAR, 0, 0),
            Shape::Hole(Hole::Quote) => (QUOTE, 0, 0),
            Shape::Hole(Hole::Unquote) => (UNQUOTE, 0, 0),
            Shape::Hole(Hole::Escape) => (ESCAPE, 0, 0),
            Shape::Hole(Hole::Redex) => unreachable!("only a trace marks a redex, and only to print it"),
            Shape::Unary(body) => (UNARY, body, 0),
            Shape::Binary(left, right) => (BINARY, left, right),
            Shape::Name(name) => {
                self.names.push_str(name);
                (NAME, (self.names.len() - name.len()) as u32, self.names.len() as u32)
            }
        };
        let Summary { hash, size, reach } = node.summary();
        for word in [kind, a, b, hash, size, reach] {
            self.records.extend_from_slice(&word.to_le_bytes());
        }
        (self.records.len() / (4 * WORDS)) as u32 - 1
    }
}
