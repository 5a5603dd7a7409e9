//! What runs programs. An engine knows no language, and neither knows the other.

pub(crate) mod lists;
pub(crate) mod terms;
