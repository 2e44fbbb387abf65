//! The sums over the triangles of one row. Each batch checks itself, and is then sealed.

use std::num::Wrapping;
use std::ops::Range;

use super::columns::{self, Shape};
use super::injection::disturb;
use super::lanes::Walk;
use super::pairs::{PairRow, SlackSums};
use super::sealed::{Sealed, SealedSums, add};
use super::{bounds, estimate, lanes};
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::engines::euclid::{Route, plain};
use crate::engines::job::Job;
use crate::math::arith::third;
use crate::math::simd::MAX_LANES;

/// Fewer pairs than this save less by mirroring than their second estimate costs.
const LEAST_MIRRORED: u64 = 64;

/// The second route never goes by columns, so that it checks them.
pub(super) fn goes_by_columns(job: &Job, route: Route) -> bool {
    route == Route::First && job.isa.is_fused()
}

/// The sums over a whole row.
pub(super) fn sums(job: &Job, row: PairRow, route: Route) -> Result<SealedSums> {
    match row.folded_places().filter(|_| goes_by_columns(job, route)) {
        Some(places) => by_columns(job, row, places, Shape::Folded),
        None => triangles(job, row, row.places(), route),
    }
}

/// The number of points in a whole row with `d = 1`. It needs fused products.
pub(super) fn count(job: &Job, row: PairRow) -> Result<Sealed> {
    let folded = row.folded_places().map(|places| (places, Shape::Folded));
    let unfolded = folded.is_none().then(|| pieces(row, row.places()));
    let mut count = Sealed::default();
    for (places, shape) in unfolded.into_iter().flatten().chain(folded) {
        for first in places.clone().step_by(columns::count::MAX_PLACES as usize) {
            let batch = first..places.end.min(first + columns::count::MAX_PLACES);
            let attempt = || columns::count::batch(job, row, batch.clone(), shape);
            count = count + Sealed::new(job.with_second_try(attempt)?);
        }
    }
    Ok(count)
}

/// Divides `places` into those that go with their mirror images, and those that go apart.
fn pieces(row: PairRow, places: Range<u64>) -> [(Range<u64>, Shape); 4] {
    let total = row.mirror_total().unwrap_or(0);
    let lower = places.start.max((total + 1).saturating_sub(places.end))..total.div_ceil(2);
    if lower.end < lower.start + LEAST_MIRRORED {
        return [places, 0..0, 0..0, 0..0].map(|places| (places, Shape::Apart));
    }
    let upper = total + 1 - lower.end..total + 1 - lower.start;
    let [below, between, above] =
        [places.start..lower.start, lower.end..upper.start, upper.end..places.end]
            .map(|places| (places, Shape::Apart));
    [(lower, Shape::Mirrored), below, between, above]
}

/// The sums over the pairs in `places`.
pub(super) fn triangles(
    job: &Job,
    row: PairRow,
    places: Range<u64>,
    route: Route,
) -> Result<SealedSums> {
    // The second route keeps its pairs apart, so that it checks the mirroring too.
    if route == Route::Second {
        return by_trapezoids(job, row, places, Walk::Apart(route));
    }
    pieces(row, places).into_iter().try_fold(SealedSums::default(), |sums, (places, shape)| {
        let more = match places.end.saturating_sub(places.start) {
            0 => return Ok(sums),
            // The pairs `x = 3y/2` and `x = 2y` have no image, and end after a step or two.
            1 => by_plain_walk(job, row, places, shape),
            _ if goes_by_columns(job, route) => by_columns(job, row, places, shape)?,
            _ => without_columns(job, row, places, shape)?,
        };
        Ok(add(sums, more))
    })
}

/// A batch that is in doubt must agree with another method.
fn by_columns(job: &Job, row: PairRow, mut places: Range<u64>, shape: Shape) -> Result<SealedSums> {
    let otherwise = |sums, places| without_columns(job, row, places, shape).map(|it| add(sums, it));
    let mut sums = SealedSums::default();
    while !places.is_empty() {
        let (batch, found) = job.with_second_try(|| {
            let batch = columns::batch(job, row, places.clone(), shape);
            let found = batch.sums.map(Sealed::new);
            if batch.is_in_doubt {
                confirm(row, found, batch.taken().try_fold(SealedSums::default(), otherwise)?)?;
            }
            Ok((batch, found))
        })?;
        places.start = batch.places.end;
        sums = batch.left.into_iter().try_fold(add(sums, found), otherwise)?;
        disturb(job, "row sums", sums.each_mut().map(|sum| &mut sum.0));
    }
    Ok(sums)
}

