//! Fitting a call into its memory: how many threads it takes, and what it is told if memory is short.

use super::call::Call;
use super::options::Options;
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::base::needs::Needs;
use crate::base::notice::NoticeKind;
use crate::base::number::Size;
use crate::engines::job::Job;
use crate::engines::settings::Settings;

/// What each further core adds, as a share of the first.
const FURTHER_CORE: f64 = 0.85;
/// A run of fewer nanoseconds is over before advice would help.
const NOTICEABLE_COST: f64 = 1e8;

/// How many times as fast `threads` threads are as one.
pub fn speed_up(threads: usize, settings: &Settings) -> f64 {
    1.0 + FURTHER_CORE * (threads.min(settings.cores.unwrap_or(threads)) - 1) as f64
}

/// How a call would run.
pub struct Admission {
    /// `None` for the calling thread.
    pub threads: Option<usize>,
    /// For a call that is refused, those at the least memory that would do.
    pub needs: Needs,
    pub refusal: Option<Error>,
}

impl Call {
    /// Plans the call, with fewer threads if the options leave that open and it helps. Lack of memory
    /// is no failure, but a refusal. The observer hears what more memory or fewer threads would bring.
    pub fn admit(&self, options: &Options) -> Result<Admission> {
        let most = options.threads.or(options.cores);
        let ample = self.needs_on(options, most, None)?;
        let Some(allowed) = options.memory.filter(|&allowed| allowed < ample.memory_bytes) else {
            return Ok(Admission { threads: most, needs: ample, refusal: None });
        };
        let advise =
            |advice| Meter::new(options.observer.clone()).notice(NoticeKind::Advice, advice);
        let time = |threads: Option<usize>, needs: Needs| {
            needs.cost / speed_up(threads.unwrap_or(1), options)
        };
        let halved =
            |threads: &Option<usize>| threads.filter(|&more| more > 1).map(|more| Some(more / 2));
        let mut fitting = std::iter::successors(Some(most), halved).filter_map(|threads| {
            Some((threads, self.needs_on(options, threads, Some(allowed)).ok()?))
        });
        let best = match options.threads {
            Some(_) => fitting.next(),
            None => fitting.min_by(|a, b| time(a.0, a.1).total_cmp(&time(b.0, b.1))),
        };
        match best {
            Some((Some(fewer), _)) if options.threads.is_some_and(|asked| asked > fewer) => {
                advise(format!(
                    "with {} this would fit",
                    options.dialect.setting_to("threads", fewer)
                ));
            }
            Some((threads, needs)) => {
                let slowdown = time(threads, needs) / time(most, ample);
                if slowdown > 2.0 && needs.cost > NOTICEABLE_COST {
                    advise(format!(
                        "in {} of memory this takes about {slowdown:.0} times as long as in {}",
                        Size::at_most(allowed),
                        Size::at_least(ample.memory_bytes)
                    ));
                }
                return Ok(Admission { threads, needs, refusal: None });
            }
            None => {}
        }
        let threads = options.threads.or(most.map(|_| 1));
        let needs = self.least_needs(options, threads, allowed)?;
        let refusal = Some(Error::Memory { needed: needs.memory_bytes, allowed });
        Ok(Admission { threads, needs, refusal })
    }

    /// Runs `work`, which plans and does this call, on the threads that [`Self::admit`] chooses.
    pub(super) fn run<T: Send>(
        &self,
        options: &Options,
        work: impl FnOnce(&Job) -> Result<T> + Send,
    ) -> Result<T> {
        // The work has the last word: it names its own mistakes, and a sample may overstate its needs.
        let Some(admission) = options.memory.and_then(|_| self.admit(options).ok()) else {
            return Job::run(options, work);
        };
        let settings = Settings { threads: admission.threads, ..options.into() };
        Job::run(settings, work).map_err(|error| match (error, admission.refusal) {
            (Error::Memory { .. }, Some(refusal)) => refusal,
            (error, _) => error,
        })
    }

    fn needs_on(
        &self,
        options: &Options,
        threads: Option<usize>,
        memory: Option<u64>,
    ) -> Result<Needs> {
        let mut trial = options.clone();
        (trial.threads, trial.memory, trial.observer) = (threads, memory, None);
        self.needs(&trial)
    }

    /// Given what one stage of the planning lacked, a later stage may ask for more.
    fn least_needs(
        &self,
        options: &Options,
        threads: Option<usize>,
        mut memory: u64,
    ) -> Result<Needs> {
        loop {
            match self.needs_on(options, threads, Some(memory)) {
                Err(Error::Memory { needed, .. }) if needed > memory => memory = needed,
                // No address space is this large.
                Err(Error::Memory { .. }) => return Ok(Needs::in_memory(0.0, memory)),
                needs => return needs.map(|needs| Needs { memory_bytes: memory, ..needs }),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Notices;

    fn table(last: u64) -> Call {
        Call::Table { range: last..=last, kept_bytes: 0 }
    }

    fn on_64_cores(memory: u64) -> Options {
        let mut options = Options::new().memory(memory);
        options.cores = Some(64);
        options
    }

    #[test]
    fn threads_give_way_to_memory_unless_they_were_asked_for() {
        let (options, notices) = Notices::hear(on_64_cores(100 << 20));
        let chosen = table(3_000_000).admit(&options).unwrap();
        assert!(chosen.refusal.is_none() && (2..32).contains(&chosen.threads.unwrap()));
        assert_eq!(crate::table(5..=5, &on_64_cores(40 << 20)).unwrap(), [130]);
        notices.take();
        let refused = crate::table(3_000_000..=3_000_000, &options.threads(64));
        assert!(matches!(refused, Err(Error::Memory { .. })));
        assert!(notices.take()[0].starts_with("with Options::threads("));
    }

    #[test]
    fn the_least_memory_of_a_refusal_is_enough_for_the_whole_list() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..8 {
            let (count, last) = (random.u64(5000..20_000), 1 << random.u32(14..24));
            let asked = Vec::from_iter((0..count).map(|_| (random.u64(..last), None)));
            let options = on_64_cores(30 << 20).check(random.bool());
            let Admission { threads, needs, .. } =
                Call::values(&asked, &options).admit(&options).unwrap();
            Call::Values(asked).needs_on(&options, threads, Some(needs.memory_bytes)).unwrap();
        }
    }

    #[test]
    fn a_cap_that_costs_much_time_gives_a_notice() {
        let least = table(3_000_000).admit(&Options::new().memory(1)).unwrap().needs.memory_bytes;
        for (memory, is_slow) in [(least, true), (2 * least, false)] {
            let (options, notices) = Notices::hear(Options::new().memory(memory));
            assert!(table(3_000_000).admit(&options).unwrap().refusal.is_none());
            assert_eq!(notices.take().concat().contains("times as long"), is_slow);
        }
    }
}
