//! Emmental's interpreter as a value: what each symbol means, and every definition that those meanings captured.
//!
//! `!` defines a symbol as a text, whose symbols keep the meanings that they have at that moment. So a definition is
//! compiled when it is made. A short meaning is copied into it, and neighbouring instructions are *fused* into one. A
//! longer meaning is called, and so shared. With no symbol redefined:
//!
//! ```text
//! :~#128+?    Duplicate Log Push(0) Digit(1) Digit(2) Digit(8) Add Eval    is fused to    Branch(128)
//! ```

use crate::vectors::{CollectVec, PushAll};

/// An index into [`Definitions`]. The first [`PRIMITIVES`] are the meanings that the 256 symbols start with.
pub(super) type Id = u32;

pub(super) const PRIMITIVES: Id = 256;
/// A meaning of at most this many instructions is copied into a definition, and a longer one is called. Copying saves a
/// call and allows fusing, but without a bound each definition could double the size of the code.
const SHORT: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Push(u8),
    Digit(u8),
    Add,
    Subtract,
    Log,
    Enqueue,
    Dequeue,
    Duplicate,
    Output,
    Input,
    /// `!`, which redefines a symbol.
    Supplant,
    Eval,
    Nothing,
    Call(Id),
    /// This and the next four are the fused forms of `#n+`, `#n-`, `:~`, `#n?` and `#n+?`, in that order.
    AddConstant(u8),
    SubtractConstant(u8),
    DuplicateLog,
    EvalConstant(u8),
    AddConstantEval(u8),
    /// `:~#n+?`, which is how a program branches on whether the top of the stack is zero.
    Branch(u8),
}

#[derive(Clone, Copy)]
pub(super) struct Instruction {
    pub operation: Operation,
    /// The symbol that errors and traces name. For a fused instruction, it is the first of its symbols that can fail.
    pub symbol: u8,
}

#[derive(Clone, Default)]
pub(super) struct Definition {
    pub symbol: u8,
    pub text: Box<[u8]>,
    pub code: Box<[Instruction]>,
}

impl Definition {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.text.len() + size_of_val(&*self.code) + 32
    }
}

#[derive(Clone)]
pub(super) struct Definitions {
    /// The definition that each symbol has now.
    pub meanings: [Id; 256],
    pub all: Vec<Definition>,
    /// The entries of `all` that have been freed, and can be reused.
    unused: Vec<Id>,
    /// An estimate of the memory of the definitions that `!` has made.
    pub bytes: usize,
    /// The value of `bytes` at which to look for definitions that nothing reaches.
    threshold: usize,
}

fn primitive(symbol: u8) -> Operation {
    match symbol {
        b'#' => Operation::Push(0),
        b';' => Operation::Push(b';'),
        b'0'..=b'9' => Operation::Digit(symbol - b'0'),
        b'+' => Operation::Add,
        b'-' => Operation::Subtract,
        b'~' => Operation::Log,
        b'^' => Operation::Enqueue,
        b'v' => Operation::Dequeue,
        b':' => Operation::Duplicate,
        b'.' => Operation::Output,
        b',' => Operation::Input,
        b'!' => Operation::Supplant,
        b'?' => Operation::Eval,
        _ => Operation::Nothing,
    }
}

/// The one instruction that does the work of two, if there is one.
fn fuse(first: Instruction, second: Instruction) -> Option<Instruction> {
    use Operation::*;
    let (operation, symbol) = match (first.operation, second.operation) {
        (Push(n), Digit(digit)) => (Push(n.wrapping_mul(10).wrapping_add(digit)), first.symbol),
        (Push(n), Add) => (AddConstant(n), second.symbol),
        (Push(n), Subtract) => (SubtractConstant(n), second.symbol),
        (Push(n), Eval) => (EvalConstant(n), second.symbol),
        (Duplicate, Log) => (DuplicateLog, first.symbol),
        (AddConstant(n), Eval) => (AddConstantEval(n), first.symbol),
        (DuplicateLog, Eval) => (Branch(0), first.symbol),
        (DuplicateLog, AddConstantEval(n)) => (Branch(n), first.symbol),
        _ => return None,
    };
    Some(Instruction { operation, symbol })
}

