//! Emmental programs, which are bytes taken exactly as they are.

use std::borrow::Cow;
use std::fmt::{self, Write};

/// An Emmental program. Every sequence of bytes is one.
///
/// It prints with `\\` for a backslash and `\xNN` for a space or a byte that is not visible ASCII.
///
/// ```
/// use metacircular::emmental::Program;
///
/// assert_eq!(Program::new(b"#65.\n").to_string(), r"#65.\x0a");
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Program(Cow<'static, [u8]>);

impl Program {
    /// The program of these bytes.
    pub fn new(bytes: impl AsRef<[u8]>) -> Self {
        Self(bytes.as_ref().to_vec().into())
    }

    pub(crate) const fn from_static(bytes: &'static [u8]) -> Self {
        Self(Cow::Borrowed(bytes))
    }

    /// The symbols of the program.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<[u8]> for Program {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// Prints symbols as a [`Program`] does.
pub(super) struct Symbols<'a>(pub &'a [u8]);

impl fmt::Display for Symbols<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|&byte| match byte {
            b'\\' => f.write_str(r"\\"),
            b'!'..=b'~' => f.write_char(byte.into()),
            _ => write!(f, r"\x{byte:02x}"),
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Symbols(&self.0).fmt(f)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
