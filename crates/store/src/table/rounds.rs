//! Growing a store in rounds whose state lives in the store itself. Each task reads files and writes
//! files, and doing it twice changes no value. A cluster spreads the tasks over its workers, and one
//! machine takes them in turn when the stride state does not fit its memory.
//!
//! The squaring of a span reads all of `τ` below it, so spans are as long as the memory allows, and
//! one serves several rounds.

use std::ops::Range;

use super::access::Writer;
use super::checkpoint;
use super::commit::Committer;
use super::filler::{Filler, FillerLimits};
use super::gaps::Gap;
use super::partial;
use latrect_core::Result;
use latrect_core::unstable::job::Job;
use latrect_core::unstable::storage::{Kernels, Layout, StrideState, chunks, sieve, wrapping_sum};

/// The most bytes of one entry of a partial `V`, and of the squaring, with room for the totals.
const STRIDED_BYTES: u64 = 10;
const SQUARE_BYTES: u64 = 7;

/// A range of `m` over which the stride state advances from one checkpoint to the next.
#[derive(Clone, Debug)]
pub struct Round {
    pub range: Range<u64>,
    /// The span whose kernels it writes, and which of that span's rounds it is. Without one, the
    /// store has these kernels, and only the strides have to pass over them.
    pub span: Option<(Range<u64>, usize)>,
}

#[derive(Clone, Copy, Debug)]
pub struct RoundLayout {
    pub layout: Layout,
    /// The length of a round, which is a multiple of the window's.
    pub round_len: u64,
}

impl RoundLayout {
    /// The longest spans that fit the memory, and then the longest rounds.
    pub(crate) fn fit(job: &Job, end: u64) -> Result<Self> {
        let in_parts = |layout: &Layout, parts: u64| Self {
            layout: *layout,
            round_len: (layout.transform_len / 2 / parts).next_multiple_of(layout.window),
        };
        let layout = Layout::fit(job, end, |layout| in_parts(layout, 8).bytes(job, end))?;
        let fits = |longer: &Self| {
            !job.tuning.strides_on_disk && longer.bytes(job, end) <= job.spare_bytes()
        };
        Ok([1, 2, 4]
            .map(|parts| in_parts(&layout, parts))
            .into_iter()
            .find(fits)
            .unwrap_or(in_parts(&layout, 8)))
    }

    /// How much of the stride state one task may hold.
    fn part_bytes(&self, end: u64) -> u64 {
        (32 * self.round_len).max(2 * StrideState::bank_bytes(StrideState::bank_count(end), end))
    }

    /// The memory of any task, and of one machine that takes them in turn.
    pub(crate) fn bytes(&self, job: &Job, end: u64) -> u64 {
        let Self { layout, round_len } = *self;
        let of_a_round = layout.transform_len / 2 * SQUARE_BYTES
            + self.part_bytes(end)
            + 3 * STRIDED_BYTES * round_len
            + FillerLimits::new(job, &layout, end).bytes()
            + layout.window_bytes(job, end);
        of_a_round.max(layout.squaring_bytes(end) + 16 * layout.window)
    }

    pub(crate) fn rounds(self, gap: &Gap) -> impl Iterator<Item = Round> + use<> {
        let of_span = move |span: Range<u64>| {
            let rounds = chunks(span.clone(), self.round_len).enumerate();
            rounds.map(move |(index, range)| Round { range, span: Some((span.clone(), index)) })
        };
        let passing = chunks(gap.resume..gap.range.start, self.round_len);
        let writing = self.layout.spans(gap.range.clone()).flat_map(of_span);
        passing.map(|range| Round { range, span: None }).chain(writing)
    }

    /// Splits the banks into at least `parts` ranges, one for each task that advances them over
    /// `range`.
    pub fn split_banks(&self, range: Range<u64>, parts: usize) -> Vec<Range<u64>> {
        sieve::split_banks(range.clone(), parts, self.part_bytes(range.end))
    }

