//! `F(n)` for a tiny `n`, by visiting every tilted rectangle. Up to [`LAST`] that takes less time
//! than planning any other way does.

use crate::base::number::U256;
use crate::base::sequence::aligned;

pub(super) const LAST: u64 = 100;
/// Nanoseconds for `n`, over `n²`.
pub(super) const SQUARE_COST: f64 = 2.0;

/// The sides are `x·(a, b)` and `y·(−b, a)`, with `a` and `b` coprime.
pub(super) fn rectangles(n: u64) -> U256 {
    let mut tilted = 0;
    // The directions `a ≥ b` are the nodes of the Stern–Brocot tree, each between two parents.
    let mut parents = vec![[[1, 0], [0, 1]]];
    while let Some([flat, steep]) = parents.pop() {
        let (a, b) = (flat[0] + steep[0], flat[1] + steep[1]);
        if a + b >= n {
            continue;
        }
        parents.push([flat, [a, b]]);
        parents.extend((a > b).then_some([[a, b], steep]));
        // Exchanging x with y keeps the box, and so does the mirror image (b, a).
        let mut placements = 0;
        for x in (1..).take_while(|x| a * x + b < n) {
            let boxes = (1..=x).map(|y| (a * x + b * y, b * x + a * y, 1 + u64::from(y < x)));
            let fitting = boxes.take_while(|&(width, ..)| width < n);
            placements += fitting
                .map(|(width, height, copies)| copies * (n - width) * (n - height))
                .sum::<u64>();
        }
        tilted += if a > b { 2 * placements } else { placements };
    }
    aligned(n, n) + U256::from(tilted)
}