impl Definitions {
    pub fn new() -> Self {
        let first = |symbol| Definition {
            symbol,
            text: [symbol].into(),
            code: [Instruction { operation: primitive(symbol), symbol }].into(),
        };
        let meanings = std::array::from_fn(|symbol| symbol as Id);
        Self { meanings, all: (0..=255).map(first).collect_vec(), unused: Vec::new(), bytes: 0, threshold: 0 }
    }

    fn most_instructions(&self, text: &[u8]) -> usize {
        let length = |&symbol: &u8| self.all[self.meanings[usize::from(symbol)] as usize].code.len();
        text.iter()
            .map(length)
            .map(|length| if length > SHORT { 1 } else { length.max(1) })
            .fold(0, usize::saturating_add)
    }

    /// An upper bound on the bytes of code and text in a definition whose body is `text`.
    pub fn bytes_to_define(&self, text: &[u8]) -> usize {
        self.most_instructions(text).saturating_mul(size_of::<Instruction>()).saturating_add(text.len())
    }

    /// Makes `symbol` mean what `text` means now. With `literally`, as a trace needs, nothing is copied from other
    /// definitions or fused, so each symbol of `text` stays one instruction.
    pub fn supplant(&mut self, symbol: u8, text: &[u8], literally: bool) {
        let mut code: Vec<Instruction> = Vec::with_capacity(self.most_instructions(text));
        for &symbol in text {
            let id = self.meanings[usize::from(symbol)];
            let meaning = &self.all[id as usize].code;
            if id >= PRIMITIVES && (literally || meaning.len() > SHORT) {
                code.push(Instruction { operation: Operation::Call(id), symbol });
                continue;
            }
            for &next in meaning.iter().filter(|next| literally || next.operation != Operation::Nothing) {
                code.push(next);
                while let [.., first, second] = code[..]
                    && let Some(fused) = fuse(first, second).filter(|_| !literally)
                {
                    code.truncate(code.len() - 2);
                    code.push(fused);
                }
            }
        }
        let definition = Definition { symbol, text: text.into(), code: code.into() };
        self.bytes += definition.bytes();
        let id = self.unused.pop().unwrap_or_else(|| {
            self.all.push(Definition::default());
            self.all.len() as Id - 1
        });
        (self.all[id as usize], self.meanings[usize::from(symbol)]) = (definition, id);
    }

    /// Once `bytes` has reached the threshold, frees the definitions that neither a symbol nor a `running` definition
    /// reaches. `room` is the memory that they may take. Returns how many entries it looked at, for the caller to
    /// charge.
    pub fn tidy(&mut self, running: impl ExactSizeIterator<Item = Id>, room: usize) -> usize {
        if self.bytes < self.threshold {
            return 0;
        }
        let roots = running.len();
        let mut is_reached = vec![false; self.all.len()];
        let mut pending: Vec<Id> = Vec::new();
        for root in running.chain(self.meanings) {
            pending.push(root);
            while let Some(id) = pending.pop() {
                if !std::mem::replace(&mut is_reached[id as usize], true) {
                    let code = self.all[id as usize].code.iter();
                    pending.push_all(
                        code.filter_map(|it| if let Operation::Call(id) = it.operation { Some(id) } else { None }),
                    );
                }
            }
        }
        (self.bytes, self.unused) = (0, Vec::new());
        for (id, is_reached) in is_reached.into_iter().enumerate().skip(PRIMITIVES as usize) {
            if is_reached {
                self.bytes += self.all[id].bytes();
            } else {
                self.all[id] = Definition::default();
                self.unused.push(id as Id);
            }
        }
        // Sweep again when the total has about doubled, or sooner near the memory limit, but not before it has grown by
        // a sixteenth.
        let growth = if cfg!(feature = "tiny-heap") { 0 } else { (self.bytes + 8 * roots).max(1 << 16) };
        self.threshold = self.bytes + growth.min(room.saturating_sub(self.bytes) / 2).max(self.bytes / 16);
        roots + self.all.len()
    }
}
