//! Writing Emmental without spelling out bytes in decimal.

use super::Program;

/// Writes a [`Program`] piece by piece. The code that it emits works only where `#`, `;`, `!`, `.` and the digits have
/// not been redefined.
///
/// ```
/// use metacircular::emmental::{self, Builder};
///
/// let program = Builder::new().define(b'h', Builder::new().print("hi")).code("hh").build();
/// assert_eq!(emmental::run(&program, b"")?, b"hihi");
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder(Vec<u8>);

impl Builder {
    /// An empty program.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds symbols as they are.
    pub fn code(mut self, symbols: impl AsRef<[u8]>) -> Self {
        self.0.extend_from_slice(symbols.as_ref());
        self
    }

    /// Adds code that pushes each byte of `text`, so that the last is on top.
    ///
    /// ```
    /// assert_eq!(metacircular::emmental::Builder::new().push("AB").build().to_string(), "#65#66");
    /// ```
    pub fn push(self, text: impl AsRef<[u8]>) -> Self {
        text.as_ref().iter().fold(self, |builder, byte| builder.code(format!("#{byte}")))
    }

    /// Adds code that writes `text` to the output.
    pub fn print(self, text: impl AsRef<[u8]>) -> Self {
        text.as_ref().iter().fold(self, |builder, &byte| builder.push([byte]).code("."))
    }

    /// Adds code that defines `symbol` as `body`. A `;` would end the body early, so it is written as `#59`.
    pub fn define(self, symbol: u8, body: impl AsRef<[u8]>) -> Self {
        let push = |builder: Self, &byte: &u8| if byte == b';' { builder.push("#59") } else { builder.push([byte]) };
        body.as_ref().iter().fold(self.code(";"), push).push([symbol]).code("!")
    }

    /// The program so far.
    pub fn build(self) -> Program {
        Program::new(self.0)
    }
}

impl AsRef<[u8]> for Builder {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
