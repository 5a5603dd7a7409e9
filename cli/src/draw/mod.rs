//! `mci draw`: programs as pictures.

mod diagram;
mod rectangles;

use std::io::{self, Write};
use std::path::Path;

use metacircular_runtime::Sexp;

use crate::arguments::{Picture, Reading};
use crate::failure::{Failure, Result};
use crate::output::{self, afford};
use crate::program::{Code, Program};

/// About what the layout of one node of a program takes.
const NODE_BYTES: u64 = 64;

pub fn draw(program: &Program, format: Option<Picture>, path: Option<&Path>, options: &Reading) -> Result<()> {
    let value = match &program.code {
        Code::Yolk(code) => code.clone(),
        Code::Lisp(forms) => match forms.iter().collect::<Vec<_>>()[..] {
            [only] => only.clone(),
            _ => Sexp::list(forms.iter().cloned()),
        },
        Code::Emmental(_) => {
            return Err(Failure::usage("an Emmental program has no structure to draw; try `mci trace`"));
        }
        Code::Lambda(term, _) => {
            afford(NODE_BYTES * u64::from(term.size()), options.limits())?;
            let diagram = diagram::Diagram::of(term);
            let is_svg = path.and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
            if format.map_or(is_svg, |format| format == Picture::Svg) {
                return output::write(path, |out| Ok(diagram.write_svg(out)?));
            }
            afford(diagram.area(), options.limits())?;
            return output::write(path, |out| Ok(diagram.write_text(out)?));
        }
    };
    if format == Some(Picture::Text) {
        return Err(Failure::usage("S-expressions are drawn only as SVG"));
    }
    afford(NODE_BYTES * u64::from(value.size()), options.limits())?;
    output::write(path, |out| Ok(rectangles::write_svg(&value, out)?))
}

/// Starts a picture. It has a background of its own, so that it shows on a dark page too.
fn begin_svg(out: &mut dyn Write, width: usize, height: usize) -> io::Result<()> {
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)
}
