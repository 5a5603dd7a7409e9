//! Recovers knowledge that a dispatch needs, and decides when to stop trying.
//!
//! The specialiser first forgets whatever differs between two callers or two arms of a test, and records the cause on
//! the value as a [`Loss`]. That is right for a program's data. But if a dispatch or a declaration needs the value, the
//! value is *demanded*: the cause is removed, and the code is written again.
//!
//! ```text
//! the calls step((inc . v0)) and step((dec . v1)) share a copy, whose pattern is (_ . _)
//! step dispatches on the head, which came from text, and so demands it
//! the head becomes part of the key, and each call gets a key of its own
//! ```
//!
//! | where the knowledge was lost | the remedy |
//! | --- | --- |
//! | between callers, in the entries of a list that is only extended and searched | make the list a [table](super::tables) |
//! | between callers otherwise | a [key](super::keys) for each value, which the callers must then know too |
//! | between the arms of a test | [split](super::forks) the fork |
//! | in the result of a copy | unfold its function |
//! | for lack of room in a pattern | double the room |
//!
//! A place that would need endlessly many keys, or just too many, is *generalised*: it stays unknown, and the pass
//! starts over with that among its [`Lessons`].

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

/// The *room* that a pass starts with: the most pairs in one pattern. It is enough for a store of a few registers.
pub(super) const FIRST_ROOM: usize = 12;
/// The room stops doubling once it has reached this, since each call would pass hundreds of arguments. The parts of a
/// larger store stay unknown.
const MOST_ROOM: usize = 1024;
/// A [`Chase`] is taken to be endless once it has gone deeper this many times, or at once if it finds only atoms at the
/// greater depth. A finite chase, for a function that is passed along through environments, deepens a few times.
const MOST_DEEPENINGS: usize = 3;
/// Once demands have split the same test of the original this many times, it is split for all text. That saves writing
/// a copy again for each further instruction that meets the test.
const SPLITS_THAT_MAKE_A_RULE: usize = 4;
/// The keys that a function may have besides four for each quoted pair, which only declared parameters should need.
/// Beyond them the pass is given up. They are enough for a grid of 80 by 60 with four directions, and few enough that a
/// macro refuses an endless declaration within seconds.
pub(super) const SPARE_DECLARED_KEYS: usize = 20_000;

define_index_type! { pub(super) struct ChaseId = u32; }

/// A demand together with all the demands that follow from it, tracked in order to notice an endless series. To know
/// the symbol under a Turing machine's head, the callers must know the next symbol, and their callers the one after
/// that: the chase goes ever deeper into the tape.
pub(super) struct Chase {
    start: Start,
    /// For each input, the first and the greatest depth that was demanded, counted in tails.
    depths: FxHashMap<(Routine, Input), [usize; 2]>,
    /// How often one of the greatest depths has increased.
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
    /// A discriminant of a callee's key, which this chase added. The caller must know the value to choose a key.
    Chase(ChaseId),
    /// A declaration, which needs the whole value.
    Declaration,
}

/// What a pass has learnt from its earlier attempts. It survives when the pass starts over.
pub(super) struct Lessons {
    /// The most pairs that a pattern may have.
    pub room: usize,
    /// Whether half the allowed work is spent. No more tables are then made, and only a declaration may demand more
    /// keys or room.
    pub is_frugal: bool,
    /// The first demands of the chases that were found to be endless. They are refused from then on.
    growing: Vec<Start>,
    /// The places that have too many values for each to have a key.
    too_varied: Vec<(FunctionId, Place)>,
    /// The inputs for which the program builds too many constants.
    too_often_built: Vec<(FunctionId, Input)>,
    /// The functions whose results have been demanded, and which are therefore unfolded where that would end.
    unfolded: FxHashSet<FunctionId>,
}

