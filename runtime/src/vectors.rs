//! Building and sorting vectors with little generic code.
//!
//! A debug build compiles a generic function once for each closure that it is used with, along with all that it calls.
//! `collect`, `extend` and an array's `map` each call about a dozen such functions, and `sort_by_key` many more. Every
//! user compiles this crate, so it has these plain loops instead, which compile two to five times as fast. They check
//! the capacity at each item, so a loop in which that shows keeps the standard library's version.

use std::cmp::Ordering;

use index_vec::{Idx, IndexVec};

/// `collect`, for vectors.
pub(crate) trait CollectVec: Iterator + Sized {
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut items = Vec::with_capacity(self.size_hint().0);
        for item in self {
            items.push(item);
        }
        items
    }

    fn collect_index_vec<I: Idx>(self) -> IndexVec<I, Self::Item> {
        IndexVec::from_vec(self.collect_vec())
    }

    /// Stops at the first error.
    fn try_collect_vec<T, E>(self) -> Result<Vec<T>, E>
    where
        Self: Iterator<Item = Result<T, E>>,
    {
        let mut items = Vec::new();
        for item in self {
            items.push(item?);
        }
        Ok(items)
    }
}

impl<I: Iterator> CollectVec for I {}

/// `extend`, for vectors. A slice or another vector needs no closure, and is still added with `extend`.
pub(crate) trait PushAll<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);
}

impl<T> PushAll<T> for Vec<T> {
    #[inline]
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.push(item);
        }
    }
}

/// `map`, for arrays of two.
pub(crate) trait MapBoth<T> {
    fn map_both<U>(self, function: impl FnMut(T) -> U) -> [U; 2];
}

impl<T> MapBoth<T> for [T; 2] {
    #[inline]
    fn map_both<U>(self, mut function: impl FnMut(T) -> U) -> [U; 2] {
        let [first, second] = self;
        [function(first), function(second)]
    }
}

/// A stable sort. It sorts the positions of the items, so that one copy of the algorithm serves every type.
pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a).cmp(&key(b)));
}

/// Like [`sort_by_key`], with a comparison.
pub(crate) fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    for (a, b) in swaps_that_sort(items.len(), &|a, b| compare(&items[a], &items[b])) {
        items.swap(a, b);
    }
}

/// The swaps that put `count` items in order, where `compare` compares the items at two positions.
fn swaps_that_sort(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    // The item for position `n` is at `sources[n]`. Each cycle of that permutation is walked once.
    let mut swaps = Vec::new();
    for start in 0..count {
        let mut position = start;
        loop {
            let source = std::mem::replace(&mut sources[position], position);
            if source == start {
                break;
            }
            swaps.push((position, source));
            position = source;
        }
    }
    swaps
}

#[test]
fn sorting_agrees_with_the_standard_library() {
    // Every list of up to six keys below four; the positions show whether equal keys keep their order.
    for length in 0..=6 {
        for digits in 0..4_usize.pow(length) {
            let mut ours: Vec<(usize, u32)> = (0..length).map(|n| (digits >> (2 * n) & 3, n)).collect();
            let mut theirs = ours.clone();
            sort_by_key(&mut ours, |item| item.0);
            theirs.sort_by_key(|item| item.0);
            assert_eq!(ours, theirs);
        }
    }
}
