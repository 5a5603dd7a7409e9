//! An error with its line of source and a caret, laid out as the Rust compiler's are.

use std::fmt::{self, Display};

use unicode_width::UnicodeWidthStr;

use crate::error::{Error, Place};

impl Error {
    /// The message and, if the error has a place, its line with a caret. With `{:#}` it is coloured for a terminal.
    ///
    /// ```
    /// let error = metacircular::yolk::read("(haed arg)").unwrap_err();
    /// assert_eq!(
    ///     error.report().to_string(),
    ///     "error: `haed` is not a Yolk atom; did you mean `head`?
    ///  --> <source>:1:2
    ///   |
    /// 1 | (haed arg)
    ///   |  ^^^^"
    /// );
    /// ```
    pub fn report(&self) -> impl Display + use<'_> {
        Report(self)
    }
}

struct Report<'a>(&'a Error);

impl Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let colours = if f.alternate() { Colours::ANSI } else { Colours::NONE };
        let Colours { alarm, margin, bold, plain } = colours;
        write!(f, "{alarm}error{plain}{bold}: {}{plain}", self.0.message())?;
        let Some(place @ Place { file, position, .. }) = self.0.place() else { return Ok(()) };
        let indent = " ".repeat(position.line.to_string().len());
        writeln!(f, "\n{indent}{margin}-->{plain} {}:{position}", file.as_deref().unwrap_or("<source>"))?;
        f.write_str(&snippet(place, colours))
    }
}

impl Place {
    /// The line of source with its number, and carets under the place, without colours.
    pub(crate) fn snippet(&self) -> String {
        snippet(self, Colours::NONE)
    }
}

fn snippet(place: &Place, Colours { alarm, margin, plain, .. }: Colours) -> String {
    let ([before, marked, after], number) = (&place.line, place.position.line.to_string());
    let (indent, spaces, carets) =
        (" ".repeat(number.len()), " ".repeat(before.width()), "^".repeat(marked.width().max(1)));
    [
        format!("{margin}{indent} |{plain}"),
        format!("{margin}{number} |{plain} {before}{marked}{after}"),
        format!("{margin}{indent} |{plain} {spaces}{alarm}{carets}{plain}"),
    ]
    .join("\n")
}

#[derive(Clone, Copy)]
struct Colours {
    alarm: &'static str,
    margin: &'static str,
    bold: &'static str,
    plain: &'static str,
}

impl Colours {
    const NONE: Self = Self { alarm: "", margin: "", bold: "", plain: "" };
    const ANSI: Self = Self { alarm: "\x1b[1;91m", margin: "\x1b[1;94m", bold: "\x1b[1m", plain: "\x1b[0m" };
}
