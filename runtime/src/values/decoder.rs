//! Decoding a `Sexp` or a `Term` of any depth into a Rust value, for `FromSexp` and `FromTerm`.
//!
//! A type asks the [`Decoder`] for each of its parts, and then asks it to assemble them. Near the top of the value both
//! happen at once, by recursion. A deeper part is *put off*: it becomes a task on a work list, as does the assembly of
//! everything that contains it. So the stack's depth is bounded. The decoder also keeps the path to the current part,
//! for error messages.

use std::cell::Cell;
use std::fmt::{self, Display};
use std::rc::Rc;

use crate::budget::{Budget, Limits};
use crate::error::{Error, ErrorKind, Result};
use crate::vectors::{CollectVec, PushAll};

/// The most parts that are decoded one inside another by recursion. A deeper part is put off, which costs allocations
/// but no stack.
const MAX_DEPTH: usize = 16;
/// The most steps of the path to a mismatch that an error names. The rest are only counted, to keep the message short.
const NAMED_STEPS: usize = 4;

/// A function that decodes a `T` from a `V`, which is `Sexp` or `Term`.
pub type Decode<'a, V, T> = fn(&V, &mut Decoder<'a>) -> Result<Pending<T>>;

type Task<'a> = Box<dyn FnOnce(&mut Decoder<'a>) -> Result<()> + 'a>;

/// A decoded value that may have been put off. It is ready by the time the value that contains it is assembled.
pub struct Pending<T>(State<T>);

enum State<T> {
    Ready(T),
    PutOff(Rc<Cell<Option<T>>>),
}

impl<T> Pending<T> {
    pub(crate) fn ready(value: T) -> Self {
        Self(State::Ready(value))
    }

    /// Returns the value. Call this only inside the closure given to [`Decoder::assemble`]; earlier, it may panic.
    pub fn take(self) -> T {
        match self.0 {
            State::Ready(value) => value,
            State::PutOff(place) => place.take().expect("parts are decoded before they are assembled"),
        }
    }
}

/// One step of the path from a whole value to one of its parts.
#[derive(Clone, Copy)]
pub enum Step {
    /// An item of a list or a tuple, counted from 0.
    Item(usize),
    /// The name of a field, and that of its variant or struct.
    Field(&'static str, &'static str),
}

impl Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Item(position) => write!(f, "item {position}"),
            Self::Field(field, owner) => write!(f, "field `{field}` of `{owner}`"),
        }
    }
}

/// The state of one decoding.
pub struct Decoder<'a> {
    /// How many parts are being decoded by recursion, one inside another.
    depth: usize,
    /// A tree of paths: each entry is a step and the position of the step before it.
    steps: Vec<(Step, Option<usize>)>,
    /// The position in `steps` of the last step to the current part. `None` at the top of the value.
    way: Option<usize>,
    /// What the current task has put off, in the order in which it must be done.
    put_off: Vec<Task<'a>>,
    /// What is left of the memory limit. A small value that shares its parts may decode to a huge Rust value.
    bytes_left: usize,
    limits: Limits,
}

