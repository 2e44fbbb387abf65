//! Single terms.

use super::call::Call;
use super::grid;
use super::options::Options;
use super::storage::ValueCheckpoint;
use crate::base::error::{Error, Result};
use crate::base::needs::Needs;
use crate::base::notice::NoticeKind;
use crate::base::number::U256;
use crate::base::sequence::Sequence;
use crate::engines::grid::list::GridValues;
use crate::engines::grid::sides::GridSides;
use crate::engines::job::Job;
use crate::engines::settings::Settings;
use crate::engines::single::{SquareValues, require_agreement, require_within_limit};

/// The measured memory of each index of a long list, on its way through the plan and the result.
const INDEX_BYTES: u64 = 200;
/// What every job sets aside covers this many.
pub(super) const FEW_INDICES: u64 = 4096;

/// Term `n` of the options' sequence, without the table up to `n`.
///
/// # Errors
///
/// If `n` passes [`MAX_VALUE_N`](crate::MAX_VALUE_N), the run does not fit the memory or is
/// cancelled, or a check fails.
pub fn value(n: u64, options: &Options) -> Result<U256> {
    Ok(values(&[n], options)?[0])
}

/// The term for each of `ns`, in their order. They share one table.
///
/// # Errors
///
/// As for [`value`].
pub fn values(ns: &[u64], options: &Options) -> Result<Vec<U256>> {
    values_on_grids(&ns.iter().map(|&n| (n, options.height)).collect::<Vec<_>>(), options)
}

/// The term for each index, which may have a height of its own.
pub fn values_on_grids(asked: &[(u64, Option<u64>)], options: &Options) -> Result<Vec<U256>> {
    let work = |job: &Job| ValuesPlan::new(job, asked, options)?.run(job);
    // A long list of grids takes as long to plan as to count. So it is planned a second time, for
    // its admission, only if it does not fit as it is.
    if asked.len() as u64 > FEW_INDICES && has_grids(asked, options) {
        match Job::run(options, work) {
            Err(Error::Memory { .. }) => {}
            done => return done,
        }
    }
    Call::values(asked, options).run(options, work)
}

/// Whether any of the terms may count on a grid that is not square.
pub(super) fn has_grids(asked: &[(u64, Option<u64>)], settings: &Settings) -> bool {
    settings.sequence == Some(Sequence::Triangle) || asked.iter().any(|(_, k)| k.is_some())
}

/// The job, with the memory of a list of `count` indices spoken for.
pub(super) fn holding_list(job: &Job, count: u64) -> Result<Job> {
    let bytes = INDEX_BYTES * count.saturating_sub(FEW_INDICES);
    job.require(bytes).map(|()| job.reserving(bytes))
}

/// Single terms that are known to fit the memory, but for the part that a checkpoint plans itself.
pub(super) struct ValuesPlan<'a> {
    grids: Vec<GridSides>,
    options: &'a Options,
    method: Method<'a>,
}

enum Method<'a> {
    /// Some of the grids are not square.
    Grids(GridValues),
    /// The values that the store has, and the work for the others.
    Squares {
        stored: Vec<Option<U256>>,
        missing: SquareValues,
    },
    Checkpointed {
        checkpoint: &'a dyn ValueCheckpoint,
        n: u64,
        stored: Option<U256>,
    },
}

impl<'a> ValuesPlan<'a> {
    pub fn new(job: &Job, asked: &[(u64, Option<u64>)], options: &'a Options) -> Result<Self> {
        let job = &holding_list(job, asked.len() as u64)?;
        let mut grids = Vec::with_capacity(asked.len());
        for &(n, height) in asked {
            require_within_limit(n)?;
            let series = grid::series(height, options)?;
            grids.push(series.map_or(GridSides::new(n, n), |series| series.grid_at(n)));
        }
        let method = if grids.iter().all(|sides| sides.is_square()) {
            Self::on_squares(
                job,
                &grids.iter().map(|sides| sides.n).collect::<Vec<_>>(),
                1,
                options,
            )?
        } else {
            grid::require_support(options, "a width and a height that differ")?;
            Method::Grids(GridValues::new(job, &grids, options.check)?)
        };
        Ok(Self { grids, options, method })
    }

