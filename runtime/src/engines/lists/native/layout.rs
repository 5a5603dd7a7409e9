//! Deciding where each segment stands in the Rust code: in which function, and in which loops and blocks.
//!
//! The time that rustc takes grows faster than a function does, so a program is cut into *parts*, each a Rust function.
//! A loop that is small enough is never cut. A part is a `match` in a loop, whose *arms* are the segments that can be
//! entered by their label, as after a call, a pause or a jump from another part. Any other segment stands after its
//! immediate dominator, and is reached by `break` or `continue`, so that rustc sees the program's loops as loops. This
//! is Ramsey's method ("Beyond Relooper", 2022). Here four segments, `a` to `d`, become one arm:
//!
//! ```text
//! a: go to b        b: if zero go to d else go to c        c: go to b        d: return
//!
//! 0 => { 'b: { a; break 'b }
//!        'd: { 'loop_b: loop { 'c: { if zero { break 'd } break 'c }  c; continue 'loop_b } }
//!        d }
//! ```

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::FxHashSet;

use super::SEGMENTS_A_PART;
use super::segments::{End, NodeId, Segments, Start, Step};
use crate::vectors::{CollectVec, PushAll};

/// The largest size of a part, as `Segments::sizes` counts it, unless the part is one loop. A larger part takes rustc
/// longer, and more stack when it is not optimised. Smaller parts mean more jumps between parts at run time.
const STEPS_A_PART: usize = 200;
/// The largest loop that is kept within one part. A larger one is cut, and the two jumps between parts in each round
/// then cost little beside the loop's own work.
const STEPS_A_LOOP: usize = 600;

define_index_type! {
    /// A segment's place in reverse postorder. A jump to a place that is no later goes *back*, and closes a loop.
    pub(crate) struct Rank = u32;
}

/// Where one segment stands in the Rust code.
pub(crate) struct Placement {
    pub segment: NodeId,
    pub part: usize,
    /// The number by which the part's `match` selects the segment, or `None` if the segment is no arm.
    pub label: Option<u32>,
    /// Whether the segment makes pairs or pushes values, and so may have to wait for room.
    pub may_pause: bool,
    /// Whether the segment heads a loop: a segment that it dominates jumps back to it.
    pub is_a_loop: bool,
    /// The segments that this one immediately dominates, by rank: `inside` its loop, and `after` that loop.
    pub inside: Vec<Rank>,
    pub after: Vec<Rank>,
    /// The segment's immediate dominator, or `None` for an arm.
    parent: Option<Rank>,
    /// The segments that jump to this one, or that push its label.
    sources: Vec<Rank>,
}

pub(crate) struct Layout {
    pub placements: IndexVec<Rank, Placement>,
    /// The arms of each part.
    pub parts: Vec<Vec<Rank>>,
    /// The rank of each node that starts a reachable segment.
    ranks: IndexVec<NodeId, Option<Rank>>,
}

impl Layout {
    pub fn of(segments: &Segments, entry: NodeId) -> Self {
        let mut layout = Self::in_reverse_postorder(segments, entry);
        layout.cut_into_parts(segments);
        let is_entered = |(rank, placement): (Rank, &Placement)| {
            let is_from_elsewhere = placement.sources.iter().any(|&it| layout.placements[it].part != placement.part);
            let is_returned_to = matches!(segments.nodes[placement.segment].start, Start::Return(_));
            rank == 0 || placement.may_pause || is_returned_to || is_from_elsewhere
        };
        let mut is_an_arm: IndexVec<Rank, bool> =
            layout.placements.iter_enumerated().map(is_entered).collect_index_vec();
        loop {
            layout.find_dominators(&is_an_arm);
            let irreducible = layout.loops_with_another_way_in();
            if irreducible.is_empty() {
                break;
            }
            for rank in irreducible {
                is_an_arm[rank] = true;
            }
        }
        layout.nest();
        layout
    }

    pub fn rank(&self, segment: NodeId) -> Rank {
        self.ranks[segment].expect("a segment that is named can be reached")
    }

    /// Whether `outer` dominates `inner` within one arm: they are the same, or every path from the arm's start to
    /// `inner` leads through `outer`.
    pub fn dominates(&self, outer: Rank, inner: Rank) -> bool {
        std::iter::successors(Some(inner), |&rank| self.placements[rank].parent).find(|&rank| rank <= outer)
            == Some(outer)
    }

    fn in_reverse_postorder(segments: &Segments, entry: NodeId) -> Self {
        let count = segments.nodes.len();
        let (mut targets, mut may_pause) = (index_vec![Vec::new(); count], index_vec![false; count]);
        for node in &segments.nodes {
            let (jump, pushed) = match node.end {
                End::Jump(to, _) => (Some(to), None),
                End::Call(function, _, then) => (Some(segments.functions[function]), then),
                End::Primitive { then, .. } => (None, Some(then)),
                End::Branch(..) | End::Return(_) | End::Close(..) | End::Failed => (None, None),
            };
            let closes = node
                .steps
                .iter()
                .filter_map(|step| if let Step::Extend(_, close) = *step { Some(close) } else { None });
            targets[node.segment].push_all(jump.into_iter().chain(pushed).chain(closes));
            may_pause[node.segment] |= pushed.is_some() || node.steps.iter().any(|step| step.pairs() > 0);
        }

        let (mut postorder, mut path, mut is_seen) = (Vec::new(), vec![(entry, 0)], index_vec![false; count]);
        is_seen[entry] = true;
        while let Some((segment, visited)) = path.pop() {
            let Some(&target) = targets[segment].get(visited) else {
                postorder.push(segment);
                continue;
            };
            path.push((segment, visited + 1));
            if !std::mem::replace(&mut is_seen[target], true) {
                path.push((target, 0));
            }
        }

        let mut layout = Self { placements: IndexVec::new(), parts: Vec::new(), ranks: index_vec![None; count] };
        for &segment in postorder.iter().rev() {
            let (part, label, is_a_loop, inside, after, parent, sources) = Default::default();
            let may_pause = may_pause[segment];
            let placement = Placement { segment, part, label, may_pause, is_a_loop, inside, after, parent, sources };
            layout.ranks[segment] = Some(layout.placements.push(placement));
        }
        for source in layout.placements.indices() {
            for &target in &targets[layout.placements[source].segment] {
                let target = layout.rank(target);
                layout.placements[target].sources.push(source);
            }
        }
        layout
    }

