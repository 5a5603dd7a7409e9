//! The compiler from terms to the machine's code. Its output is not trusted: the validator checks it before it runs.
//!
//! The term is simplified and cut into [`blocks`], one for each function or thunk. [`objects`] lays out the object of
//! each block, and [`body`] writes its code with the [`assembler`]. Without the `CASE` short cut that `body` adds,
//! `[[1 (1 0 0) [[0]]]]` becomes:
//!
//! ```text
//! b:  THUNK     fields → r0 r1
//!     CALL      r0 with r1 r1
//! a:  FUNCTION  arguments → r0 r1
//!     ALLOCATE  r2 ← b with fields r0 r1
//!     CALL      r0 with r2 and the built-in [[0]]
//! ```

mod assembler;
mod blocks;
mod body;
mod objects;
mod projections;

use index_vec::IndexVec;

use super::checked::layout::{self, BlockInfo, Program};
use crate::budget::Budget;
use crate::engines::terms::simplify::graph::Graph;
use crate::engines::terms::simplify::plan::Plan;
use crate::engines::terms::simplify::policy::Inlining;
use crate::engines::terms::simplify::syntax::{Purpose, Syntax};
use crate::error::Result;
use crate::values::term::Term;
use crate::vectors::{CollectVec, PushAll};
use assembler::Assembler;
use blocks::Blocks;
use body::Compiler;
use objects::Objects;

/// Compiles `terms` into one program, which has a *root*, a static object, for each.
pub(super) fn compile(terms: &[Term], budget: &Budget) -> Result<Program> {
    let mut budget = budget.scope();
    let plan = simplify(terms, &budget)?;
    let blocks = Blocks::of(&plan, &mut budget)?;

    let mut words = layout::built_in_words();
    words.resize(blocks.registers_end.index(), 0);
    let mut out = Assembler { words };
    let objects = Objects::place(&blocks, &mut out);
    let code_start = out.here();
    let headers = Compiler::new(&blocks, &objects, &mut out).compile();
    objects.fill_statics(&headers, &mut out.words);

    let (mut infos, mut needs) = (IndexVec::new(), Vec::new());
    for &id in &blocks.order {
        let (block, first_need) = (blocks.block(id), needs.len() as u32);
        let mentioned = block.arguments.iter().chain([&block.head]).filter(|&&value| blocks.is_static(value));
        needs.push_all(mentioned.chain(&block.locals).map(|&value| objects.number(value)));
        infos.push(BlockInfo {
            entry: Some(headers[id]).filter(|&header| header >= code_start),
            object: objects.own_static(id),
            needs: first_need..needs.len() as u32,
        });
    }
    let roots = plan.roots.iter().map(|&root| objects.static_address(root)).collect_vec();
    Ok(Program { words: out.words, counts: objects.counts, code_start, roots, blocks: infos, needs })
}

fn simplify(terms: &[Term], budget: &Budget) -> Result<Plan> {
    let mut syntax = Syntax::new(Purpose::Compiling, budget);
    let roots = terms.iter().map(|term| syntax.read(term)).try_collect_vec()?;
    syntax.open_all()?;
    let mut policy = Inlining::for_program(&syntax);
    let mut graph = Graph::new(&mut syntax, &mut policy, budget);
    let roots = roots.into_iter().map(|root| graph.simplify(root)).try_collect_vec()?;
    Plan::of(graph, &roots, budget)
}
