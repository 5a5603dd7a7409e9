//! The table of notations. A language or a notation is one folder or file, and one row here.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::budget::{Budget, Limits};
use crate::error::{Error, Result};
use crate::languages::interface::Syntax;
use crate::languages::{emmental, lambda, lisp, yolk};
use crate::text::excerpt::quoted;

macro_rules! table {
    ($($(#[$doc:meta])* $variant:ident: $name:literal, $syntax:path;)*) => {
        /// A way to write the programs of one language. Its name is also the extension of its files.
        ///
        /// ```
        /// use metacircular::Notation;
        ///
        /// assert_eq!(Notation::of_path("eval.LISP")?, "lisp".parse()?);
        /// assert_eq!(Notation::Blc8.to_string(), "blc8");
        /// # Ok::<(), metacircular::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Notation {
            $($(#[$doc])* $variant,)*
        }

        impl Notation {
            /// Every notation.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name, in lower case.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub(crate) fn syntax(self) -> &'static Syntax {
                match self {
                    $(Self::$variant => &$syntax,)*
                }
            }
        }
    };
}

table! {
    /// Yolk.
    Yolk: "yolk", yolk::SYNTAX;
    /// Lisp in S-expressions.
    Lisp: "lisp", lisp::notation::LISP;
    /// Lisp in M-expressions.
    Mexpr: "mexpr", lisp::notation::MEXPR;
    /// The lambda calculus as bruijn writes it.
    Bruijn: "bruijn", lambda::notation::BRUIJN;
    /// The lambda calculus with named variables.
    Lam: "lam", lambda::notation::LAM;
    /// Binary lambda calculus as text.
    Blc: "blc", lambda::notation::BLC;
    /// Binary lambda calculus packed into bytes.
    Blc8: "blc8", lambda::notation::BLC8;
    /// Emmental.
    Emmental: "emmental", emmental::SYNTAX;
    /// The lambda calculus with variables of one letter: `λxy.xy`.
    Textbook: "textbook", lambda::notation::TEXTBOOK;
    /// The lambda calculus with indices from 1: `λλ2 1`.
    Debruijn: "debruijn", lambda::notation::DEBRUIJN;
}

impl Notation {
    /// The notation that a file's extension names, in any letter case. But `.Blc` is [`Blc8`](Self::Blc8) if there
    /// is such a file, and it has more than bits and white space.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.extension().is_some_and(|extension| extension == "Blc") && is_packed(path) {
            return Ok(Self::Blc8);
        }
        Self::named(&path.extension().unwrap_or_default().to_string_lossy()).ok_or_else(|| {
            Error::unsupported(format!(
                "cannot tell the language of {}; the extensions are {}",
                path.display(),
                names()
            ))
        })
    }

    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|notation| notation.name().eq_ignore_ascii_case(name))
    }
}

/// A pipe is not looked into, since that would use it up.
fn is_packed(path: &Path) -> bool {
    let bytes = path.is_file().then(|| Budget::new(Limits::new()).read_file(path));
    bytes.is_some_and(|bytes| bytes.is_ok_and(|bytes| !lambda::blc::is_plain_bits(&bytes)))
}

fn names() -> String {
    Notation::ALL.iter().map(|notation| notation.name()).collect::<Vec<_>>().join(", ")
}

impl FromStr for Notation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::named(name)
            .ok_or_else(|| Error::syntax(format!("{} is not a notation; those are {}", quoted(name), names())))
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
