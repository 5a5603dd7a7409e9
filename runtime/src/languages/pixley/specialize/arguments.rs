//! Tidies the residual program of a pass: drops unused pairs and closures, and restores parameter lists.
//!
//! Pixley has no `apply`, so an interpreter's procedures take their arguments as one list. If all the procedures of the
//! residual do so, the items are passed separately again. This is Romanenko's *arity raising*.
//!
//! ```text
//! as specialised    (lambda (l) (let* ((x (car l))) (cond ((equal? (cdr l) '()) …))))        (f (cons a '()))
//! spread            (lambda l   (let* ((x (car l))) (cond ((equal? (cdr l) '()) …))))        (f a)
//! named             (lambda (x) …)                                                           (f a)
//! ```

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::error::Result;
use crate::languages::pixley::anf::{Arity, LambdaId, Operand, Operation, Primitive, Program, Statement, Variable};
use crate::vectors::CollectVec;

/// The head and the tail of each variable that a `cons` defines. Variables among them have lower numbers than the pair.
type Conses = IndexVec<Variable, Option<[Operand; 2]>>;
type Uses = IndexVec<Variable, u32>;

pub(super) fn tidy(program: &mut Program, budget: &Budget) -> Result<()> {
    let mut memory = budget.scope();
    memory.reserve(program.owners.len() * (size_of::<Option<[Operand; 2]>>() + 2 * size_of::<u32>()))?;
    let mut conses: Conses = index_vec![None; program.owners.len()];
    for statement in program.statements() {
        if let Operation::Primitive(Primitive::Cons, halves) = statement.operation {
            conses[statement.variable] = Some(halves);
        }
    }
    drop_unused(program, &conses);
    let lambdas: Vec<LambdaId> = (program.statements())
        .filter_map(|statement| if let Operation::Lambda(lambda) = statement.operation { Some(lambda) } else { None })
        .collect_vec();
    if lambdas.iter().all(|&it| program.lambdas[it].arity == Arity::Exactly(1))
        && spread(program, &conses, &mut memory)?
    {
        let uses = drop_unused(program, &conses);
        for lambda in lambdas {
            name_parameters(program, lambda, &uses)?;
        }
    }
    Ok(())
}

/// Drops the pairs and the closures that nothing uses. Returns how often each variable is then used.
fn drop_unused(program: &mut Program, conses: &Conses) -> Uses {
    let mut uses: Uses = index_vec![0; program.owners.len()];
    let other_steps = program.statements().filter(|statement| conses[statement.variable].is_none());
    let operands = other_steps.flat_map(|it| it.operation.operands()).chain(program.blocks.iter().map(|it| it.result));
    for variable in operands.filter_map(Operand::variable) {
        uses[variable] += 1;
    }
    for (pair, halves) in conses.iter_enumerated().rev() {
        if let Some(halves) = halves.filter(|_| uses[pair] > 0) {
            for half in halves.into_iter().filter_map(Operand::variable) {
                uses[half] += 1;
            }
        }
    }
    let only_makes = |it: &Statement| matches!(it.operation, Operation::Lambda(_)) || conses[it.variable].is_some();
    for block in &mut program.blocks {
        block.statements.retain(|statement| uses[statement.variable] > 0 || !only_makes(statement));
    }
    uses
}

/// If every call passes a single list that is built by `cons`es ending in `()`, makes each call pass the list's items
/// instead. Returns whether it did; the caller must then change the lambdas to match.
fn spread(program: &mut Program, conses: &Conses, memory: &mut Budget) -> Result<bool> {
    let mut lists = FxHashMap::default();
    for statement in program.statements() {
        let Operation::Call(_, operands) = &statement.operation else { continue };
        let (&[mut list], mut items) = (operands.as_slice(), Vec::new()) else { return Ok(false) };
        while let Some([item, rest]) = list.variable().and_then(|pair| conses[pair]) {
            memory.reserve(size_of::<Operand>())?;
            items.push(item);
            list = rest;
        }
        if list != Operand::NIL {
            return Ok(false);
        }
        lists.insert(statement.variable, items);
    }
    for statement in program.blocks.iter_mut().flat_map(|block| &mut block.statements) {
        if let (Operation::Call(_, operands), Some(items)) =
            (&mut statement.operation, lists.remove(&statement.variable))
        {
            *operands = items;
        }
    }
    Ok(true)
}

/// What a lambda does with the list of its arguments before its first call or branch.
#[derive(Default)]
struct Prologue {
    /// For each list variable, the variable that holds its `car`. `tails` has the one that holds its `cdr`.
    heads: FxHashMap<Variable, Variable>,
    tails: FxHashMap<Variable, Variable>,
    /// The list that must be empty or the lambda fails, and the variables of the `equal?` and the `If` that check it.
    guard: Option<(Variable, [Variable; 2])>,
}

impl Prologue {
    fn of(program: &Program, lambda: LambdaId, uses: &Uses) -> Self {
        let (mut prologue, mut last_test) = (Self::default(), None);
        for &Statement { variable, ref operation, .. } in &program.blocks[program.lambdas[lambda].body].statements {
            match *operation {
                Operation::Primitive(Primitive::Car, [Operand::Variable(list), _]) => {
                    _ = prologue.heads.insert(list, variable)
                }
                Operation::Primitive(Primitive::Cdr, [Operand::Variable(list), _]) => {
                    _ = prologue.tails.insert(list, variable)
                }
                Operation::Primitive(Primitive::IsEqual, [Operand::Variable(list), Operand::NIL]) => {
                    last_test = Some((list, variable));
                }
                Operation::Primitive(..) | Operation::Lambda(_) => {}
                Operation::If { test, then, otherwise } => {
                    let is_guard = program.blocks[then].statements.is_empty() && program.blocks[otherwise].only_fails();
                    let is_alone = |it: Variable| test == Operand::Variable(it) && uses[it] == 1 && uses[variable] == 0;
                    let guarded = last_test.filter(|&(_, test)| is_guard && is_alone(test));
                    prologue.guard = guarded.map(|(list, test)| (list, [test, variable]));
                    break;
                }
                Operation::Call(..) | Operation::Fail(..) => break,
            }
        }
        prologue
    }
}

/// Replaces a lambda's one parameter, the list of its arguments, by a parameter for each item that its [`Prologue`]
/// takes off the list, and one for the rest unless that must be empty. A call with too few or too many arguments then
/// fails a little earlier, which is safe because nothing in a prologue can loop.
fn name_parameters(program: &mut Program, lambda: LambdaId, uses: &Uses) -> Result<()> {
    let Prologue { heads, tails, guard } = Prologue::of(program, lambda, uses);
    let (mut list, mut parameters, mut replaced) =
        (program.lambdas[lambda].parameters[0], Vec::new(), FxHashSet::default());
    while let (head, Some(&tail)) = (heads.get(&list).copied(), tails.get(&list))
        && uses[list] == 1 + u32::from(head.is_some())
    {
        parameters.push(head.map_or_else(|| program.add_variable(lambda), Ok)?);
        replaced.extend(head.into_iter().chain([tail]));
        list = tail;
    }
    let arity = match guard {
        Some((guarded, statements)) if guarded == list && uses[list] == 1 => {
            replaced.extend(statements);
            Arity::Exactly(parameters.len())
        }
        _ => {
            parameters.push(list);
            Arity::AtLeast(parameters.len() - 1)
        }
    };
    let lambda = &mut program.lambdas[lambda];
    (lambda.arity, lambda.parameters) = (arity, parameters);
    program.blocks[lambda.body].statements.retain(|statement| !replaced.contains(&statement.variable));
    Ok(())
}
