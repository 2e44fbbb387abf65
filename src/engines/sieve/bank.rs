//! The stride state of sixteen consecutive `y`, and its step over a window.
//!
//! `S_y[m] = S_y[m − y] + G_y[m − y]`. A bank's *period* is its largest `y`. Each `y` has a ring
//! whose cell `m mod period` holds `S_y[m] + G_y[m]`, for the last `period` values of `m`. Where that
//! lets them stay in 32 bits, the cells hold only what exceeds a [`Baseline`].

use std::ops::Range;

use super::baseline::{Baseline, Terms, peak};
use super::progressions::{Cell, Progressions};
use super::tiling::{self, CENTRE, Pass};
use super::width::{Bounds, Width};
use crate::math::simd::stride::{Full, Grouped, RINGS, Wide};
use crate::math::simd::{Buffer, Isa};

/// Windows start and end on multiples of this, so that vectors never straddle their ends.
pub(crate) const ALIGNMENT: u64 = RINGS as u64;
/// Taking a baseline costs about as much as a hundred rows of steps.
const ROWS_PER_BASELINE: u64 = 1024;

#[derive(Clone, Debug)]
enum Cells {
    Narrow(Buffer<u32>),
    Wide(Buffer<u64>),
    Huge(Buffer<u128>),
}

/// Runs `$body` with `$name` bound to the cells, whatever their width.
macro_rules! with_cells {
    ($cells:expr, $name:ident => $body:expr) => {
        match $cells {
            Cells::Narrow($name) => $body,
            Cells::Wide($name) => $body,
            Cells::Huge($name) => $body,
        }
    };
}

/// Bank `index` has `y` from `16·index + 1` to `16·index + 16`.
#[derive(Clone, Debug)]
pub(crate) struct Bank {
    pub index: u64,
    pub(super) bounds: Bounds,
    cells: Cells,
    pub(super) baseline: Option<Baseline>,
}

/// What the banks of one thread share on a window.
#[derive(Default)]
pub(super) struct Scratch {
    narrow: Progressions<u32>,
    wide: Progressions<u64>,
    narrow_tiles: tiling::Scratch<u32>,
    wide_tiles: tiling::Scratch<u64>,
}

/// Room for `RINGS` more cells after each ring. An odd number of 256-byte strides between the rings
/// spreads them over all sets of the first-level cache.
fn pitch<T>(period: usize) -> usize {
    let stride = 256 / size_of::<T>();
    ((period + RINGS).div_ceil(stride) | 1) * stride
}

/// Writes the values of the ring with the given number.
pub(crate) type RingSource<'a> = dyn FnMut(usize, &mut [u128]) + 'a;

fn filled<T: Cell>(period: usize, read_ring: &mut RingSource) -> Buffer<T> {
    let (mut cells, mut values) = (Buffer::zeroed(RINGS * pitch::<T>(period)), vec![0; period]);
    for (ring, cells) in cells.chunks_exact_mut(pitch::<T>(period)).enumerate() {
        read_ring(ring, &mut values);
        cells.iter_mut().zip(&values).for_each(|(cell, &value)| *cell = T::wrapped(value as i128));
    }
    cells
}

impl Bank {
    /// A bank before its first term.
    pub fn new(index: u64) -> Self {
        let cells = Cells::Narrow(filled(RINGS * (index as usize + 1), &mut |_, _| ()));
        Self { index, bounds: Bounds::new(ALIGNMENT * index + 1), cells, baseline: None }
    }

    /// The bank at `position`, from what [`Self::baseline_terms`] and [`Self::copy_cells`] gave.
    pub fn from_cells(
        index: u64,
        position: u64,
        terms: Option<Vec<Terms>>,
        cells: &mut RingSource,
    ) -> Self {
        let bounds = Bounds::new(ALIGNMENT * index + 1);
        let mut bank =
            Self { index, bounds, cells: Cells::Wide(Buffer::default()), baseline: None };
        bank.baseline = terms.map(|rings| Baseline { since: position, peaks: [0.0; RINGS], rings });
        let (period, plain) = (bank.period(), bank.plain_width(position, 0));
        bank.cells = match &mut bank.baseline {
            Some(baseline) => Cells::Narrow(filled(period, &mut |ring, values| {
                cells(ring, values);
                baseline.peaks[ring] = peak(values);
            })),
            None => Cells::new(plain, period, cells),
        };
        bank
    }