impl<'a> Decoder<'a> {
    /// Decodes `value` completely. `whole` returns the text of `value`, for an error about one of its parts.
    pub(crate) fn run<V, T: 'a>(
        value: &V,
        decode: Decode<'a, V, T>,
        limits: Limits,
        whole: impl FnOnce() -> String,
    ) -> Result<T> {
        let mut decoder =
            Self { depth: 0, steps: Vec::new(), way: None, put_off: Vec::new(), bytes_left: limits.memory, limits };
        let mut finish = || {
            let (result, mut tasks) = (decode(value, &mut decoder)?, Vec::new());
            loop {
                tasks.push_all(decoder.put_off.drain(..).rev());
                let Some(task) = tasks.pop() else { return Ok(result.take()) };
                task(&mut decoder)?;
            }
        };
        finish().map_err(|error: Error| match decoder.way {
            Some(_) if error.kind() == ErrorKind::Decode => {
                error.with_circumstance(format_args!("at {} in {}", decoder.place(), whole()))
            }
            _ => error,
        })
    }

    /// Decodes the part `value`, which `step` leads to from the current part, or puts it off if it is too deep.
    pub(crate) fn part<V: 'a, T: 'a>(&mut self, step: Step, value: V, decode: Decode<'a, V, T>) -> Result<Pending<T>> {
        let bytes = size_of::<T>() + size_of::<(Step, Option<usize>)>();
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(|| Budget::new(self.limits).out_of_memory())?;
        let (outer, way) = (self.way, Some(self.steps.len()));
        self.steps.push((step, outer));
        if self.depth == MAX_DEPTH {
            let (pending, place) = put_off_value();
            self.put_off.push(Box::new(move |decoder| {
                decoder.way = way;
                let part = decode(&value, decoder)?;
                decoder.assemble(move || place.set(Some(part.take()))).map(drop)
            }));
            return Ok(pending);
        }
        (self.depth, self.way) = (self.depth + 1, way);
        let part = decode(&value, self)?;
        (self.depth, self.way) = (self.depth - 1, outer);
        if self.put_off.is_empty() {
            self.steps.pop();
        }
        Ok(part)
    }

    /// Decodes each of `items`, and assembles them into a `Vec`.
    pub(crate) fn items<V: 'a, T: 'a>(&mut self, items: Vec<V>, decode: Decode<'a, V, T>) -> Result<Pending<Vec<T>>> {
        let part = |(position, item)| self.part(Step::Item(position), item, decode);
        let parts = items.into_iter().enumerate().map(part).collect::<Result<Vec<_>>>()?;
        self.assemble(|| parts.into_iter().map(Pending::take).collect())
    }

    /// Calls `build` once the parts asked for so far are decoded: at once, unless something has been put off.
    pub fn assemble<T: 'a>(&mut self, build: impl FnOnce() -> T + 'a) -> Result<Pending<T>> {
        if self.put_off.is_empty() {
            return Ok(Pending::ready(build()));
        }
        let (pending, place) = put_off_value();
        self.put_off.push(Box::new(move |_| {
            place.set(Some(build()));
            Ok(())
        }));
        Ok(pending)
    }

    /// Describes the path to the current part, from the inside out, as in "item 1 of item 0".
    fn place(&self) -> String {
        let mut way = std::iter::successors(self.way, |&step| self.steps[step].1).map(|step| self.steps[step].0);
        let named: Vec<String> = way.by_ref().take(NAMED_STEPS).map(|step| step.to_string()).collect_vec();
        match way.count() {
            0 => named.join(" of "),
            more => format!("{}, {more} further down", named.join(" of ")),
        }
    }
}

/// Returns a value that is put off, and the cell in which its task must store it.
fn put_off_value<T>() -> (Pending<T>, Rc<Cell<Option<T>>>) {
    let place = Rc::new(Cell::new(None));
    (Pending(State::PutOff(place.clone())), place)
}

/// The error for a value that does not encode a `T`. `found` is the quoted text of that value.
#[cold]
pub(crate) fn mismatch<T>(found: String) -> Error {
    // The name of the type, without the paths in it.
    let mut name = String::new();
    for piece in std::any::type_name::<T>().split("::") {
        name.truncate(name.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len());
        name.push_str(piece);
    }
    Error::new(ErrorKind::Decode, format!("{found} does not encode a value of type `{name}`"))
}

/// Implements `$trait` for `Box`, `Rc`, `Arc` and `Cow`, by wrapping a decoded `T`, `Vec` or `String`.
macro_rules! decode_holders {
    ($trait:ident, $value:ty, $from:ident, $decode:ident) => {
        $crate::values::decoder::decode_holders! { @each $trait, $value, $from, $decode;
            [T: $trait] Box<T> = T => Box::new;
            [T: $trait] std::rc::Rc<T> = T => std::rc::Rc::new;
            [T: $trait] std::sync::Arc<T> = T => std::sync::Arc::new;
            [T: $trait] Box<[T]> = Vec<T> => Self::from;
            [T: $trait] std::rc::Rc<[T]> = Vec<T> => Self::from;
            [T: $trait] std::sync::Arc<[T]> = Vec<T> => Self::from;
            [] Box<str> = String => Self::from;
            [] std::rc::Rc<str> = String => Self::from;
            [] std::sync::Arc<str> = String => Self::from;
            [T: ToOwned<Owned: $trait> + ?Sized] std::borrow::Cow<'_, T> = T::Owned => Self::Owned;
        }
    };
    (@each $trait:ident, $value:ty, $from:ident, $decode:ident; $([$($generics:tt)*] $type:ty = $inner:ty => $wrap:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $trait for $type {
            fn $from(value: &$value) -> Option<Self> {
                <$inner>::$from(value).map($wrap)
            }

            fn $decode<'a>(value: &$value, decoder: &mut Decoder<'a>) -> Result<Pending<Self>>
            where
                Self: 'a,
            {
                let inner = <$inner>::$decode(value, decoder)?;
                decoder.assemble(|| $wrap(inner.take()))
            }
        }
    )*};
}
pub(crate) use decode_holders;

/// Calls `$implement!` with the types and the positions of each size of tuple.
macro_rules! for_tuples {
    ($implement:ident) => {
        $implement!();
        $implement!(A 0);
        $implement!(A 0 B 1);
        $implement!(A 0 B 1 C 2);
        $implement!(A 0 B 1 C 2 D 3);
        $implement!(A 0 B 1 C 2 D 3 E 4);
        $implement!(A 0 B 1 C 2 D 3 E 4 F 5);
        $implement!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
        $implement!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
    };
}
pub(crate) use for_tuples;
