//! Where the forms of a `*_fn!` macro's program were written, so that warnings and run-time failures can point there.
//!
//! The program's text is gone at run time. A failure only identifies a form: either a record in the *image* of the
//! source (the flat constant data that the macro writes), or a pair among the constants of the native code. So the
//! macro also writes a table, with a *row* for each such record and pair whose place is known.

use rustc_hash::FxHashMap;

use crate::engines::lists::heap::Store;
use crate::error::{Error, ErrorKind, Identity, Place, Position, printable};
use crate::text::excerpt::{clip, quoted};
use crate::text::source::{Source, Span};
use crate::values::dag::{Dag, ImageData};
use crate::values::reading::Places;
use crate::values::sexp::Sexp;
use crate::vectors::{CollectVec, PushAll, sort_by_key};

/// A row has four little-endian words: the form's key, its index in [`Origins::homes`], its line and its column.
const WORDS: usize = 4;
/// This bit is set in a key that is the number of a constant pair. Any other key is the number of a record.
const PAIR: u32 = 1 << 31;
/// An error shows the failed form in place of the source line, cut to this many characters to keep it short.
const SHOWN: usize = 60;

/// The most warnings for one function; the rest are dropped. Each takes time to search for a name to suggest, and a
/// longer list would not be read.
pub(crate) const MOST_WARNINGS: usize = 32;

/// Where one form was read.
pub(crate) struct Origin {
    pub form: Sexp,
    /// The name of the definition that contains the form.
    pub definition: Option<Sexp>,
    pub source: Source,
    pub span: Span,
}

/// A definition: its name, its value as it was read, and the span to use if the value has no span of its own.
pub(crate) type Named = (Sexp, Sexp, Span);

/// Returns the origins of `definitions` and of each form in `places`. `definitions` must be in the order of the text.
pub(crate) fn origins_of(places: &Places, definitions: Vec<Named>) -> Vec<Origin> {
    let spans: FxHashMap<_, &Span> = places.all().filter_map(|(form, span)| Some((form.identity()?, span))).collect();
    let origin = |form, definition, span| Origin { form, definition, source: places.source().clone(), span };
    let of_definition = |(name, value, whole): Named| {
        let span = value.0.identity().and_then(|it| spans.get(&it)).map_or(whole, |&span| span.clone());
        origin(value, Some(name), span)
    };
    let definitions: Vec<Origin> = definitions.into_iter().map(of_definition).collect_vec();
    let of_form = |(form, span): (&Dag, &Span)| {
        let earlier = &definitions[..definitions.partition_point(|it| it.span.start <= span.start)];
        let around = earlier.last().filter(|it| span.end <= it.span.end);
        origin(Sexp(form.clone()), around.and_then(|it| it.definition.clone()), span.clone())
    };
    let forms: Vec<Origin> = places.all().map(of_form).collect_vec();
    definitions.into_iter().chain(forms).collect_vec()
}

/// A part of a program that fails if it is ever evaluated.
pub(crate) struct Mistake {
    pub error: Error,
    /// The list that contains the mistake. `word` is the symbol in it to point at.
    pub form: Sexp,
    pub word: Sexp,
}

/// Returns the errors of `mistakes` in the order of the text, each placed at its word, or failing that at its form.
pub(crate) fn warnings(mistakes: Vec<Mistake>, origins: &[Origin]) -> Vec<Error> {
    let origins = by_identity(origins);
    let placed = |Mistake { error, form, word }| match form.0.identity().and_then(|it| origins.get(&it)) {
        Some(Origin { source, span, .. }) => {
            let within = word.as_symbol().and_then(|word| find_word(&source.text()[span.clone()], word));
            error.at(source, within.map_or(span.clone(), |it| span.start + it.start..span.start + it.end))
        }
        None => error,
    };
    let mut warnings: Vec<Error> = mistakes.into_iter().take(MOST_WARNINGS).map(placed).collect_vec();
    sort_by_key(&mut warnings, Error::position);
    warnings
}

/// Finds `word`, ignoring case, among the items of the list that `text` spells. Readers record only lists' spans.
fn find_word(text: &str, word: &str) -> Option<Span> {
    let (mut depth, mut start, mut is_a_comment) = (0, 0, false);
    for (end, delimiter) in text.match_indices(|c: char| c.is_whitespace() || "(),;".contains(c)) {
        if depth == 1 && !is_a_comment && text[start..end].to_uppercase() == word.to_uppercase() {
            return Some(start..end);
        }
        match delimiter {
            ";" | "\n" => is_a_comment = delimiter == ";",
            "(" if !is_a_comment => depth += 1,
            ")" if !is_a_comment => depth -= 1,
            _ => {}
        }
        start = end + delimiter.len();
    }
    None
}

