//! The orders in which a term's redexes can be contracted.

use std::fmt;
use std::str::FromStr;

use super::Term;
use crate::error::{Error, Result};
use crate::text::excerpt::choose;

/// A reduction strategy: which redex each step contracts. A run ends when its strategy finds no redex.
///
/// A strategy prints and parses as `mci` spells it, such as `call-by-name`.
///
/// ```
/// use metacircular::{bruijn, lambda::Strategy};
///
/// let term = bruijn! { [[1]] ([0] 7) };
/// assert_eq!(term.step(Strategy::Normal), Some(bruijn! { [[0] 8] }));
/// assert_eq!(term.step("call-by-value".parse()?), Some(bruijn! { [[1]] 7 }));
/// # Ok::<(), metacircular::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Tries an application, then its function, then its argument. It finds a normal form if there is one.
    #[default]
    Normal,
    /// As `Normal`, but never in an argument.
    Head,
    /// As `Head`, but never under an abstraction.
    CallByName,
    /// Tries an application's function, then its argument, then the application itself.
    Applicative,
    /// As `Applicative`, but never under an abstraction.
    CallByValue,
}

impl Strategy {
    const ALL: [Self; 5] = [Self::Normal, Self::Head, Self::CallByName, Self::Applicative, Self::CallByValue];

    fn name(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Head => "head",
            Self::CallByName => "call-by-name",
            Self::Applicative => "applicative",
            Self::CallByValue => "call-by-value",
        }
    }

    /// Whether the parts of a redex are reduced before the redex is contracted.
    pub(crate) fn is_eager(self) -> bool {
        matches!(self, Self::Applicative | Self::CallByValue)
    }

    pub(super) fn enters_arguments(self) -> bool {
        !matches!(self, Self::Head | Self::CallByName)
    }

    /// Whether `term` has a redex for this strategy, if the strategy were to enter arguments.
    pub(super) fn sees_a_redex_in(self, term: &Term) -> bool {
        match self {
            Self::Normal | Self::Head | Self::Applicative => term.0.redexes().has_any(),
            Self::CallByName | Self::CallByValue => term.0.redexes().has_one_outside_abstractions(),
        }
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Strategy {
    type Err = Error;

    /// Parses a name such as `call-by-name`, in which `_` may stand for `-`.
    fn from_str(name: &str) -> Result<Self> {
        choose("strategy", &name.replace('_', "-"), &Self::ALL.map(|strategy| (strategy.name(), strategy)))
    }
}