    /// The needs of `count` indices of square grids, for which each of `sample` stands `repeats` times.
    pub fn sampled_needs(
        job: &Job,
        sample: &[u64],
        repeats: u64,
        count: u64,
        options: &'a Options,
    ) -> Result<Needs> {
        let job = &holding_list(job, count)?;
        sample.iter().copied().try_for_each(require_within_limit)?;
        let method = Self::on_squares(job, sample, repeats, options)?;
        Self { grids: Vec::new(), options, method }.needs(job)
    }

    fn on_squares(job: &Job, ns: &[u64], repeats: u64, options: &'a Options) -> Result<Method<'a>> {
        if options.checkpoint.is_some() && ns.iter().any(|&n| n != ns[0]) {
            return Err(Error::Invalid(
                "a checkpoint holds one value; ask for one n at a time, each with its own file"
                    .into(),
            ));
        }
        if options.checkpoint.is_some() {
            options.sequence_or_default().of_rectangles("a checkpoint")?;
        }
        let quantity = options.sequence_or_default().quantity();
        let stored = match &options.store {
            Some(store) => store.values(job, quantity, ns)?,
            None => vec![None; ns.len()],
        };
        if let (Some(checkpoint), Some(&n)) = (&options.checkpoint, ns.first()) {
            return Ok(Method::Checkpointed { checkpoint: &**checkpoint, n, stored: stored[0] });
        }
        let both = || ns.iter().copied().zip(stored.iter().copied());
        let missing = both().filter(|(_, count)| count.is_none()).map(|(n, _)| n).collect();
        let known = both().filter_map(|(n, count)| Some((n, count?))).collect();
        Ok(Method::Squares {
            missing: SquareValues::repeated(job, quantity, missing, known, options.check, repeats)?,
            stored,
        })
    }

    pub fn needs(&self, job: &Job) -> Result<Needs> {
        match self.method {
            Method::Grids(ref grids) => Ok(grids.needs()),
            Method::Squares { ref missing, .. } => Ok(missing.needs()),
            Method::Checkpointed { checkpoint, n, stored } => {
                checkpoint.needs(job, n, self.options.check, stored)
            }
        }
    }

    pub fn run(self, job: &Job) -> Result<Vec<U256>> {
        let Self { grids, options, method } = self;
        let mut saved = Ok(());
        let counts = match method {
            Method::Grids(work) => work.run(job)?,
            Method::Squares { stored, missing } => {
                let mut computed = missing.run(job)?.into_iter();
                stored.into_iter().filter_map(|count| count.or_else(|| computed.next())).collect()
            }
            Method::Checkpointed { checkpoint, n, stored } => {
                let count;
                (count, saved) = checkpoint.value(job, n, options.check, stored)?;
                require_agreement(
                    options.sequence_or_default().quantity(),
                    n,
                    stored.unwrap_or(count),
                    count,
                )?;
                vec![count; grids.len()]
            }
        };
        if options.check && !grids.is_empty() {
            let what = match grids[..] {
                [sides] if sides.is_square() => {
                    format!("{}({})", options.sequence_or_default().quantity().symbol(), sides.n)
                }
                [sides] => sides.to_string(),
                _ => "values".into(),
            };
            let message = format!("check passed: a second route gives the same {what}");
            job.meter.notice(NoticeKind::CheckPassed, message);
        }
        let term = |(sides, count): (&GridSides, _)| {
            options.sequence_or_default().term_on(sides.n, sides.k, count)
        };
        let terms: Vec<U256> = grids.iter().zip(counts).map(term).collect();
        saved.map_err(|failure| failure.after_finishing(terms[0]))?;
        Ok(terms)
    }
}
