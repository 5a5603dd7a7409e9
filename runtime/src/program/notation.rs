//! The table of notations, which maps each `Notation` to its name, its file extension and its language's `Syntax`. The
//! rest of `program` reads programs through this table, so a new notation needs one row here.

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
        /// A way to write the programs of one language. A notation's name is also the extension of its files, unless
        /// its variant says otherwise.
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

            /// Returns the notation's name, in lower case, as `mci --lang` takes it.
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
    /// Returns the notation that the extension of `path` names, in any letter case.
    ///
    /// The spelling `.Blc` is the exception, since it may mean packed bits. If such a file exists, it is read, and its
    /// notation is [`Blc8`](Self::Blc8) if it has anything but the digits `0` and `1` and white space.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.extension().is_some_and(|extension| extension == "Blc") && is_packed(path) {
            return Ok(Self::Blc8);
        }
        Self::find(Self::extension, &path.extension().unwrap_or_default().to_string_lossy()).map_err(|all| {
            Error::unsupported(format!("cannot tell the language of {}; the extensions are {all}", path.display()))
        })
    }

    /// Returns the notation whose `label` is `word`, in any letter case. The error lists all the labels.
    fn find(label: fn(Self) -> &'static str, word: &str) -> Result<Self, String> {
        let all = || Self::ALL.iter().copied();
        let found = all().find(|&notation| label(notation).eq_ignore_ascii_case(word));
        found.ok_or_else(|| all().map(label).collect_vec().join(", "))
    }
}

/// Returns whether `path` is a regular file of packed bits. A pipe is not read, since that would consume its contents.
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
