//! Drawing programs: `diagram` draws lambda terms, and `rectangles` draws S-expressions. The memory for a layout is
//! reserved from the budget before the layout is made.

mod diagram;
mod rectangles;

use std::io::{self, Write};

use super::{Options, Program};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::languages::interface::Structure;
use crate::values::sexp::Sexp;
use diagram::Diagram;

/// An estimate of the memory that laying out one node takes. A program for which the total is over the limit is
/// refused.
const NODE_BYTES: usize = 64;

/// The kinds of picture that [`Program::draw`] makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Picture {
    /// Text for a lambda term, and SVG for anything else.
    #[default]
    Auto,
    /// Scalable vector graphics.
    Svg,
    /// Box-drawing characters, for lambda terms only.
    Text,
}

impl Program {
    /// Draws a term as John Tromp's lambda diagram, or S-expressions as nested rectangles, within the limits of
    /// `options`.
    ///
    /// ```
    /// use metacircular::{Notation, Options, Picture, Program};
    ///
    /// let mut output = Vec::new();
    /// Program::read(Notation::Bruijn, "[0]")?.draw(Picture::Text, &Options::new(), &mut output)?;
    /// assert_eq!(output, "╶┬╴\n ╵\n".as_bytes());
    /// # Ok::<(), metacircular::Error>(())
    /// ```
    pub fn draw(&self, picture: Picture, options: &Options, mut output: impl Write) -> Result<()> {
        let mut budget = Budget::new(options.settings.shared.limits);
        match (self.code.structure(), picture) {
            (Structure::Term(term, _), _) => {
                budget.reserve(NODE_BYTES.saturating_mul(term.size() as usize))?;
                if picture == Picture::Svg {
                    return budget.write_with(&mut output, |output| Diagram::of(term).write_svg(output));
                }
                budget.afford_text(diagram::text_area(term))?;
                budget.write_with(&mut output, |output| Diagram::of(term).write_text(output))
            }
            (Structure::Forms(_), Picture::Text) => Err(Error::unsupported("S-expressions are drawn only as SVG")),
            (Structure::Forms(forms), Picture::Auto | Picture::Svg) => {
                let value = as_one(forms);
                budget.reserve(NODE_BYTES.saturating_mul(value.size() as usize))?;
                budget.write_with(&mut output, |output| rectangles::write_svg(&value, output))
            }
            (Structure::Symbols(_), _) => {
                Err(Error::unsupported(format!("{} programs have no structure to draw; try a trace", self.notation)))
            }
        }
    }

    /// Returns a lower bound on the bytes that a successful [`draw`](Self::draw) writes. It lays nothing out, so `mci`
    /// can refuse a huge picture at once.
    #[doc(hidden)]
    pub fn least_bytes_drawn(&self, picture: Picture) -> u64 {
        match (self.code.structure(), picture) {
            (Structure::Term(term, _), Picture::Svg) => diagram::LEAST_SVG_BYTES_A_NODE * u64::from(term.size()),
            (Structure::Term(term, _), Picture::Auto | Picture::Text) => diagram::text_area(term),
            (Structure::Forms(forms), Picture::Auto | Picture::Svg) => rectangles::least_bytes(&as_one(forms)),
            (Structure::Forms(_), Picture::Text) | (Structure::Symbols(_), _) => 0,
        }
    }
}

/// Returns the form if there is exactly one, and otherwise a list of all the forms.
fn as_one(forms: Vec<Sexp>) -> Sexp {
    <[Sexp; 1]>::try_from(forms).map_or_else(Sexp::list, |[only]| only)
}

/// Writes the opening tag of an SVG picture and a white background, so that the picture shows on a dark page too.
fn begin_svg(out: &mut dyn Write, width: usize, height: usize) -> io::Result<()> {
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)
}
