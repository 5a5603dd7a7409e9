//! Emmental, written to read like its description.

use std::collections::VecDeque;
use std::rc::Rc;

use super::{Patience, Stop};

#[derive(Clone)]
enum Meaning {
    First(u8),
    Defined(Rc<[Meaning]>),
}

pub struct Emmental {
    pub stack: Vec<u8>,
    pub queue: VecDeque<u8>,
    pub output: Vec<u8>,
    pub has_recursed: bool,
    under_way: Vec<Rc<[Meaning]>>,
    input: VecDeque<u8>,
    meanings: [Meaning; 256],
    patience: Patience,
}

pub fn run(program: &[u8], input: &[u8]) -> (Emmental, Result<(), Stop>) {
    let ((stack, queue, output, has_recursed, under_way), input) =
        (Default::default(), input.iter().copied().collect());
    let meanings = std::array::from_fn(|symbol| Meaning::First(symbol as u8));
    let mut machine =
        Emmental { stack, queue, output, has_recursed, under_way, input, meanings, patience: Patience(4_000) };
    let outcome = program.iter().try_for_each(|&symbol| machine.perform(&machine.meaning(symbol)));
    (machine, outcome)
}

impl Emmental {
    fn meaning(&self, symbol: u8) -> Meaning {
        self.meanings[usize::from(symbol)].clone()
    }

    fn pop(&mut self) -> Result<u8, Stop> {
        self.stack.pop().ok_or(Stop::Failed)
    }

    fn call(&mut self, program: &Rc<[Meaning]>) -> Result<(), Stop> {
        self.has_recursed |= self.under_way.iter().any(|other| Rc::ptr_eq(other, program));
        self.under_way.push(program.clone());
        let outcome = program.iter().try_for_each(|meaning| self.perform(meaning));
        self.under_way.pop();
        outcome
    }

    fn perform(&mut self, meaning: &Meaning) -> Result<(), Stop> {
        self.patience.spend()?;
        let symbol = match meaning {
            Meaning::Defined(program) => return self.call(program),
            Meaning::First(symbol) => *symbol,
        };
        let pushed = match symbol {
            b'#' => vec![0],
            b';' => vec![b';'],
            b'0'..=b'9' => vec![self.pop()?.wrapping_mul(10).wrapping_add(symbol - b'0')],
            b'+' => vec![self.pop()?.wrapping_add(self.pop()?)],
            b'-' => vec![self.pop()?.wrapping_neg().wrapping_add(self.pop()?)],
            b'~' => vec![self.pop()?.checked_ilog2().unwrap_or(8) as u8],
            b':' => vec![self.pop()?; 2],
            b'^' => vec![self.pop().inspect(|&top| self.queue.push_back(top))?],
            b'v' => vec![self.queue.pop_front().ok_or(Stop::Failed)?],
            b',' => vec![self.input.pop_front().ok_or(Stop::Failed)?],
            b'.' => return self.pop().map(|top| self.output.push(top)),
            b'?' => return self.pop().and_then(|top| self.perform(&self.meaning(top))),
            b'!' => {
                let (name, mut program) = (self.pop()?, Vec::new());
                while let symbol @ (..=b':' | b'<'..) = self.pop()? {
                    program.insert(0, self.meaning(symbol));
                }
                self.meanings[usize::from(name)] = Meaning::Defined(program.into());
                vec![]
            }
            _ => vec![],
        };
        self.stack.extend(pushed);
        Ok(())
    }
}
