//! From the [`Plan`] of a closed term without knots back to a term.
//!
//! A value that is used once is written where it is used, and a closed one is shared as a subterm. Any other is
//! bound at its home by a redex, so that its work is done once.

use super::plan::{Kind, Plan, ValueId};
use crate::error::Result;
use crate::lambda::Term;
use crate::meter::Meter;

enum Task {
    /// A use of a value.
    Use(ValueId),
    /// The value itself, with what is bound inside it.
    Write(ValueId),
    Bind(ValueId),
    Remember(ValueId),
    /// Wraps the last term in the binder of a parameter.
    Abstract,
    Apply,
    /// Makes `[body] bound` of the last two terms.
    Let,
}

pub(crate) fn residual(plan: &Plan, meter: &mut Meter) -> Result<Term> {
    let values = &plan.values;
    // The outermost binder that each value depends on, as a number of abstractions from the top.
    let mut depths = vec![0; values.len()];
    for &id in plan.order.iter().rev() {
        let inside = |home: ValueId| depths[home] + u32::from(matches!(values[home].kind, Kind::Lambda { .. }));
        depths[id] = values[id].home.map_or(0, inside);
    }
    let mut needs: Vec<u32> = values.iter().map(|value| value.home.map_or(0, |home| depths[home])).collect();
    let mut bound_in: Vec<Vec<ValueId>> = vec![Vec::new(); values.len()];
    let mut is_bound: Vec<bool> = values.iter().map(|value| matches!(value.kind, Kind::Parameter)).collect();
    let mut user = vec![None; values.len()];
    plan.order.iter().for_each(|&id| values[id].parts().for_each(|part| user[part] = Some(id)));
    for &id in &plan.order {
        let value = &values[id];
        needs[id] = value.parts().map(|part| needs[part]).filter(|&need| need < depths[id]).min().unwrap_or(u32::MAX);
        let is_in_place = value.uses == 1 && (value.home == user[id] || matches!(value.kind, Kind::Lambda { .. }));
        if let Some(home) = value.home.filter(|_| needs[id] != u32::MAX && !is_in_place) {
            bound_in[home].push(id);
            is_bound[id] = true;
        }
    }

    let mut closed: Vec<Option<Term>> = vec![None; values.len()];
    let (mut levels, mut depth) = (vec![0; values.len()], 0);
    let (mut tasks, mut terms) = (vec![Task::Use(plan.roots[0])], Vec::<Term>::new());
    while let Some(task) = tasks.pop() {
        meter.reserve(crate::dag::NODE_BYTES / 4)?;
        let mut pop = || terms.pop().expect("the part has been written");
        let term = match task {
            Task::Use(id) => match (&values[id].kind, &closed[id]) {
                (Kind::Kept(term), _) | (_, Some(term)) => term.clone(),
                _ if is_bound[id] => Term::index(depth - 1 - levels[id]),
                _ => {
                    tasks.extend([Task::Remember(id), Task::Write(id)]);
                    continue;
                }
            },
            Task::Write(id) => {
                let first = tasks.len();
                if let Kind::Lambda { parameter, .. } = values[id].kind {
                    tasks.push(Task::Bind(parameter));
                }
                tasks.extend(bound_in[id].iter().flat_map(|&bound| [Task::Write(bound), Task::Bind(bound)]));
                for (n, part) in values[id].parts().enumerate() {
                    tasks.push(Task::Use(part));
                    tasks.extend((n > 0).then_some(Task::Apply));
                }
                tasks.extend(bound_in[id].iter().flat_map(|_| [Task::Abstract, Task::Let]));
                tasks.extend(matches!(values[id].kind, Kind::Lambda { .. }).then_some(Task::Abstract));
                tasks[first..].reverse();
                continue;
            }
            Task::Bind(id) => {
                (levels[id], depth) = (depth, depth + 1);
                continue;
            }
            Task::Remember(id) => {
                closed[id] = terms.last().filter(|term| term.is_closed()).cloned();
                continue;
            }
            Task::Abstract => {
                depth -= 1;
                Term::abs(pop())
            }
            Task::Apply => {
                let argument = pop();
                Term::app(pop(), argument)
            }
            Task::Let => Term::app(pop(), pop()),
        };
        terms.push(term);
    }
    Ok(terms.remove(0))
}
