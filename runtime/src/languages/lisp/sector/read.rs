//! The reader of sectorlisp sources. It has only lists and symbols: no comments, quotation marks or dots.

use rustc_hash::FxHashMap;

use super::{is_blank, is_letter};
use crate::error::Result;
use crate::languages::lisp::advice::NO_COMMENTS;
use crate::languages::lisp::forms::Forms;
use crate::text::scanner::Scanner;
use crate::text::source::Source;
use crate::values::dag::Hole;
use crate::values::reading::Reading;
use crate::values::sexp::Sexp;

/// Reads the forms of a sectorlisp source. A `)` that closes nothing is a symbol.
pub(in crate::languages::lisp) fn read_forms(source: &Source, reading: &mut Reading) -> Result<Forms> {
    let (mut scanner, mut forms) = (Scanner::new(source), Forms::without_definitions());
    let mut symbols = FxHashMap::from_iter([("NIL", Sexp::NIL)]);
    // For each open list, where it began in the text and among the items.
    let (mut open, mut items): (Vec<(usize, usize)>, Vec<Sexp>) = Default::default();
    loop {
        scanner.take_while(is_blank);
        let mut start = scanner.offset;
        reading.budget.reserve_nodes(2).map_err(|error| error.at(source, scanner.here()))?;
        let value = match (scanner.advance(), open.last()) {
            (None, None) => return Ok(forms),
            (None, Some(&(opening, _))) => return Err(scanner.unclosed(opening..opening + 1)),
            (Some('('), _) => {
                open.push((start, items.len()));
                continue;
            }
            (Some(')'), Some(&(opening, first))) => {
                open.pop();
                start = opening;
                let list = reading.holes.spliced(items.drain(first..), Sexp::NIL)?;
                reading.note_place(&list.0, start..scanner.offset);
                list
            }
            (Some(c), _) => {
                scanner.take_while(|next| is_letter(c) && is_letter(next));
                let word = scanner.since(start);
                if word.starts_with(';') && (word.bytes().all(|byte| byte == b';') || open.is_empty()) {
                    reading.note_doubt(NO_COMMENTS, source, start..scanner.offset);
                }
                match reading.holes.meet(word).filter(|hole| matches!(hole, Hole::Value(_)) || !open.is_empty()) {
                    Some(hole) => reading.holes.sexp(hole),
                    None => symbols.entry(word).or_insert_with(|| Sexp::symbol(word)).clone(),
                }
            }
        };
        if open.is_empty() {
            forms.push(value, false, source, start..scanner.offset, reading)?
        } else {
            items.push(value)
        }
    }
}
