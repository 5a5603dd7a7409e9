//! Telling data from code. Data is a constructor, `[…[tag field …]…]`, whose fields are data in turn.
//!
//! | a field may also be | as in | which makes the data |
//! | --- | --- | --- |
//! | any closed term without work in it | a numeral | |
//! | a variable | the input after a program, or a binder of Mogensen's higher-order encoding | partly known |
//! | a call of a constructor function | `cons a rest` | built |

use crate::values::dag::Shape;
use crate::values::term::Term;

/// The size of the smallest quoted closed term. Anything smaller is not worth a site.
pub(super) const SMALLEST: u32 = 13;
/// Code often looks like a constructor or two with variables in them.
const FEWEST_CONSTRUCTORS: u32 = 3;

/// How far data is from being written out in full. The further, the likelier it is to be code after all.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    #[default]
    Whole,
    PartlyKnown,
    Built,
}

/// What a term looks like. That of each node follows from those of its parts.
#[derive(Clone, Copy)]
pub(super) struct Look {
    /// Whether it has no redex, and no open abstraction as a field.
    is_inert: bool,
    tagged: Option<Tagged>,
    /// The nodes of all the data in it, if nothing were shared.
    pub data_size: u64,
}

/// An index, applied to fields, under abstractions.
#[derive(Clone, Copy, Default)]
struct Tagged {
    tag: u32,
    binders: u32,
    has_fields: bool,
    /// Whether some field is more than a variable, so that this is no constructor function.
    has_contents: bool,
    /// Those in its fields.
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
                    && !is_abstraction(&function)
                    && (argument.is_closed() || !is_abstraction(&argument)),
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

    /// The look of a whole term.
    pub fn within(term: &Term) -> Self {
        term.0.fold(|_| None, |node, parts| Ok(Self::of(&Term(node.clone()), parts))).expect("looking cannot fail")
    }

    /// Whether an application with this look is a tag or a constructor function with fields.
    pub fn may_be_part_of_data(self) -> bool {
        self.tagged.is_some()
    }

    pub fn as_code(self) -> Self {
        Self { is_inert: false, tagged: None, ..self }
    }

    /// The kind of data that `term`, which has this look, is.
    pub fn as_data(self, term: &Term) -> Option<Kind> {
        let tagged = self.tagged.filter(|tagged| tagged.is_constructor() && term.size() >= SMALLEST)?;
        (tagged.kind == Kind::Whole || tagged.constructors >= FEWEST_CONSTRUCTORS - 1).then_some(tagged.kind)
    }

    /// What `function`, which is `tagged`, becomes with `field`, which has this look.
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

fn is_abstraction(term: &Term) -> bool {
    term.under(1).is_some()
}
