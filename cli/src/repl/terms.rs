//! The REPL's `:length`, `:blc` and `:draw`. The first two report on the term as typed, and then on its normal form.

use std::io;

use metacircular::{Notation, Options, Picture, Program, Session, Show};

use crate::draw::{self, Size};
use crate::failure::{Result, warn};
use crate::output;
use crate::progress::watch;

pub fn length(session: &mut Session, term: &str) -> Result<()> {
    let program = read(session, term)?;
    output::line(program.stats()?.get("bits").unwrap_or_default())?;
    let mut bits = Vec::new();
    watch(String::new, |_| program.run(&normal_form_as_bits(session), io::empty(), &mut bits))?;
    output::line(bits.trim_ascii_end().len())
}

pub fn blc(session: &mut Session, term: &str) -> Result<()> {
    let (program, options) = (read(session, term)?, normal_form_as_bits(session));
    output::write(None, |output| program.convert(Notation::Blc, &options.clone().tower(0).collapse(false), output))?;
    output::write(None, |output| program.run(&options, io::empty(), output))
}

pub fn draw(session: &mut Session, term: &str) -> Result<()> {
    draw::draw(&read(session, term)?, Picture::Text, Size::Viewable, None, session.options())
}

pub fn read(session: &mut Session, term: &str) -> Result<Program> {
    let program = session.program(term)?;
    program.warning().inspect(|warning| warn(warning));
    Ok(program)
}

fn normal_form_as_bits(session: &Session) -> Options {
    session.options().clone().apply(false).show(Show::Blc)
}