    /// Returns the natural loop of `header`: itself, and the segments that lead to the `latches`, which jump back to
    /// it. Returns `None` if that is more than `most` segments.
    fn loop_of(&self, header: Rank, latches: Vec<Rank>, most: usize) -> Option<FxHashSet<Rank>> {
        let (mut body, mut pending) = (FxHashSet::from_iter([header]), latches);
        while let Some(rank) = pending.pop() {
            if rank > header && body.insert(rank) {
                pending.extend(&self.placements[rank].sources);
            }
            if body.len() > most {
                return None;
            }
        }
        Some(body)
    }

    fn cut_into_parts(&mut self, segments: &Segments) {
        let size = |rank: Rank| segments.sizes[self.placements[rank].segment];
        // Inner loops come first, so each segment ends up with the header of its outermost loop that is small enough.
        let mut leaders: IndexVec<Rank, Rank> = self.placements.indices().collect_index_vec();
        for (header, placement) in self.placements.iter_enumerated().rev() {
            let latches = placement.sources.iter().copied().filter(|&source| source > header).collect_vec();
            let body = self.loop_of(header, latches, STEPS_A_LOOP);
            let small = body.filter(|body| body.iter().copied().map(size).sum::<usize>() <= STEPS_A_LOOP);
            for rank in small.into_iter().flatten() {
                leaders[rank] = header;
            }
        }
        let mut sizes = index_vec![0; leaders.len()];
        for (rank, &leader) in leaders.iter_enumerated() {
            sizes[leader] += size(rank);
        }

        let (mut parts, mut filled) = (index_vec![0; leaders.len()], STEPS_A_PART);
        for (leader, &size) in sizes.iter_enumerated().filter(|&(_, &size)| size > 0) {
            if filled + size > STEPS_A_PART {
                self.parts.push(Vec::new());
                filled = 0;
            }
            (parts[leader], filled) = (self.parts.len() - 1, filled + size);
        }
        for (placement, leader) in self.placements.iter_mut().zip(leaders) {
            placement.part = parts[leader];
        }
    }

    /// Sets each segment's `parent`, considering only forward jumps. A segment that two arms lead to gets no parent,
    /// and so becomes an arm too.
    fn find_dominators(&mut self, is_an_arm: &IndexVec<Rank, bool>) {
        for rank in self.placements.indices() {
            let common_dominator = |mut a: Rank, mut b: Rank| {
                while a != b {
                    (a, b) = (self.placements[a.max(b)].parent?, a.min(b));
                }
                Some(a)
            };
            let mut earlier = self.placements[rank].sources.iter().copied().filter(|&source| source < rank);
            let parent =
                earlier.next().filter(|_| !is_an_arm[rank]).and_then(|first| earlier.try_fold(first, common_dominator));
            self.placements[rank].parent = parent;
        }
    }

    /// Returns the headers of irreducible loops that are not arms yet: each is jumped back to from a segment that it
    /// does not dominate, which `continue` cannot express.
    fn loops_with_another_way_in(&self) -> Vec<Rank> {
        let is_irreducible = |&rank: &Rank| {
            let Placement { parent, sources, .. } = &self.placements[rank];
            parent.is_some() && sources.iter().any(|&source| source > rank && !self.dominates(rank, source))
        };
        self.placements.indices().filter(is_irreducible).collect_vec()
    }

    /// Gives each arm its label, and puts each other segment in its parent's loop or after it.
    fn nest(&mut self) {
        let mut loops: IndexVec<Rank, FxHashSet<Rank>> = IndexVec::new();
        for rank in self.placements.indices() {
            let Placement { part, parent, ref sources, .. } = self.placements[rank];
            let latches: Vec<Rank> =
                sources.iter().copied().filter(|&source| self.dominates(rank, source)).collect_vec();
            let is_a_loop = !latches.is_empty();
            loops.push(self.loop_of(rank, latches, usize::MAX).filter(|_| is_a_loop).unwrap_or_default());
            self.placements[rank].is_a_loop = is_a_loop;
            match parent {
                Some(parent) if loops[parent].contains(&rank) => self.placements[parent].inside.push(rank),
                Some(parent) => self.placements[parent].after.push(rank),
                None => {
                    self.placements[rank].label = Some(part as u32 * SEGMENTS_A_PART + self.parts[part].len() as u32);
                    self.parts[part].push(rank);
                }
            }
        }
    }
}
