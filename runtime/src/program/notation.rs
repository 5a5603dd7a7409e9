//! The table of notations. A language or a notation is one folder or file, and one row here.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::budget::{Budget, Limits};
use crate::error::{Error, Result};
use crate::languages::interface::Syntax;
use crate::languages::{emmental, lambda, lisp, pixley, yolk};
use crate::text::excerpt::quoted;
use crate::vectors::CollectVec;

macro_rules! table {
    ($($(#[$doc:meta])* $variant:ident: $name:literal, $extension:literal, $syntax:path;)*) => {
        /// A way to write the programs of one language. Unless it says otherwise, its name is also the extension of its files.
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

            fn extension(self) -> &'static str {
                match self {
                    $(Self::$variant => $extension,)*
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
    Yolk: "yolk", "yolk", yolk::SYNTAX;
    /// Lisp in S-expressions.
    Lisp: "lisp", "lisp", lisp::notation::LISP;
    /// Lisp in M-expressions.
    Mexpr: "mexpr", "mexpr", lisp::notation::MEXPR;
    /// The lambda calculus as bruijn writes it.
    Bruijn: "bruijn", "bruijn", lambda::notation::BRUIJN;
    /// The lambda calculus with named variables.
    Lam: "lam", "lam", lambda::notation::LAM;
    /// Binary lambda calculus as text.
    Blc: "blc", "blc", lambda::notation::BLC;
    /// Binary lambda calculus packed into bytes.
    Blc8: "blc8", "blc8", lambda::notation::BLC8;
    /// Emmental.
    Emmental: "emmental", "emmental", emmental::SYNTAX;
    /// The lambda calculus with variables of one letter: `λxy.xy`.
    Textbook: "textbook", "textbook", lambda::notation::TEXTBOOK;
    /// The lambda calculus with indices from 1: `λλ2 1`.
    Debruijn: "debruijn", "debruijn", lambda::notation::DEBRUIJN;
    /// Pixley, whose files end in `.pix`.
    Pixley: "pixley", "pix", pixley::SYNTAX;
}

impl Notation {
    /// The notation that a file's extension names, in any letter case. But `.Blc` is [`Blc8`](Self::Blc8) if there
    /// is such a file, and it has more than bits and white space.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.extension().is_some_and(|extension| extension == "Blc") && is_packed(path) {
            return Ok(Self::Blc8);
        }
        Self::find(Self::extension, &path.extension().unwrap_or_default().to_string_lossy()).map_err(|all| {
            Error::unsupported(format!("cannot tell the language of {}; the extensions are {all}", path.display()))
        })
    }

    /// The notation whose `label` is `word`. The error lists the labels.
    fn find(label: fn(Self) -> &'static str, word: &str) -> Result<Self, String> {
        let all = || Self::ALL.iter().copied();
        let found = all().find(|&notation| label(notation).eq_ignore_ascii_case(word));
        found.ok_or_else(|| all().map(label).collect_vec().join(", "))
    }
}

/// A pipe is not looked into, since that would use it up.
fn is_packed(path: &Path) -> bool {
    let bytes = path.is_file().then(|| Budget::new(Limits::new()).read_file(path));
    bytes.is_some_and(|bytes| bytes.is_ok_and(|bytes| !lambda::blc::is_plain_bits(&bytes)))
}

impl FromStr for Notation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::find(Self::name, name)
            .map_err(|all| Error::syntax(format!("{} is not a notation; those are {all}", quoted(name))))
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
