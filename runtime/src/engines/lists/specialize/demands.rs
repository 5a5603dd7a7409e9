//! Getting back what was known of a value, and giving that up for good.
//!
//! The specialiser first forgets whatever differs between two callers or two arms, and notes the [`Loss`] on the value. That is
//! right for a program's data. But if a dispatch or a declaration needs the value, it is *demanded*:
//!
//! | lost | is mended by |
//! | --- | --- |
//! | between callers, in the entries of a list that is only extended and searched | making that a [table](super::tables) |
//! | between callers otherwise | a [key](super::keys) for each value, which the callers must then know too |
//! | between arms | [splitting](super::forks) their fork |
//! | in the result of a copy | unfolding its function |
//! | for lack of room in a pattern | doubling the room |
//!
//! A place that would need keys without end, or too many, is *generalised*: it stays unknown, and the pass starts over.

use index_vec::define_index_type;
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Writer;
use super::keys::{Discriminant, Key, KeyId, Need};
use super::pattern::{Input, Place};
use super::roles::Dispatch;
use super::value::{Loss, Site, Value};
use super::{Goal, Pass, given_up};
use crate::engines::lists::form::{BlockId, FunctionId};
use crate::engines::lists::heap::Ref;
use crate::engines::lists::label::Generalization;
use crate::error::Result;
use crate::vectors::{MapBoth, PushAll};

/// The pairs that a pattern starts with, which is enough for a few registers, and the most that it may come to have. A
/// store of more would make each call pass hundreds of arguments.
pub(super) const FIRST_ROOM: usize = 12;
const MOST_ROOM: usize = 1024;
/// A [`Chase`] is taken to go on without end once it has gone deeper so many times, or at once if it finds only atoms there.
/// A function that is passed along through environments takes a few.
const MOST_DEEPENINGS: usize = 3;
/// A test that had to be split for so many pieces of text is split for all, and not found anew for each.
const SPLITS_THAT_MAKE_A_RULE: usize = 4;
/// The keys that declared parameters may have besides four for each quoted pair: enough for a grid of 80 by 60 with four
/// directions, and few enough to be refused within seconds by a macro.
pub(super) const SPARE_DECLARED_KEYS: usize = 20_000;

define_index_type! { pub(super) struct ChaseId = u32; }

/// A demand, and all those that follow from it. To know the symbol under a Turing machine's head, the callers must know the
/// next one, and theirs the one after that: the chase goes ever deeper into the tape.
pub(super) struct Chase {
    start: Start,
    /// How far along each input it has begun and has come, counted in tails, and how often it has got further.
    depths: FxHashMap<(Routine, Input), [usize; 2]>,
    deepenings: usize,
}

/// A function, with the [tag](super::keys::Keys::tag) that it is called with.
type Routine = (FunctionId, Option<Ref>);

/// The first demand of a chase.
#[derive(Clone)]
struct Start {
    dispatch: Dispatch,
    routine: Routine,
    place: Place,
}

/// Who needs a value.
#[derive(Clone, Copy)]
pub(super) enum Claimant {
    Dispatch(Dispatch),
    /// A callee's discriminant.
    Chase(ChaseId),
    /// A declaration, which needs the whole value.
    Declaration,
}

/// What the earlier attempts of a pass have found out.
pub(super) struct Lessons {
    pub room: usize,
    /// Whether half the work that the pass may do is spent. From then on, callers are told apart only for declarations.
    pub is_frugal: bool,
    /// The chases that go on without end, and the places that have too many values.
    growing: Vec<Start>,
    too_varied: Vec<(FunctionId, Place)>,
    /// The inputs for which the program builds too many constants.
    too_often_built: Vec<(FunctionId, Input)>,
    unfolded: FxHashSet<FunctionId>,
}

