//! The quadruples of a layer, as arithmetic progressions of boxes.
//!
//! The pair `{a, b}` is called `(stride, partner)`, so that a quadruple has the width
//! `stride·u + partner·v` and the height `partner·u + stride·v`. A progression fixes `v`. The stride
//! is the larger number in a wide layer and the smaller in a high one, which keeps the `v` few.

use std::ops::RangeInclusive;

use super::sides::GridSides;

/// The boxes `(width + j·stride, height + j·partner)` for `j < len`, each `copies` times.
#[derive(Clone, Copy)]
pub(super) struct BoxProgression {
    pub width: u64,
    pub height: u64,
    pub len: u64,
    pub copies: i64,
}

/// The greatest width and height of a layer.
#[derive(Clone, Copy)]
pub(super) struct BoxLayer {
    pub width: u64,
    pub height: u64,
}

impl BoxLayer {
    pub fn new(sides: GridSides, d: u64) -> Self {
        let [width, height] = sides.layer(d);
        Self { width, height }
    }

    /// A pair `a ≥ b` counts if its smallest box, `a² + b` by `a·(b + 1)`, fits either way up.
    pub fn strides(self) -> RangeInclusive<u64> {
        let Self { width, height } = self;
        1..=if width > height {
            (width - 1).isqrt().min(height / 2)
        } else {
            ((4 * width + 1).isqrt() - 1) / 2
        }
    }

    pub fn partners(self, stride: u64) -> RangeInclusive<u64> {
        let Self { width, height } = self;
        if width > height {
            1..=stride.min(height / stride - 1).min(width - stride * stride)
        } else {
            stride..=(width / (stride + 1)).min((height - stride).isqrt())
        }
    }

    /// Visits the pair's points with `max(u, v) ≥ a`, and again those with `max(u, v) > a`. That
    /// counts every quadruple once, since exchanging `(a, b)` with `(u, v)` keeps the box.
    #[inline(always)]
    pub fn visit(self, stride: u64, partner: u64, mut visit: impl FnMut(BoxProgression)) {
        let (a, mirrors) = (stride.max(partner), if stride == partner { 1 } else { 2 });
        let last_v = ((self.width - stride) / partner).min((self.height - partner) / stride);
        for v in 1..=last_v {
            let (width, height) = (partner * v, stride * v);
            let mut last_u = (self.height - height) / partner;
            if last_u.saturating_mul(stride) > self.width - width {
                last_u = (self.width - width) / stride;
            }
            let mut from = |u: u64, copies| {
                if u <= last_u {
                    let (width, height) = (width + stride * u, height + partner * u);
                    visit(BoxProgression { width, height, len: last_u + 1 - u, copies });
                }
            };
            if v > a {
                from(1, 2 * mirrors);
            } else {
                from(if v == a { 1 } else { a }, mirrors);
                from(a + 1, mirrors);
            }
        }
    }
}
