//! What the `Function`s of all languages have in common.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::Result;

/// A function's compiled form, a `T`.
pub(crate) enum Handle<T: 'static> {
    Shared(Arc<T>),
    /// A macro has put it in a `static`, which is filled at the first call.
    Static(fn() -> &'static Result<T>),
}

impl<T> Handle<T> {
    pub fn get(&self) -> Result<&T> {
        match self {
            Self::Shared(compiled) => Ok(compiled),
            Self::Static(get) => get().as_ref().map_err(Clone::clone),
        }
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Shared(compiled) => Self::Shared(compiled.clone()),
            Self::Static(get) => Self::Static(*get),
        }
    }
}

// No call changes what the next one sees.
impl<T> UnwindSafe for Handle<T> {}
impl<T> RefUnwindSafe for Handle<T> {}

/// The memory of calls that have ended, for others to use. There are as many as have ever run at once.
pub(crate) struct Pool<T>(Mutex<Vec<T>>);

impl<T> Pool<T> {
    pub fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }

    pub fn put(&self, memory: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(memory);
    }
}

/// The type `Function` of a language, with these attributes, around its compiled form. That says what it `runs_as`.
macro_rules! function_type {
    ($(#[$attribute:meta])* $compiled:ty) => {
        $(#[$attribute])*
        #[derive(Clone)]
        pub struct Function(pub(crate) $crate::languages::function::Handle<$compiled>);

        impl std::fmt::Debug for Function {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                match self.0.get() {
                    Ok(compiled) => write!(f, "Function({})", compiled.runs_as()),
                    Err(error) => write!(f, "Function({error:?})"),
                }
            }
        }
    };
}
pub(crate) use function_type;
