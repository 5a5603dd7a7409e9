//! The feature `serde`: values as their source text, and traces as their lines.

use serde::de::{Deserialize, Deserializer, Error as _};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::sexp::Sexp;
use super::sexp::print::{Printed, Spelling};
use super::sexp::read::read_with_bars;
use super::term::Term;
use super::trace::Trace;

/// Serialises as the printed text. Unlike `parse`, deserialising reads a symbol between bars, `|a b|`, as that symbol.
impl Serialize for Sexp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&Printed::Datum(self.clone(), Spelling::WithBars))
    }
}

impl<'de> Deserialize<'de> for Sexp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_with_bars(&String::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

/// Serialises as text in bruijn's syntax, with data such as numerals left as plain terms.
impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{self}"))
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}

/// Serialises as a struct: `steps` has the line of each step, and `end` the last line.
impl Serialize for Trace {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut trace = serializer.serialize_struct("Trace", 2)?;
        trace.serialize_field("steps", &self.steps().collect::<Vec<_>>())?;
        trace.serialize_field("end", &self.last_line().unwrap_or_default())?;
        trace.end()
    }
}