    pub(crate) fn run_alone(
        self,
        job: &Job,
        writer: &Writer,
        gap: &Gap,
        is_last_gap: bool,
    ) -> Result<()> {
        let mut squares = Vec::new();
        for Round { range, span } in self.rounds(gap) {
            if let Some((span, 0)) = &span {
                squares = self.square_span(job, span.clone())?;
            }
            let is_last = is_last_gap && range.end == gap.range.end;
            let (parts, mut strided) = (self.split_banks(range.clone(), 1), None::<Vec<u8>>);
            for banks in &parts {
                let part =
                    self.advance_banks(job, writer, range.clone(), banks.clone(), is_last)?;
                let partials = strided.iter().chain([&part]).map(Vec::as_slice).collect();
                strided = Some(partial::add(self.layout, range.clone(), partials)?);
                job.meter.record(Layout::window_cost(range.clone()) / parts.len() as f64);
            }
            if let Some(((_, index), strided)) = span.zip(strided) {
                let square = std::mem::take(&mut squares[index]);
                self.write_kernels(job, writer, range.clone(), &square, vec![&strided])?;
            }
            // The last checkpoint may be incomplete.
            if !is_last {
                writer.drop_checkpoints_below(range.end)?;
            }
        }
        Ok(())
    }

    /// Takes `banks` from the checkpoint at the start of `range` to a new one at its end, and returns
    /// their part of `V`. The last round of a run can do without its new checkpoint.
    pub fn advance_banks(
        &self,
        job: &Job,
        writer: &Writer,
        range: Range<u64>,
        banks: Range<u64>,
        is_last: bool,
    ) -> Result<Vec<u8>> {
        let mut strides = checkpoint::load(job, &writer.catalog()?, range.start, banks)?;
        let mut packed = Vec::with_capacity((STRIDED_BYTES * (range.end - range.start)) as usize);
        let mut strided = Vec::new();
        for window in self.layout.windows(range) {
            strides.advance_into(job, window.end, &mut strided)?;
            partial::push(&mut packed, &strided, wrapping_sum(&strided));
            job.meter.check()?;
        }
        job.disturb("a task's part", &mut packed);
        let mut committer = Committer::new(job, writer);
        let saved = checkpoint::stage(job, &committer, &strides)
            .and_then(|files| committer.commit(files, |_| Ok(())))
            .and_then(|()| committer.wait());
        checkpoint::excuse_if_last(job, writer, is_last, saved).map(|()| packed)
    }

    /// Squares `span`, and returns the packed result for each of its rounds.
    pub fn square_span(&self, job: &Job, span: Range<u64>) -> Result<Vec<Vec<u8>>> {
        let mut squaring = self.layout.squaring(job, span.end);
        squaring.compute(job, span.clone())?;
        squaring.shed();
        let pack = |round: Range<u64>| {
            let mut packed =
                Vec::with_capacity((SQUARE_BYTES * (round.end - round.start)) as usize);
            for window in self.layout.windows(round) {
                let squares: Vec<u128> =
                    squaring.window(job, &window)?.iter().map(|&square| square.into()).collect();
                partial::push(&mut packed, &squares, wrapping_sum(&squares));
            }
            job.disturb("a task's part", &mut packed);
            Ok(packed)
        };
        chunks(span, self.round_len).map(pack).collect()
    }

    /// Writes a round's segments from all its partial sums. The store must have no gap below it.
    pub fn write_kernels(
        &self,
        job: &Job,
        writer: &Writer,
        range: Range<u64>,
        square: &[u8],
        mut strided: Vec<&[u8]>,
    ) -> Result<()> {
        let limits = FillerLimits::new(job, &self.layout, range.end);
        let (mut filler, mut square) = (Filler::new(job, writer, limits, range.start)?, [square]);
        for window in self.layout.windows(range) {
            let (squares, _) = partial::take_sum(&mut square, &window)?;
            let squares: Vec<u64> = squares.into_iter().map(|square| square as u64).collect();
            let (strided, _) = partial::take_sum(&mut strided, &window)?;
            let mut kernels = Kernels { start: window.start, h: Vec::new(), c: strided };
            sieve::complete_kernels(&squares, &mut kernels);
            filler.push(job, &mut kernels)?;
            job.meter.check()?;
        }
        filler.finish()
    }
}