fn by_identity(origins: &[Origin]) -> FxHashMap<Identity, &Origin> {
    origins.iter().filter_map(|origin| Some((origin.form.0.identity()?, origin))).collect()
}

/// The contents of an [`Origins`], for a macro to emit.
#[derive(Default)]
pub struct OriginTable {
    /// See [`Origins::rows`].
    pub rows: Vec<u8>,
    /// See [`Origins::homes`].
    pub homes: Vec<[String; 2]>,
}

/// Builds the table for the image of `source` and for `pairs`, the constants of the native code. For a form in the
/// macro's own text, `locate` maps an offset and a position in that text to a Rust file, line and column.
pub(crate) fn tabulate(
    origins: &[Origin],
    source: &Sexp,
    pairs: &[Sexp],
    locate: &dyn Fn(usize, Position) -> (String, [usize; 2]),
) -> OriginTable {
    let (origins, mut table, mut homes) = (by_identity(origins), OriginTable::default(), FxHashMap::default());
    let mut add_row = |form: &Dag, key: u32| {
        let Some(Origin { definition, source, span, .. }) = form.identity().and_then(|it| origins.get(&it)) else {
            return;
        };
        let position = source.position(span.start);
        let (file, [line, column]) = match source.name() {
            Some(name) => (name.to_owned(), [position.line, position.column]),
            None => locate(span.start, position),
        };
        let home = [printable(&file), definition.as_ref().map(quoted).unwrap_or_default()];
        let home = *homes.entry(home).or_insert_with_key(|home| {
            table.homes.push(home.clone());
            table.homes.len() - 1
        });
        table.rows.push_all([key, home as u32, line as u32, column as u32].into_iter().flat_map(u32::to_le_bytes));
    };
    ImageData::numbering(&source.0, &mut add_row);
    for (pair, number) in pairs.iter().zip(0..) {
        add_row(&pair.0, PAIR | number);
    }
    table
}

/// The table of origins of one function, as constant data in the macro's expansion.
#[derive(Clone, Copy)]
pub struct Origins {
    /// The rows, unsorted: only a failure searches them.
    pub rows: &'static [u8],
    /// The *homes* that rows share: a file name, and the enclosing definition's name in backquotes or an empty string.
    pub homes: &'static [[&'static str; 2]],
}

/// Finds where in the source a function's failure happened.
pub(crate) struct Locator {
    pub origins: Origins,
    /// The program, in the image that the macro has written.
    pub source: Sexp,
}

impl Locator {
    /// Adds the failed form's place and definition to `error`. `constants` belong to the code that failed.
    #[cold]
    pub fn locate(&self, error: Error, constants: &Store) -> Error {
        let culprit = error.culprit().filter(|_| error.kind() == ErrorKind::Eval);
        let Some((key, form)) = culprit.and_then(|culprit| self.key_of(culprit, constants)) else { return error };
        let rows: &[[[u8; 4]; WORDS]] = self.origins.rows.as_chunks().0.as_chunks().0;
        let Some(&row) = rows.iter().find(|row| row[0] == key.to_le_bytes()) else { return error };
        let [_, home, line, column]: [u32; WORDS] = row.map(u32::from_le_bytes);
        let [file, definition] = self.origins.homes[home as usize];
        let error =
            if definition.is_empty() { error } else { error.with_circumstance(format_args!("in {definition}")) };
        let position = Position { line: line as usize, column: column as usize };
        let line = [String::new(), printable(&clip(form, SHOWN)), String::new()];
        error.placed(|| Place { file: Some(file.to_owned()), position, span: 0..0, line })
    }

    /// Returns the row key of the form `culprit`, and the form itself.
    fn key_of(&self, culprit: Identity, constants: &Store) -> Option<(u32, Sexp)> {
        if let Dag::Static(image, _) = self.source.0
            && self.source.0.identity()?.address == culprit.address
        {
            return Some((culprit.record, Sexp(Dag::Static(image, culprit.record))));
        }
        let mut pairs = constants.originals().iter().zip(0..);
        pairs.find(|(pair, _)| pair.0.identity() == Some(culprit)).map(|(pair, number)| (PAIR | number, pair.clone()))
    }
}
