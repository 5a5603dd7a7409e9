//! Tells data from code by its shape, so that the specialiser can find calls on data. Data is a *constructor*,
//! `[…[tag field …]…]`, whose `tag` is one of its own binders and whose fields are data in turn, as in `[0 head tail]`.
//!
//! | a field may also be | for example | the data's [`Kind`] is then |
//! | --- | --- | --- |
//! | a closed term without work in it | a numeral | unaffected |
//! | a variable | the input after a program, or a binder of Mogensen's higher-order encoding | partly known |
//! | a call of a constructor function | `cons a rest` | built |

use crate::values::dag::Shape;
use crate::values::term::Term;

/// The size of the smallest quoted closed term. Anything smaller is not worth specialising on, and is not data.
pub(super) const SMALLEST: u32 = 13;
/// The constructors that partly known or built data must have, since code often looks like one or two with variables.
const FEWEST_CONSTRUCTORS: u32 = 3;

/// How far data is from being written out in full. The further, the likelier it is to be code after all.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    #[default]
    Whole,
    PartlyKnown,
    Built,
}

/// The facts about a term's shape that decide whether it is data. A node's look follows from the looks of its parts.
#[derive(Clone, Copy)]
pub(super) struct Look {
    /// Whether the term has no redex, and no open abstraction as a field.
    is_inert: bool,
    tagged: Option<Tagged>,
    /// The number of nodes of all the data in the term, as if nothing were shared.
    pub data_size: u64,
}

/// A term that may be, or become, a constructor: the index `tag`, applied to fields, under `binders` abstractions.
#[derive(Clone, Copy, Default)]
struct Tagged {
    tag: u32,
    binders: u32,
    has_fields: bool,
    /// Whether some field is more than a variable, so that this is no constructor function.
    has_contents: bool,
    /// The number of constructors in the fields, at any depth.
    constructors: u32,
    kind: Kind,
}

impl Tagged {
    fn is_constructor(self) -> bool {
        self.has_fields && self.tag < self.binders
    }
}

impl Look {
    pub fn of(term: &Term, parts: Shape<Self>) -> Self {
        let mut look = match (parts, term.as_app()) {
            (Shape::Index(tag), _) => {
                Self { is_inert: true, tagged: Some(Tagged { tag, ..Tagged::default() }), data_size: 0 }
            }
            (Shape::Unary(body), _) => {
                let tagged = body.tagged.filter(|it| it.kind != Kind::Built || it.binders == 0);
                Self { tagged: tagged.map(|it| Tagged { binders: it.binders + 1, ..it }), ..body }
            }
            (Shape::Binary(first, second), Some((function, argument))) => Self {
                is_inert: first.is_inert
                    && second.is_inert
                    && !function.is_abs()
                    && (argument.is_closed() || !argument.is_abs()),
                tagged: first.tagged.and_then(|tagged| second.as_field_of(tagged, &function, &argument)),
                data_size: first.data_size.saturating_add(second.data_size),
            },
            _ => Self { is_inert: false, tagged: None, data_size: 0 },
        };
        if look.as_data(term).is_some() {
            look.data_size = term.size().into();
        }
        look
    }

    /// Computes the look of `term` by walking all of it.
    pub fn within(term: &Term) -> Self {
        term.0.fold(|_| None, |node, parts| Ok(Self::of(&Term(node.clone()), parts))).expect("looking cannot fail")
    }

    /// Whether an application with this look is a tag or a constructor function with fields.
    pub fn may_be_part_of_data(self) -> bool {
        self.tagged.is_some()
    }

    /// Returns the look of a term that is not to be taken for data, or for a field of data.
    pub fn as_code(self) -> Self {
        Self { is_inert: false, tagged: None, ..self }
    }

    /// Returns the kind of data that `term` is, if it is data. `self` must be the look of `term`.
    pub fn as_data(self, term: &Term) -> Option<Kind> {
        let tagged = self.tagged.filter(|tagged| tagged.is_constructor() && term.size() >= SMALLEST)?;
        (tagged.kind == Kind::Whole || tagged.constructors >= FEWEST_CONSTRUCTORS - 1).then_some(tagged.kind)
    }

    /// Returns the shape of `function` applied to `field`, or `None` if that cannot be part of data. `tagged` is the
    /// shape of `function`, and `self` is the look of `field`.
    fn as_field_of(self, mut tagged: Tagged, function: &Term, field: &Term) -> Option<Tagged> {
        if tagged.binders > 0 {
            let is_constructor_function = function.is_closed() && !tagged.has_contents;
            tagged.binders -= 1;
            (tagged.is_constructor() && (is_constructor_function || tagged.kind == Kind::Built)).then_some(())?;
            tagged.kind = Kind::Built;
        }
        let constructor = self.tagged.filter(|inner| inner.is_constructor());
        let kind = match (field.as_index(), constructor) {
            (Some(index), _) => (index != tagged.tag || tagged.kind == Kind::Built).then_some(Kind::PartlyKnown)?,
            _ if field.is_closed() && self.is_inert => Kind::Whole,
            (_, inner) => inner?.kind.max(Kind::PartlyKnown),
        };
        Some(Tagged {
            has_fields: true,
            has_contents: tagged.has_contents || field.as_index().is_none(),
            constructors: tagged
                .constructors
                .saturating_add(constructor.map_or(0, |it| it.constructors.saturating_add(1))),
            kind: tagged.kind.max(kind),
            ..tagged
        })
    }
}