/// What one attempt has found out about single operations.
#[derive(Default)]
pub(super) struct Sites {
    split: FxHashSet<Site>,
    /// For how many pieces of text a dispatch has had each test split.
    demands: FxHashMap<(FunctionId, BlockId, u32), usize>,
    /// The pairs that must be made where the original makes them, or two paths would each make their own.
    pub made_at_once: FxHashSet<Site>,
}

impl Lessons {
    pub fn new() -> Self {
        Self {
            room: FIRST_ROOM,
            is_frugal: false,
            growing: Vec::new(),
            too_varied: Vec::new(),
            too_often_built: Vec::new(),
            unfolded: FxHashSet::default(),
        }
    }

    pub fn must_be_unfolded(&self, function: FunctionId) -> bool {
        self.unfolded.contains(&function)
    }

    /// Why a part of this parameter has been generalised, if one has.
    pub fn generalization_of(&self, function: FunctionId, position: usize) -> Option<Generalization> {
        let is_it = |of: FunctionId, place: &Place| of == function && place.input == Input::Parameter(position as u32);
        let grows = (self.growing.iter().any(|start| is_it(start.routine.0, &start.place))
            || !self.keeps_constants(function, Input::Parameter(position as u32)))
        .then_some(Generalization::Grows);
        grows.or(self.too_varied.iter().any(|(of, place)| is_it(*of, place)).then_some(Generalization::TooManyValues))
    }

    pub fn has_too_many_values(&self, function: FunctionId, place: &Place) -> bool {
        self.too_varied.iter().any(|(of, outer)| *of == function && outer.contains(place))
    }

    /// Whether each constant that the program builds for this input may have a key of its own.
    pub fn keeps_constants(&self, function: FunctionId, input: Input) -> bool {
        !self.too_often_built.contains(&(function, input))
    }

    fn is_growing(&self, dispatch: Dispatch, routine: Routine, place: &Place) -> bool {
        let is_the_same = |it: &Start| it.routine == routine || (it.dispatch, it.routine.0) == (dispatch, routine.0);
        self.growing.iter().any(|start| is_the_same(start) && start.place.contains(place))
    }
}

impl Sites {
    pub fn is_split(&self, site: Site) -> bool {
        self.split.contains(&site) || self.demands.get(&site.operation).is_some_and(|&it| it >= SPLITS_THAT_MAKE_A_RULE)
    }
}

impl Writer<'_, '_> {
    /// Sees to it that more is known of `value` when this path is written again, and tells whether it could.
    pub fn demand(&mut self, value: Value, claimant: Claimant) -> Result<bool> {
        self.pass.values.loss(value).map_or(Ok(false), |loss| self.mend(loss, claimant))
    }

    /// The same for all the parts of `value`. It is enough to mend one, since the others are met again.
    pub fn demand_whole(&mut self, value: Value, claimant: Claimant) -> Result<bool> {
        let (mut pending, mut seen) = (vec![value], FxHashSet::default());
        while let Some(part) = pending.pop() {
            self.pass.spend(1)?;
            if self.demand(part, claimant)? {
                return Ok(true);
            }
            let halves = self.pass.values.partial(part).and_then(|it| it.halves).filter(|_| seen.insert(part));
            pending.push_all(halves.into_iter().flatten().rev());
        }
        Ok(false)
    }

    /// Has this fork split when the copy is written again.
    pub fn split_fork(&mut self, site: Site) {
        self.pass.sites.split.insert(site);
        self.pass.copies.revise(self.body.copy);
    }

