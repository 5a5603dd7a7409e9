//! A run's access to the outside: host functions and methods in every dialect, and sectorlisp's `READ` and `PRINT`.
//!
//! Input is consumed no further than the end of an expression, and output is flushed before each wait for input.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};

use super::print::for_each_piece;
use super::{is_blank, is_letter};
use crate::budget::{Backlog, Budget, peek_byte};
use crate::engines::lists::heap::{Heap, Ref};
use crate::error::{Error, Result};
use crate::languages::lisp::host::Hosts;
use crate::languages::lisp::methods::{Call, Receiver, in_method, method_of};
use crate::values::sexp::Sexp;

/// All that a run can reach outside itself: its input, its output, and the functions of its host.
pub(in crate::languages::lisp) struct Ports<'a> {
    /// `None` is an empty input, which needs no buffer.
    input: Option<BufReader<Box<dyn Read + 'a>>>,
    output: Box<dyn Write + 'a>,
    /// What has been printed but not yet written to `output`.
    backlog: Backlog,
    /// The forms of the source after the one that is being evaluated. `READ` takes those first if the input is empty.
    pub following: VecDeque<Sexp>,
    /// Whether the input was empty when `READ` first looked, or `None` before that.
    is_input_empty: Option<bool>,
    /// Whether a `READ` has found nothing more, which ends a program.
    pub has_input_ended: bool,
    pub hosts: Hosts<'a>,
    /// The value whose methods the program calls.
    pub receiver: Option<Box<dyn Receiver + 'a>>,
    /// Counts the `READ`s and the calls of host functions and methods. A run that makes any cannot be repeated.
    pub requests: u64,
}

impl<'a> Ports<'a> {
    pub fn new(input: impl Read + 'a, output: impl Write + 'a) -> Self {
        Self { input: Some(BufReader::new(Box::new(input))), output: Box::new(output), ..Self::none() }
    }

    pub fn none() -> Self {
        let (input, backlog, following, is_input_empty, has_input_ended, hosts, receiver, requests) =
            Default::default();
        Self {
            input,
            output: Box::new(io::sink()),
            backlog,
            following,
            is_input_empty,
            has_input_ended,
            hosts,
            receiver,
            requests,
        }
    }

    /// Calls the host function `name`. The output is flushed first, since the host may print too.
    pub fn call_host(&mut self, name: Ref, arguments: Ref, heap: &mut Heap, budget: &Budget) -> Result<Ref> {
        self.requests += 1;
        self.flush()?;
        self.hosts.call(name, arguments, heap, budget)
    }

    pub fn call_method(&mut self, method: Ref, arguments: &[Ref], heap: &mut Heap, budget: &Budget) -> Result<Ref> {
        self.requests += 1;
        let method = heap.constant(method).unwrap_or_default();
        let outcome = match &mut self.receiver {
            Some(receiver) => {
                receiver.call(method_of(&method).unwrap_or_default(), &mut Call { arguments, heap, budget })
            }
            None => Err(Error::unsupported("has no host yet; only the function can call it, and no `DEFINE`")),
        };
        outcome.map_err(|error| in_method(&method, error))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.backlog.flush(&mut self.output)
    }

    pub fn end_slice(&mut self) -> Result<()> {
        self.backlog.end_slice(&mut self.output)
    }

    /// Returns the output for direct writing, after flushing what the program has printed.
    pub fn output(&mut self) -> Result<&mut dyn Write> {
        self.flush()?;
        Ok(&mut self.output)
    }

    /// Prints `value`, or a line break for `None`.
    pub fn print(&mut self, value: Option<Ref>, heap: &Heap, budget: &Budget) -> Result<()> {
        match value {
            Some(value) => for_each_piece((heap, value), |piece| self.put(piece, budget)),
            None => self.put("\n", budget),
        }
    }

    fn put(&mut self, text: &str, budget: &Budget) -> Result<()> {
        budget.work(1 + text.len() / 16)?;
        self.backlog.add(text.as_bytes(), &mut self.output)
    }

    /// Reads the next expression into the heap.
    pub fn read(&mut self, heap: &mut Heap, budget: &Budget) -> Result<Ref> {
        self.requests += 1;
        // A terminal reports an empty input only once, so that is remembered. It is read again after `following`.
        if self.is_input_empty.is_none() {
            self.is_input_empty = Some(self.peek()?.is_none());
        }
        if self.is_input_empty == Some(true)
            && let Some(form) = self.following.pop_front()
        {
            return heap.copy_in(&form, &mut budget.scope());
        }
        let (mut open, mut items, mut memory) = (Vec::new(), Vec::new(), budget.scope());
        loop {
            let token = self.token(&mut memory)?;
            let value = match (token.as_slice(), open.last()) {
                (b"(", _) => {
                    open.push(items.len());
                    continue;
                }
                (b")", Some(&first)) => {
                    open.pop();
                    items.drain(first..).rfold(Ref::NIL, |tail, item| heap.cons(item, tail))
                }
                (word, _) => heap.symbol(&String::from_utf8_lossy(word))?,
            };
            if open.is_empty() {
                return Ok(value);
            }
            items.push(value);
        }
    }

    fn token(&mut self, memory: &mut Budget) -> Result<Vec<u8>> {
        let mut token = Vec::new();
        memory.reserve(3 * size_of::<Ref>())?;
        while let Some(byte) = self.peek()?.filter(|&byte| token.is_empty() || is_letter(byte.into())) {
            if let Some(input) = &mut self.input {
                input.consume(1);
            }
            memory.reserve(usize::from(!token.is_empty()))?;
            if !is_blank(byte.into()) {
                token.push(byte);
            }
            if !token.is_empty() && !is_letter(byte.into()) {
                break;
            }
        }
        self.has_input_ended = token.is_empty();
        if self.has_input_ended { Err(Error::eval("`READ` has come to the end of the input")) } else { Ok(token) }
    }

    fn peek(&mut self) -> Result<Option<u8>> {
        if self.input.as_ref().is_some_and(|input| input.buffer().is_empty()) {
            self.flush()?;
        }
        self.input.as_mut().map_or(Ok(None), peek_byte)
    }
}
