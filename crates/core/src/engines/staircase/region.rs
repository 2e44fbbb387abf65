//! Index intervals and the two staircase regions (the paper's section 6).

use std::ops::Range;

/// A node of the balanced tree over the indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    pub fn indices(self) -> Range<usize> {
        self.first..self.last + 1
    }

    pub fn len(self) -> usize {
        self.indices().len()
    }

    /// The degree of `Π (1 − z^i)` over the interval.
    pub fn degree(self) -> usize {
        self.len() * (self.first + self.last) / 2
    }

    pub fn halves(self) -> [Interval; 2] {
        let middle = self.first + self.len() / 2;
        [
            Self { last: middle - 1, node: 2 * self.node, ..self },
            Self { first: middle, node: 2 * self.node + 1, ..self },
        ]
    }
}

/// A rectangle of indices `(i, j)`: one state of the recursion.
#[derive(Clone, Copy, Debug)]
pub(super) struct IndexBox {
    pub i: Interval,
    pub j: Interval,
}

impl IndexBox {
    /// The degree of its denominator, with the factors for `i` squared.
    pub fn degree(self) -> usize {
        2 * self.i.degree() + self.j.degree()
    }

    /// Splits the longer side. Each half comes with the axis, 0 for `i`, and the interval it lost.
    pub fn halves(self) -> [(IndexBox, (usize, Interval)); 2] {
        let axis = usize::from(self.i.len() < self.j.len());
        let [low, high] = [self.i, self.j][axis].halves();
        let with =
            |kept| if axis == 0 { Self { i: kept, ..self } } else { Self { j: kept, ..self } };
        [(with(low), (axis, high)), (with(high), (axis, low))]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// `i < j < 2i`.
    Wedge,
    /// `j < i`.
    Triangle,
}

/// How much of a rectangle lies in a region.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    Disjoint,
    Partial,
    Full,
}

impl Region {
    /// The rectangle that holds the whole region. No `j` goes with `i = 1`.
    pub(super) fn root(self, k: usize) -> IndexBox {
        let root = Interval::root(k);
        let [left, _] = root.halves();
        IndexBox { i: left, j: if self == Region::Wedge { root } else { left } }
    }

    /// The `j` for which `(i, j)` lies in the region.
    pub(super) fn partners(self, i: usize) -> Range<usize> {
        if self == Region::Wedge { i + 1..2 * i } else { 1..i }
    }

    pub(super) fn coverage(self, IndexBox { i, j }: IndexBox) -> Coverage {
        let (full, disjoint) = match self {
            Region::Wedge => (
                i.last < j.first && j.last < 2 * i.first,
                i.first >= j.last || j.first >= 2 * i.last,
            ),
            Region::Triangle => (i.first > j.last, i.last <= j.first),
        };
        match (full, disjoint) {
            (true, _) => Coverage::Full,
            (_, true) => Coverage::Disjoint,
            _ => Coverage::Partial,
        }
    }
}
