//! The state of an Emmental machine, and its printed form.

use std::collections::VecDeque;
use std::fmt;

use super::definitions::{Definitions, PRIMITIVES};
use super::program::Symbols;

/// A stack, a queue and an interpreter: all that one program leaves for the next.
///
/// It prints as the stack from the bottom up, the queue from the front, and each symbol that has been redefined.
///
/// ```
/// use metacircular::emmental::{Builder, Evaluator, Machine};
///
/// let mut machine = Machine::new();
/// let program = Builder::new().define(b'%', ":+").code("#21%^").build();
/// Evaluator::new().run_in(&mut machine, &program, std::io::empty(), std::io::sink())?;
/// assert_eq!(machine.to_string(), "stack: [42]\nqueue: [42]\n% → :+");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone)]
pub struct Machine {
    pub(super) stack: Vec<u8>,
    pub(super) queue: VecDeque<u8>,
    pub(super) definitions: Definitions,
}

impl Machine {
    /// A machine with nothing on its stack or in its queue, in which every symbol has its first meaning.
    pub fn new() -> Self {
        Self { stack: Vec::new(), queue: VecDeque::new(), definitions: Definitions::new() }
    }

    /// The stack, from the bottom up.
    pub fn stack(&self) -> &[u8] {
        &self.stack
    }

    /// The queue, from the front.
    pub fn queue(&self) -> impl ExactSizeIterator<Item = u8> {
        self.queue.iter().copied()
    }

    /// The text that `symbol` was last defined as, or `None` if it has never been redefined. The symbols of that text
    /// mean what they meant when the definition was made.
    ///
    /// ```
    /// use metacircular::emmental::{Builder, Evaluator, Machine};
    ///
    /// let (program, mut machine) = (Builder::new().define(b'%', ":+").build(), Machine::new());
    /// Evaluator::new().run_in(&mut machine, &program, std::io::empty(), std::io::sink())?;
    /// assert_eq!(machine.definition(b'%'), Some(&b":+"[..]));
    /// assert_eq!(machine.definition(b'+'), None);
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn definition(&self, symbol: u8) -> Option<&[u8]> {
        let id = self.definitions.meanings[usize::from(symbol)];
        (id >= PRIMITIVES).then(|| &*self.definitions.all[id as usize].text)
    }

    /// Each symbol that has been defined, in order, with its [`definition`](Self::definition).
    pub fn definitions(&self) -> impl Iterator<Item = (u8, &[u8])> {
        (0..=255).filter_map(|symbol| Some((symbol, self.definition(symbol)?)))
    }
}

impl Default for Machine {
    fn default() -> Self {
        Self::new()
    }
}

/// Prints bytes as `[1, 2]`.
pub(super) struct Decimal<I>(pub I);

impl<'a, I: Iterator<Item = &'a u8> + Clone> fmt::Display for Decimal<I> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("[")?;
        for (n, byte) in self.0.clone().enumerate() {
            write!(f, "{}{byte}", if n == 0 { "" } else { ", " })?;
        }
        f.write_str("]")
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "stack: {}\nqueue: {}", Decimal(self.stack.iter()), Decimal(self.queue.iter()))?;
        self.definitions().try_for_each(|(symbol, text)| write!(f, "\n{}", Entry(symbol, text)))
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Prints a symbol and its definition as `% → XYZ`.
pub(super) struct Entry<'a>(pub u8, pub &'a [u8]);

impl fmt::Display for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let &Self(symbol, text) = self;
        write!(f, "{} →{}{}", Symbols(&[symbol]), if text.is_empty() { "" } else { " " }, Symbols(text))
    }
}
