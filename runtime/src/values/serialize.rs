//! The feature `serde`: values as their source text, and traces as their lines.

use serde::de::{Deserialize, Deserializer, Error as _};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::sexp::Sexp;
use super::sexp::print::{Printed, Spelling};
use super::sexp::read::read_with_bars;
use super::term::Term;
use super::trace::Trace;

/// As it prints. A symbol between bars is read back as that symbol.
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

/// In bruijn's syntax, with nothing decoded.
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

/// Its `steps`, and the line that is its `end`.
impl Serialize for Trace {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut trace = serializer.serialize_struct("Trace", 2)?;
        trace.serialize_field("steps", &self.steps().collect::<Vec<_>>())?;
        trace.serialize_field("end", &self.last_line().unwrap_or_default())?;
        trace.end()
    }
}
