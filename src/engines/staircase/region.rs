//! Index intervals and the two staircase regions (the paper's section 6).

use std::ops::Range;

/// A node of the balanced tree over the indices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub first: usize,
    pub last: usize,
    /// The root is 1, and the children of `n` are `2n` and `2n + 1`.
    pub node: usize,
}

impl Interval {
    /// `[1, 2k]`, whose halves are `[1, k]` and `[k + 1, 2k]`.
    pub fn root(k: usize) -> Self {
        Self { first: 1, last: 2 * k, node: 1 }
    }

    pub fn len(self) -> usize {
        self.last + 1 - self.first
    }

    pub fn halves(self) -> [Interval; 2] {
        let middle = self.first + self.len() / 2;
        [
            Self { last: middle - 1, node: 2 * self.node, ..self },
            Self { first: middle, node: 2 * self.node + 1, ..self },
        ]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Region {
    /// `i < j < 2i`.
    Wedge,
    /// `j < i`.
    Triangle,
}

/// What the recursion does with a rectangle of indices.
pub(super) enum State {
    Disjoint,
    Full,
    SplitFirst,
    SplitSecond,
}

impl Region {
    /// The intervals of `i` and `j` that hold the whole region. No `j` goes with `i = 1`.
    pub(super) fn roots(self, k: usize) -> (Interval, Interval) {
        let root = Interval::root(k);
        let [left, _] = root.halves();
        (left, if self == Region::Wedge { root } else { left })
    }

    /// The `j` that go with `i`.
    pub(super) fn partners(self, i: usize) -> Range<usize> {
        if self == Region::Wedge { i + 1..2 * i } else { 1..i }
    }

    pub(super) fn state(self, i: Interval, j: Interval) -> State {
        let (full, disjoint) = match self {
            Region::Wedge => (
                i.last < j.first && j.last < 2 * i.first,
                i.first >= j.last || j.first >= 2 * i.last,
            ),
            Region::Triangle => (i.first > j.last, i.last <= j.first),
        };
        match (full, disjoint) {
            (true, _) => State::Full,
            (_, true) => State::Disjoint,
            _ if i.len() >= j.len() => State::SplitFirst,
            _ => State::SplitSecond,
        }
    }
}
