//! The threads that a job runs on. Each job has a rayon pool of its own, so that its thread count
//! holds and it leaves the caller's pools alone.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use rayon::ThreadPoolBuilder;

use crate::base::error::{Error, Result};
use crate::math::simd::environment;

/// Runs `work` in a pool of `threads` new threads, or with `None` in a pool of the calling thread
/// alone. Until it ends, the calling thread does nothing else.
pub(super) fn run<T: Send>(threads: Option<usize>, work: impl FnOnce() -> T + Send) -> Result<T> {
    let mut outcome = None;
    // Boxed, so that the rest is compiled once and not for every job.
    run_task(threads, Box::new(|| outcome = Some(catch_unwind(AssertUnwindSafe(work)))))?;
    let outcome = outcome.expect("a pool runs its tasks before it ends");
    Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
}

/// The length of the chunks in which the current pool sieves `len` entries. A chunk has a fixed
/// cost, so it is `best` long, or down to an eighth of that where threads would be idle.
pub(super) fn chunk_len(len: usize, best: usize) -> usize {
    len.div_ceil(rayon::current_num_threads()).clamp(best.div_ceil(8), best)
}

/// Work that does not unwind.
type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

fn run_task(threads: Option<usize>, task: Task) -> Result<()> {
    let refusal = |cause| Error::Io {
        action: format!("cannot start {} threads", threads.unwrap_or(1)),
        cause,
    };
    // A worker of the caller's pool cannot join ours, and while it waited for ours it would steal
    // the caller's other tasks. Those would start more jobs, each planning for all free memory.
    if rayon::current_thread_index().is_some() {
        return std::thread::scope(|scope| {
            let helper =
                std::thread::Builder::new().spawn_scoped(scope, || run_task(threads, task));
            helper.map_err(refusal)?.join().unwrap_or_else(|panic| resume_unwind(panic))
        });
    }
    match threads {
        None => on_this_thread(task),
        Some(threads) => ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(|_| environment::reset())
            .build()
            .map(|pool| pool.install(task)),
    }
    .map_err(|cause| refusal(io::Error::other(cause)))
}

/// Lends this thread to a pool for the time of `task`. Rayon's own `use_current_thread` would keep
/// it for ever.
#[allow(unsafe_code)]
fn on_this_thread(task: Task) -> Result<(), rayon::ThreadPoolBuildError> {
    let mut worker = None;
    let builder = ThreadPoolBuilder::new().num_threads(1).spawn_handler(|thread| {
        worker = Some(thread);
        Ok(())
    });
    let pool = builder.build()?;
    // SAFETY: only the lifetime changes. The pool's one worker is the only thread that can run the
    // task, and it does so below, while all that the task borrows is alive.
    pool.spawn(unsafe { std::mem::transmute::<Task<'_>, Task<'static>>(task) });
    // The worker's loop ends once the pool is dropped and its spawned tasks are done.
    drop(pool);
    environment::with_default(|| worker.into_iter().for_each(rayon::ThreadBuilder::run));
    Ok(())
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn the_calling_thread_does_all_the_work_and_is_free_afterwards() {
        let caller = std::thread::current().id();
        for _ in 0..3 {
            let is_here = |_| std::thread::current().id() == caller;
            assert!(run(None, || (0..1000).into_par_iter().all(is_here)).unwrap());
            assert_eq!(rayon::current_thread_index(), None);
        }
        assert!(catch_unwind(|| run(None, || resume_unwind(Box::new(())))).is_err());
        assert_eq!(run(None, || run(None, || 7)).unwrap().unwrap(), 7);
    }
}