fn without_columns(
    job: &Job,
    row: PairRow,
    places: Range<u64>,
    shape: Shape,
) -> Result<SealedSums> {
    match shape {
        Shape::Apart => by_trapezoids(job, row, places, Walk::Apart(Route::First)),
        Shape::Mirrored => by_trapezoids(job, row, places, Walk::Mirrored),
        Shape::Folded => Ok(by_plain_walk(job, row, places, shape)),
    }
}

/// A group whose upper bits cannot be proved takes the plain walk, and a batch that is in doubt
/// must agree with it.
pub(super) fn by_trapezoids(
    job: &Job,
    row: PairRow,
    mut places: Range<u64>,
    how: Walk,
) -> Result<SealedSums> {
    let (lost_bits, mut sums) = (job.tuning.lost_bits, SealedSums::default());
    let (shape, copies) =
        if how == Walk::Mirrored { (Shape::Mirrored, 2) } else { (Shape::Apart, 1) };
    let (len, budget) =
        (bounds::batch_len(row) / copies as u64, bounds::roughness_budget(lost_bits));
    while !places.is_empty() {
        let first = places.start;
        let (end, found) = job.with_second_try(|| {
            let batch = lanes::triangles(
                job.isa,
                job,
                row,
                first..places.end.min(first + len),
                how,
                budget,
            );
            if batch.end == first {
                let end = places.end.min(first + MAX_LANES as u64);
                return Ok((end, by_plain_walk(job, row, first..end, shape)));
            }
            let taken = first..batch.end;
            let both = [taken.clone(), row.images(&taken).unwrap_or(0..0)];
            let (found, is_near) = estimate::widen(row, &both[..copies], &batch, lost_bits);
            let found = found.map(Sealed::new);
            if !is_near {
                confirm(row, found, by_plain_walk(job, row, taken, shape))?;
            }
            Ok((batch.end, found))
        })?;
        (places.start, sums) = (end, add(sums, found));
        disturb(job, "row sums", sums.each_mut().map(|sum| &mut sum.0));
    }
    Ok(sums)
}

fn confirm(row: PairRow, found: SealedSums, again: SealedSums) -> Result<()> {
    if found != again {
        return Err(Error::Inconsistent(format!("two methods differ on the floor sums of {row}")));
    }
    Ok(())
}

fn by_plain_walk(job: &Job, row: PairRow, places: Range<u64>, shape: Shape) -> SealedSums {
    let images = row.images(&places).filter(|_| shape == Shape::Mirrored).unwrap_or(0..0);
    let of = if shape == Shape::Folded { plain_folded } else { plain_triangle };
    let pairs = places.chain(images).map(|place| of(row, place, job.tuning.lost_bits));
    pairs.map(|sums| sums.map(Sealed::new)).fold(SealedSums::default(), add)
}

/// The sums of one pair.
pub(super) fn plain_triangle(row: PairRow, place: u64, lost_bits: u32) -> SlackSums {
    plain_columns(row, row.x(place), [row.y + 1, 0], lost_bits)
}

/// The sums that `x` stands for in a folded row.
pub(super) fn plain_folded(row: PairRow, x: u64, lost_bits: u32) -> SlackSums {
    let [slack, weighted] = plain_columns(row, x, [x + 1, x], lost_bits);
    let (room, q) = (u128::from(row.n - row.d * x * x), u128::from(row.d * row.y));
    let own_column = U256::from(room / q * (room + room % q - q) / 2);
    [slack + slack + own_column, weighted + U256::from(x) * own_column]
}

/// The sums over the columns of `x` from `a = first`, with the weight `a + offset`, in the
/// narrowest words that are proved enough.
fn plain_columns(row: PairRow, x: u64, [first, offset]: [u64; 2], lost_bits: u32) -> SlackSums {
    let PairRow { n, d, y, .. } = row;
    let walk = if bounds::fits_128_bits(n / d, y, lost_bits) {
        plain::weighted_triangle::<Wrapping<u128>>
    } else {
        plain::weighted_triangle::<U256>
    };
    let [count, r, a, ar] =
        walk([x, y], (n / d).checked_sub(first * x + y), [first + offset, 1, 0]);
    // The walk's slack is ⌊n/d⌋ − m.
    let (rest, d) = (U256::from(n % d), U256::from(d));
    [third(rest * count + d * (r >> 1)), third(rest * a + d * third(ar)) >> 1]
}