/// What the current attempt has found out about individual operations.
#[derive(Default)]
pub(super) struct Sites {
    /// The forks that must be split.
    split: FxHashSet<Site>,
    /// For each test of the original, how many demands have had it split.
    demands: FxHashMap<(FunctionId, BlockId, u32), usize>,
    /// The operations whose pairs must not be delayed, because the pair would be allocated twice on one path and the
    /// program could tell the two apart.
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
    /// Arranges for more to be known of `value` when this path is written again. Returns whether that was possible, in
    /// which case the caller should abandon the path.
    pub fn demand(&mut self, value: Value, claimant: Claimant) -> Result<bool> {
        self.pass.values.loss(value).map_or(Ok(false), |loss| self.mend(loss, claimant))
    }

    /// Like `demand`, for `value` and all its parts. It stops at the first success, since the next writing meets the
    /// rest.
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

    /// Marks the fork at `site` to be split, and has the current copy written again.
    pub fn split_fork(&mut self, site: Site) {
        self.pass.sites.split.insert(site);
        self.pass.copies.revise(self.body.copy);
    }

    /// Applies the remedy for `loss` from the table in the module's header. Returns whether there was one.
    fn mend(&mut self, loss: Loss, claimant: Claimant) -> Result<bool> {
        let (pass, is_declared) = (&mut *self.pass, matches!(claimant, Claimant::Declaration));
        match loss {
            _ if pass.goal == Goal::Inlining || pass.has_no_room_for_shapes() => return Ok(false),
            Loss::Callers { .. } | Loss::Room if pass.lessons.is_frugal && !is_declared => {}
            // A result that is computed outside all loops is taken for the program's input, and is left unknown.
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

    /// Adds `place` to the key of the current copy, and retires the copy, so that callers which differ there get
    /// different keys. Returns whether the path will be written again: not if the key has the place already, or the
    /// demand is refused.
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
    /// Makes a table of the parameter that contains `place`, if it can be one, and returns whether it did. No table is
    /// made if `place` is inside the value of an entry: a key is enough for callers that differ only in a value.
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

    /// Returns the chase that a demand for `place` belongs to, starting one if necessary. Returns `None` if the place
    /// has been generalised, or if this demand shows the chase to be endless, which makes the pass start over.
    fn follow(&mut self, claimant: Claimant, key: KeyId, place: &Place, has_a_pair: bool) -> Option<ChaseId> {
        let (function, depth) = (self.keys.all[key].function, place.path.iter().filter(|&&half| half == 1).count());
        let routine = (function, self.keys.tag(key));
        let id = match claimant {
            _ if self.lessons.has_too_many_values(function, place) => return None,
            Claimant::Dispatch(dispatch) if self.lessons.is_growing(dispatch, routine, place) => return None,
            Claimant::Dispatch(dispatch) => self.chase_along_a_list(key, dispatch, place).unwrap_or_else(|| {
                // If the parameter has ever been a quoted or an empty list, it is one list, and is generalised whole if
                // the chase is endless. Any other parameter may be a tuple, whose other fields can stay known.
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

    /// Generalises a place of `function` if the function has too many keys, and fails if it has far too many.
    ///
    /// One parameter that holds text gives a function about one key for each quoted pair. Many more keys show that the
    /// values of two places are being multiplied, such as an interpreter's positions in its program and in a quoted
    /// input.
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
        // The position in the program is demanded first, so the latest demand is the likeliest to be for data.
        let latest = undeclared().max_by_key(|&(id, it)| ((!self.keys.is_first(id)).then_some(id), it.constants.len()));
        match (most_built, latest) {
            (Some(culprit), _) => self.lessons.too_often_built.push((function, culprit.place.input)),
            (None, Some((_, culprit))) => self.lessons.too_varied.push((function, culprit.place.clone())),
            (None, None) => return Ok(()),
        }
        self.must_start_over = true;
        Ok(())
    }

    /// Guesses which declaration made the pass reach its limit. Returns the callee of the last call with a declared
    /// parameter, the position of its declared parameter with the most values, and the call's source expression.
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
