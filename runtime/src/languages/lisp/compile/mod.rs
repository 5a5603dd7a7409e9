//! Translates Lisp into the first-order form of the list engine, where it can be known which function each call calls.
//!
//! Scope is dynamic, but nothing is assigned. So a function is translated once for each set of functions that are bound
//! when it is called, and takes the variables of its callers that it reads as further parameters:
//!
//! ```text
//! ((LAMBDA (G) (OUTER 'A)) '(LAMBDA () X))      with OUTER as (LAMBDA (X) (G))
//!
//! f0():    f1(A)
//! f1(v0):  f2(v0)       OUTER, where G is that LAMBDA
//! f2(v0):  v0           that LAMBDA, which needs X
//! ```
//!
//! A name that the expression does not bind itself is taken from the bindings in force. It is an *assumption* if its
//! value is built into the translation, and an *input* if its value is passed as an argument. Translated code cannot
//! call back into the general evaluator, so an expression that would need to is not translated.

mod direct_calls;
mod expression;
mod instances;
mod library;
mod names;
mod operator;

use super::Dialect;
use super::bindings::Bindings;
use super::declarations::Glossary;
use super::library::Library;
use crate::budget::{Budget, unless_at_a_limit};
use crate::engines::lists::form::{Program, Reason};
use crate::engines::lists::heap::{Heap, Ref};
use crate::engines::lists::passes::Passes;
use crate::engines::lists::report::{Collapse, Obstacle};
use crate::error::Result;
use crate::languages::settings::Shared;
use direct_calls::call_methods_directly;
use instances::Translator;

/// What is to be translated.
#[derive(Clone, Copy)]
pub(super) enum Root {
    Expression(Ref),
    /// A `LAMBDA`, whose parameters come before the inputs.
    Function(Ref),
}

/// A failure of translated code that is particular to Lisp. The engine carries it as a [`Reason`], a mere index.
#[derive(Clone, Copy)]
pub(super) enum Problem {
    Unbound,
    Undefined,
    NoClauseHolds,
    /// The culprit of this failure is `((operator . parameters) . arguments)`.
    WrongArguments,
    MaplistOfAnAtom,
}

impl Problem {
    /// Indexed by [`Reason`].
    pub const ALL: [Self; 5] =
        [Self::Unbound, Self::Undefined, Self::NoClauseHolds, Self::WrongArguments, Self::MaplistOfAnAtom];

    /// Returns the symbol that a listing of the residual program writes for a failure with this reason.
    pub fn word_for(reason: Reason) -> &'static str {
        match Self::ALL[reason.index()] {
            Self::Unbound => "A-VARIABLE-IS-UNBOUND",
            Self::Undefined => "A-FUNCTION-IS-UNDEFINED",
            Self::NoClauseHolds => "NO-CLAUSE-HOLDS",
            Self::WrongArguments => "WRONG-NUMBER-OF-ARGUMENTS",
            Self::MaplistOfAnAtom => "MAPLIST-NEEDS-A-LIST",
        }
    }

    fn reason(self) -> Reason {
        Reason::new(self as usize)
    }
}

/// What a translation takes from the bindings in force.
#[derive(Default)]
pub(super) struct Linkage {
    /// The translation is valid only while each of these names has this value, or for `None` is unbound.
    pub assumptions: Vec<(Ref, Option<Ref>)>,
    /// The names whose values are passed to the translation as arguments.
    pub inputs: Vec<Ref>,
}

pub(super) struct Translation {
    pub program: Program,
    pub linkage: Linkage,
}

pub(super) enum Outcome {
    Translated(Translation),
    /// The code calls a function that cannot be known, or has a form that only the general evaluator has. Reaching the
    /// limit on fuel or memory counts as a refusal too.
    Refused,
    /// Translating would take more work than was allowed.
    TooLarge,
}

pub(super) struct Compiler<'a> {
    pub library: &'a mut Library,
    pub bindings: &'a Bindings,
    pub glossary: &'a Glossary,
    /// The budget that pays for the work of translating.
    pub stage: &'a Budget,
    /// The budget that holds the memory of the result.
    pub holder: &'a Budget,
}

impl Compiler<'_> {
    fn passes(&mut self) -> Passes<'_> {
        Passes { heap: &mut self.library.heap, stage: self.stage, holder: self.holder }
    }

    /// Translates `root` and inlines small functions. Subtracts the work done from `work`; a form is one unit.
    pub fn translate(&mut self, root: Root, work: &mut u64) -> Result<Outcome> {
        let mut outcome = unless_at_a_limit(Translator::translate(self, root, work))?.unwrap_or(Outcome::Refused);
        if let Outcome::Translated(translation) = &mut outcome {
            self.passes().inline(&mut translation.program)?;
        }
        Ok(outcome)
    }

    /// Translates a whole program, with only its definitions bound, and collapses it if `options` say so. Returns
    /// `None` if it cannot be translated.
    pub fn whole(&mut self, root: Root, options: &Shared) -> Result<Option<Program>> {
        // Contexts can multiply the instances, so the work is bounded in proportion to the size of the program.
        let mut work = 10_000 + 64 * self.library.heap.fixed_pairs() as u64;
        let program = match self.translate(root, &mut work)? {
            Outcome::Translated(translation) => Some(translation.program),
            Outcome::Refused | Outcome::TooLarge => None,
        };
        match program {
            Some(mut program) if options.collapse => self.collapse(&mut program, options.tower).map(|()| Some(program)),
            None if options.collapse => self.report_untranslatable().map(|()| None),
            program => Ok(program),
        }
    }

    fn collapse(&mut self, program: &mut Program, tower: usize) -> Result<()> {
        let (glossary, may_declare) = (self.glossary, self.library.dialect != Dialect::Sectorlisp);
        let (mut passes, mut so_far) = (self.passes(), Collapse { may_declare, ..Collapse::default() });
        for levels_left in (0..tower).rev() {
            let relabel = |program: &mut Program, heap: &Heap| {
                if levels_left == 0 {
                    glossary.relabel(program, heap);
                }
            };
            if so_far.is_stuck() || !passes.collapse_once(program, &mut so_far, relabel)? {
                break;
            }
        }
        let changed =
            program.functions.iter_mut().filter_map(|it| call_methods_directly(it, passes.heap).then_some(()));
        if changed.count() > 0 {
            passes.inline(program)?;
        }
        passes.collapse(program, &mut so_far)?;
        passes.report(&so_far, Some(program))?;
        so_far.check_declarations(program, passes.heap)
    }

    fn report_untranslatable(&mut self) -> Result<()> {
        let obstacle = Obstacle::Untranslatable;
        self.passes().report(&Collapse { obstacle: Some(obstacle), ..Collapse::default() }, None)?;
        self.glossary.any_declaration().map_or(Ok(()), |declaration| Err(declaration.broken_by(obstacle)))
    }
}