    pub fn baseline_terms(&self) -> Option<&[Terms]> {
        self.baseline.as_ref().map(|baseline| &baseline.rings[..])
    }

    /// How many banks have a term below `end`. The first of `y` is at `(y + 1)²`.
    pub fn count(end: u64) -> u64 {
        end.saturating_sub(1).isqrt().saturating_sub(1).div_ceil(ALIGNMENT)
    }

    /// An upper bound on the memory of bank `index` while `m < end`.
    pub fn bytes(index: u64, end: u64) -> u64 {
        // Σ y·S_y < 2^64 whenever y > end/2^20, with room to spare.
        let cell = if ALIGNMENT * index < end >> 20 { 16 } else { 8 };
        ALIGNMENT * (ALIGNMENT * (index + 2) * cell + 512) + 512
    }

    pub fn period(&self) -> usize {
        RINGS * (self.index as usize + 1)
    }

    pub fn first_y(&self) -> u64 {
        ALIGNMENT * self.index + 1
    }

    pub(super) fn is_narrow(&self) -> bool {
        matches!(self.cells, Cells::Narrow(_))
    }

    pub fn copy_cells(&self, ring: usize, out: &mut [u128]) {
        fn copy<T: Cell>(cells: &[T], ring: usize, out: &mut [u128]) {
            let cells = &cells[ring * (cells.len() / RINGS)..];
            out.iter_mut().zip(cells).for_each(|(out, &cell)| *out = cell.into());
        }
        with_cells!(&self.cells, cells => copy(cells, ring, out));
    }

    /// Writes the `S_y + G_y` of one ring, when the bank is at `position`.
    pub(super) fn read_ring(&self, position: u64, ring: usize, out: &mut [u128]) {
        self.copy_cells(ring, out);
        if let Some(baseline) = &self.baseline {
            baseline.rings[ring].add_to_ring(position, out);
        }
    }

    /// The narrowest width with no baseline. The first bank's period is too short for vectors.
    fn plain_width(&self, end: u64, lost_bits: u32) -> Width {
        let narrow = Width::narrow(self.bounds.cells(end), lost_bits).filter(|_| self.index > 0);
        narrow.unwrap_or_else(|| self.bounds.wide(end, lost_bits))
    }

    /// Brings the cells into the narrowest form that is safe on `window`.
    pub(super) fn prepare(&mut self, window: &Range<u64>, lost_bits: u32) -> Width {
        let above = |baseline: &Baseline| {
            Width::narrow(self.bounds.grown(baseline.peaks, baseline.since..window.end), lost_bits)
        };
        if let Some(width) = self.baseline.as_ref().and_then(above) {
            return width;
        }
        let plain = self.plain_width(window.end, lost_bits);
        if matches!(plain, Width::Wide { .. }) && self.baseline_pays(window, lost_bits) {
            let mut baseline =
                Baseline { since: window.start, peaks: [0.0; RINGS], rings: Vec::new() };
            let cells = filled(self.period(), &mut |ring, values| {
                self.read_ring(window.start, ring, values);
                baseline.rings.push(Terms::take_from_ring(
                    self.first_y() + ring as u64,
                    window.start,
                    values,
                ));
                baseline.peaks[ring] = peak(values);
            });
            if let Some(width) = above(&baseline) {
                (self.cells, self.baseline) = (Cells::Narrow(cells), Some(baseline));
                return width;
            }
        }
        let fits = matches!(
            (&self.cells, plain),
            (Cells::Narrow(_), Width::Grouped { .. } | Width::Full)
                | (Cells::Wide(_), Width::Wide { .. })
                | (Cells::Huge(_), Width::Huge)
        );
        if !fits || self.baseline.is_some() {
            self.cells = Cells::new(plain, self.period(), &mut |ring, out| {
                self.read_ring(window.start, ring, out)
            });
            self.baseline = None;
        }
        plain
    }

    /// Whether a new baseline is likely to last for many more steps than it costs to take.
    fn baseline_pays(&self, window: &Range<u64>, lost_bits: u32) -> bool {
        let end = window
            .end
            .max(window.start + ((ROWS_PER_BASELINE * self.period() as u64) >> lost_bits));
        let likely_peaks = [0.1 * end as f64; RINGS];
        self.index > 0
            && Width::narrow(self.bounds.grown(likely_peaks, window.start..end), lost_bits)
                .is_some()
    }

