//! The support functions of a translated program: calling an unknown procedure, `list?`, and `equal?` on values that
//! may contain procedures. Each is written only if something calls it.

use super::{Job, Translator, fail, halves, is, truth};
use crate::engines::lists::builder::Builder;
use crate::engines::lists::form::{Operand, Operation, Sameness, Test};
use crate::engines::lists::heap::Ref;
use crate::error::Result;
use crate::languages::pixley::anf::{LambdaId, Problem};
use crate::languages::pixley::values::{FALSE, PROCEDURE, TRUE};
use crate::vectors::{CollectVec, MapBoth};

/// The parameters that the function written by `apply` passes on to whichever lambda it chooses.
struct Application {
    arguments: Vec<Operand>,
    form: Operand,
}

fn giving(atom: Ref) -> impl FnOnce(&mut Builder) -> Result<Operand> {
    move |_| Ok(Operand::Constant(atom))
}

impl Translator<'_> {
    /// Writes the function that calls any value. It takes `count` arguments, the operator and the call's form.
    pub(super) fn apply(&mut self, count: usize, out: &mut Builder) -> Result<Operand> {
        let (operator, form) = (Operand::parameter(count), Operand::parameter(count + 1));
        let application = Application { arguments: (0..count).map(Operand::parameter).collect_vec(), form };
        let (closures, refuse) = (self.closures, |out: &mut Builder| fail(Problem::NotAProcedure, operator, form, out));
        if closures.escaping.is_empty() {
            return refuse(out);
        }
        out.branch(Test::IsAtom(operator), refuse, |out| {
            let [head, inside] = halves(operator, out)?;
            let dispatch =
                |out: &mut Builder| self.dispatch(&closures.escaping, closures.digits(), inside, &application, out);
            out.branch(is(head, PROCEDURE), dispatch, refuse)
        })
    }

    /// Emits a choice among `lambdas`, whose numbers differ only in their last `digits` digits. `inside` is the rest of
    /// the procedure, which starts with those digits.
    fn dispatch(
        &mut self,
        lambdas: &[LambdaId],
        digits: u32,
        inside: Operand,
        application: &Application,
        out: &mut Builder,
    ) -> Result<Operand> {
        let Some(place) = digits.checked_sub(1) else {
            return self.enter(lambdas[0], inside, &application.arguments, application.form, out);
        };
        let ([digit, inside], closures) = (halves(inside, out)?, self.closures);
        let groups: Vec<&[LambdaId]> =
            lambdas.chunk_by(|&a, &b| closures.digit(a, place) == closures.digit(b, place)).collect_vec();
        let (last, others) = groups.split_last().expect("there is a lambda");

        // Each test is in the previous test's `otherwise` branch, so blocks are begun in order and ended in reverse.
        let mut tests = Vec::new();
        for group in others {
            out.begin_block();
            let result = self.dispatch(group, place, inside, application, out)?;
            tests.push((is(digit, closures.digit(group[0], place)), out.end_block(result)));
            out.begin_block();
        }
        let result = self.dispatch(last, place, inside, application, out)?;
        tests.into_iter().try_rfold(result, |result, (test, then)| {
            let otherwise = out.end_block(result);
            out.value(Operation::If { test, then, otherwise })
        })
    }

    pub(super) fn is_list(&mut self, may_meet_procedure: bool, out: &mut Builder) -> Result<Operand> {
        let value = Operand::parameter(0);
        out.branch(
            Test::IsAtom(value),
            |out| truth(is(value, Ref::NIL), out),
            |out| {
                let [head, tail] = halves(value, out)?;
                let mut go_on = |out: &mut Builder| self.call_of(Job::IsList { may_meet_procedure }, vec![tail], out);
                if may_meet_procedure { out.branch(is(head, PROCEDURE), giving(FALSE), go_on) } else { go_on(out) }
            },
        )
    }

    /// Emits `equal?` of two values that may contain procedures. The code makes a call only if `a` is not an atom.
    pub(super) fn equality(&mut self, a: Operand, b: Operand, out: &mut Builder) -> Result<Operand> {
        out.branch(
            Test::IsAtom(a),
            |out| truth(Test::Same(Sameness::Identity, a, b), out),
            |out| self.call_of(Job::IsEqual, vec![a, b], out),
        )
    }

    /// Writes the function that `equality` calls. Its first parameter is a pair or a procedure, never an atom.
    pub(super) fn is_equal(&mut self, out: &mut Builder) -> Result<Operand> {
        let [a, b] = [0, 1].map_both(Operand::parameter);
        out.branch(Test::Same(Sameness::Identity, a, b), giving(TRUE), |out| {
            out.branch(Test::IsAtom(b), giving(FALSE), |out| {
                let ([a_head, a_tail], [b_head, b_tail]) = (halves(a, out)?, halves(b, out)?);
                out.branch(is(a_head, PROCEDURE), giving(FALSE), |out| {
                    let heads = self.equality(a_head, b_head, out)?;
                    out.branch(is(heads, FALSE), giving(FALSE), |out| self.equality(a_tail, b_tail, out))
                })
            })
        })
    }
}