    fn mend(&mut self, loss: Loss, claimant: Claimant) -> Result<bool> {
        let (pass, is_declared) = (&mut *self.pass, matches!(claimant, Claimant::Declaration));
        match loss {
            _ if pass.goal == Goal::Inlining || pass.has_no_room_for_shapes() => return Ok(false),
            Loss::Callers { .. } | Loss::Room if pass.lessons.is_frugal && !is_declared => {}
            // What a program computes before it starts on its loops is its input.
            Loss::Result { is_in_a_loop: false, .. } if !is_declared => {}
            Loss::Callers { place, has_a_pair } => {
                let [whole, part] = [pass.values.constant_around(place), place].map_both(|id| pass.values.place(id));
                let function = pass.keys.all[pass.copies.all[self.body.copy].key].function;
                let keeps_constants =
                    is_declared || pass.is_collapsing() && pass.lessons.keeps_constants(function, part.input);
                if !is_declared && pass.try_as_a_table(function, &part)? {
                    return Ok(true);
                }
                return Ok(keeps_constants && whole != part && self.tell_callers_apart(whole, true, claimant)?
                    || self.tell_callers_apart(part, has_a_pair, claimant)?);
            }
            Loss::Arms(site) => {
                *pass.sites.demands.entry(site.operation).or_default() += 1;
                self.split_fork(site);
                return Ok(true);
            }
            Loss::Result { function, .. } => {
                let traits = pass.roles.traits[function];
                let would_end = !traits.is_recursive || traits.descending != Default::default();
                pass.must_start_over |= would_end && pass.lessons.unfolded.insert(function);
            }
            Loss::Room if pass.lessons.room < MOST_ROOM && pass.is_collapsing() => {
                pass.lessons.room *= 2;
                pass.must_start_over = true;
            }
            Loss::Room => {}
        }
        Ok(pass.must_start_over)
    }

    fn tell_callers_apart(&mut self, place: Place, has_a_pair: bool, claimant: Claimant) -> Result<bool> {
        let (pass, copy) = (&mut *self.pass, self.body.copy);
        let key = pass.copies.all[copy].key;
        let function = pass.keys.all[key].function;
        let need = if matches!(claimant, Claimant::Declaration) { Need::Whole } else { Need::Shape };
        let has_been_asked = |(id, _)| {
            let earlier: &Discriminant = &pass.keys.discriminants[id];
            earlier.place == place && earlier.need == need
        };
        if pass.keys.answers(key).any(has_been_asked) {
            return Ok(false);
        }
        if need == Need::Shape {
            let Some(chase) = pass.follow(claimant, key, &place, has_a_pair) else { return Ok(pass.must_start_over) };
            pass.keys.all[key].chase = Some(chase);
        }
        let holds_text = matches!(place.input, Input::Parameter(n) if pass.roles.traits[function].text.has(n as usize));
        pass.keys.all[key].discriminant = Some(pass.keys.discriminant(function, place, need, holds_text));
        pass.copies.retire(copy);
        Ok(true)
    }
}