    /// Adds `Σ y·S_y[m]`, but for the baseline's part, to `sums[m − window.start]`. The bank must be
    /// prepared to `width`, which is not `Huge`.
    pub(super) fn advance(
        &mut self,
        isa: Isa,
        width: Width,
        window: &Range<u64>,
        scratch: &mut Scratch,
        sums: &mut [u64],
    ) {
        let (first_y, period) = (self.first_y(), self.period());
        let first_term = (first_y + 1).pow(2) / ALIGNMENT * ALIGNMENT;
        let range = first_term.clamp(window.start, window.end)..window.end;
        let skipped = (range.start - window.start) as usize;
        match (&mut self.cells, width) {
            (Cells::Narrow(rings), _) => {
                let g = &scratch.narrow.at(first_y + CENTRE as u64, window)[skipped..];
                let pass = Pass {
                    rings,
                    period,
                    range,
                    g,
                    sums: &mut sums[skipped..],
                    scratch: &mut scratch.narrow_tiles,
                };
                let first_y = first_y as u32;
                match width {
                    Width::Grouped { group: 16, bias } => {
                        tiling::grouped_16(isa, Grouped { first_y, bias }, pass)
                    }
                    Width::Grouped { bias, .. } => {
                        tiling::grouped_8(isa, Grouped { first_y, bias }, pass)
                    }
                    _ => tiling::full(isa, Full { first_y }, pass),
                }
            }
            (Cells::Wide(rings), _) if self.index > 0 => {
                let g = &scratch.wide.at(first_y + CENTRE as u64, window)[skipped..];
                let pass = Pass {
                    rings,
                    period,
                    range,
                    g,
                    sums: &mut sums[skipped..],
                    scratch: &mut scratch.wide_tiles,
                };
                tiling::wide(isa, Wide { first_y: first_y as u32 }, pass);
            }
            _ => self.advance_plainly(window, scratch, sums, |sum, y, s| *sum += y * s as u64),
        }
    }

    /// The plain twin of the vector passes, one `y` and one `m` at a time. It calls
    /// `add(sums[m − window.start], y, S_y[m])`.
    pub(super) fn advance_plainly<Sum>(
        &mut self,
        window: &Range<u64>,
        scratch: &mut Scratch,
        sums: &mut [Sum],
        add: impl Fn(&mut Sum, u64, u128),
    ) {
        let (first_y, period) = (self.first_y(), self.period());
        with_cells!(&mut self.cells, cells => {
            let pitch = cells.len() / RINGS;
            for (y, ring) in (first_y..).zip(cells.chunks_exact_mut(pitch)) {
                let g = scratch.wide.at(y, window);
                let add = |sum: &mut Sum, s| add(sum, y, s);
                // The first bank always comes here, and gains much from a constant period.
                if period == RINGS {
                    step_ring(&mut ring[..RINGS], y as usize, 0, g, sums, add);
                } else {
                    step_ring(&mut ring[..period], y as usize, window.start, g, sums, add);
                }
            }
        });
    }
}

#[inline(always)]
fn step_ring<T: Cell, Sum>(
    ring: &mut [T],
    y: usize,
    start: u64,
    mut g: &[u64],
    mut sums: &mut [Sum],
    add: impl Fn(&mut Sum, u128),
) {
    let period = ring.len();
    let mut column = (start % period as u64) as usize;
    let wrapped = |cell: usize| {
        if period == RINGS { cell % RINGS } else { cell.min(cell.wrapping_sub(period)) }
    };
    // By runs of 16, which never pass the ring's end.
    while let (Some((run, later)), Some(run_sums)) =
        (g.split_first_chunk::<RINGS>(), sums.split_off_mut(..RINGS))
    {
        for i in 0..RINGS {
            let s = ring[wrapped(column + i + period - y)];
            ring[column + i] = s.plus(T::wrapped(run[i].into()));
            add(&mut run_sums[i], s.into());
        }
        (g, column) = (later, wrapped(column + RINGS));
    }
}

impl Cells {
    fn new(width: Width, period: usize, read_ring: &mut RingSource) -> Self {
        match width {
            Width::Grouped { .. } | Width::Full => Cells::Narrow(filled(period, read_ring)),
            Width::Wide { .. } => Cells::Wide(filled(period, read_ring)),
            Width::Huge => Cells::Huge(filled(period, read_ring)),
        }
    }
}