impl Pass<'_> {
    /// Makes a table of the parameter that `place` is in, if it can be one and its callers differ in more than a value.
    fn try_as_a_table(&mut self, function: FunctionId, place: &Place) -> Result<bool> {
        let is_in_the_value_of_an_entry = place.path.iter().skip_while(|&&half| half == 1).nth(1) == Some(&1);
        let is_a_table = matches!(place.input, Input::Parameter(_))
            && self.is_collapsing()
            && !is_in_the_value_of_an_entry
            && self.roles.make_table(function, place.parameter(), self.program, &self.graph, &self.budget)?;
        self.has_tables |= is_a_table;
        self.must_start_over |= is_a_table;
        Ok(is_a_table)
    }

    /// The chase that a demand for `place` belongs to, unless that has been given up or is given up now.
    fn follow(&mut self, claimant: Claimant, key: KeyId, place: &Place, has_a_pair: bool) -> Option<ChaseId> {
        let (function, depth) = (self.keys.all[key].function, place.path.iter().filter(|&&half| half == 1).count());
        let routine = (function, self.keys.tag(key));
        let id = match claimant {
            _ if self.lessons.has_too_many_values(function, place) => return None,
            Claimant::Dispatch(dispatch) if self.lessons.is_growing(dispatch, routine, place) => return None,
            Claimant::Dispatch(dispatch) => self.chase_along_a_list(key, dispatch, place).unwrap_or_else(|| {
                // A parameter that has been a quoted or an empty list is one list. Any other may be a tuple.
                let whole = Place { input: place.input, path: Vec::new() };
                let place = if self.keys.is_ever_a_list(function, &whole) { whole } else { place.clone() };
                self.chases.push(Chase {
                    start: Start { dispatch, routine, place },
                    depths: FxHashMap::default(),
                    deepenings: 0,
                })
            }),
            Claimant::Chase(id) => id,
            Claimant::Declaration => return None,
        };
        let chase = &mut self.chases[id];
        let [first, deepest] = chase.depths.entry((routine, place.input)).or_insert([depth; 2]);
        chase.deepenings += usize::from(depth > *deepest);
        *deepest = depth.max(*deepest);
        if chase.deepenings >= MOST_DEEPENINGS || !has_a_pair && depth > *first {
            self.lessons.growing.push(chase.start.clone());
            self.must_start_over = true;
            return None;
        }
        Some(id)
    }

    /// The chase in which the same dispatch has demanded an earlier pair of the list that `place` is in.
    fn chase_along_a_list(&self, key: KeyId, dispatch: Dispatch, place: &Place) -> Option<ChaseId> {
        self.keys.ancestors(key).find_map(|(parent, _)| {
            let (Key { discriminant, chase, .. }, chases) = (self.keys.all[parent], &self.chases);
            let earlier = &self.keys.discriminants[discriminant?].place;
            let is_a_tuple = earlier.path.is_empty() && !self.keys.is_ever_a_list(self.keys.all[key].function, earlier);
            chase.filter(|&it| chases[it].start.dispatch == dispatch && earlier.contains(place) && !is_a_tuple)
        })
    }

    /// One parameter gives a function about one key for each quoted pair. Many more show that the values of two are
    /// being multiplied, as an interpreter's place in its program and its place in a quoted input would be.
    pub fn check_number_of_keys(&mut self, function: FunctionId) -> Result<()> {
        let (keys, usual) = (self.keys.leaves(function), self.usual_size());
        if keys.saturating_sub(SPARE_DECLARED_KEYS) / 2 > usual {
            return Err(given_up());
        }
        if keys == 0 || !keys.is_multiple_of(usual) {
            return Ok(());
        }
        let undeclared = || {
            let of_the_function = self.keys.discriminants.iter_enumerated().filter(|(_, it)| it.function == function);
            of_the_function.filter(|(_, it)| matches!(it.need, Need::Text | Need::Shape) && it.constants.len() > 1)
        };
        let built = |it: &Discriminant| it.constants.iter().filter(|&&constant| !self.values.is_text(constant)).count();
        let most_built = undeclared().map(|(_, it)| it).filter(|it| built(it) > 1).max_by_key(|it| built(it));
        // The program's place is demanded first, so the latest demand is the likeliest to be for data.
        let latest = undeclared().max_by_key(|&(id, it)| ((!self.keys.is_first(id)).then_some(id), it.constants.len()));
        match (most_built, latest) {
            (Some(culprit), _) => self.lessons.too_often_built.push((function, culprit.place.input)),
            (None, Some((_, culprit))) => self.lessons.too_varied.push((function, culprit.place.clone())),
            (None, None) => return Ok(()),
        }
        self.must_start_over = true;
        Ok(())
    }

    /// The declared parameter that has had the most values, in the last call that was given one.
    pub fn most_varied_declared(&self) -> Option<(FunctionId, usize, Ref)> {
        let (function, form) = self.last_declared_call?;
        let declared = self
            .keys
            .discriminants
            .iter_enumerated()
            .filter(|&(id, it)| it.function == function && it.need == Need::Whole && self.keys.is_first(id));
        let Input::Parameter(position) = declared.max_by_key(|(_, it)| it.constants.len())?.1.place.input else {
            return None;
        };
        Some((function, position as usize, form))
    }
}
