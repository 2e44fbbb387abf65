//! What a call would need, with none of its work.

use std::ops::RangeInclusive;
use std::time::Instant;

use latrect_store::StoreFolder;

use crate::options::{Options, on_this_machine};
use latrect_core::unstable::calls::{Admission, Call, speed_up};
use latrect_core::unstable::job::{GridSides, SequenceKind, Settings};
use latrect_core::{Engine, Error, Kernel, Result, U256};

/// A sample is lengthened until it takes this long, and a shorter job gets none.
const SAMPLE_SECONDS: f64 = 0.2;

/// What a call would need on this machine. Making a plan computes no term of the call and writes no
/// file. For a long call it times a small one of the same kind, which takes about half a second.
///
/// ```
/// use latrect::{Error, Options, Plan};
///
/// let plan = Plan::stream_table(1..=1 << 30, &Options::new().memory(1 << 30))?;
/// assert!(plan.memory_bytes > 1 << 30 && matches!(plan.refusal, Some(Error::Memory { .. })));
/// # Ok::<(), latrect::Error>(())
/// ```
///
/// Each constructor fails where its call has bad arguments. A lack of memory or of disk is no
/// failure, but a [`refusal`](Self::refusal).
#[derive(Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The estimated time.
    pub seconds: f64,
    /// The peak memory, from above. If the call would be refused, it is the least that would do.
    pub memory_bytes: u64,
    /// The room that the store or the checkpoint would take in addition, from above.
    pub disk_bytes: u64,
    /// The number of worker threads.
    pub threads: usize,
    /// Why the call would be refused, if it would.
    pub refusal: Option<Error>,
}

impl Plan {
    /// The plan of [`table`](crate::table).
    pub fn table(range: RangeInclusive<u64>, options: &Options) -> Result<Self> {
        plan_call(&Call::Table { range, kept_bytes: size_of::<U256>() as u64 }, &options.0, 0.0)
    }

    /// The plan of [`stream_table`](crate::stream_table), without the needs of the sink.
    pub fn stream_table(range: RangeInclusive<u64>, options: &Options) -> Result<Self> {
        plan_call(&Call::Table { range, kept_bytes: 0 }, &options.0, 0.0)
    }

    /// The plan of [`kernels`](crate::kernels).
    pub fn kernels(range: RangeInclusive<u64>, options: &Options) -> Result<Self> {
        plan_call(&Call::Kernels { range, kept_bytes: size_of::<Kernel>() as u64 }, &options.0, 0.0)
    }

    /// The plan of [`values`](crate::values).
    pub fn values(ns: &[u64], options: &Options) -> Result<Self> {
        let asked: Vec<_> = ns.iter().map(|&n| (n, options.0.height)).collect();
        plan_call(&Call::values(&asked, &options.0), &options.0, 0.0)
    }

    /// The plan of [`grid`](crate::grid).
    pub fn grid(n: u64, k: u64, options: &Options) -> Result<Self> {
        let kept_bytes = size_of::<u128>() as u64;
        plan_call(&Call::Grid { sides: GridSides::new(n, k), kept_bytes }, &options.0, 0.0)
    }
}

/// Fails as `call` would be refused, for its arguments, its memory or its disk.
pub fn admit(call: &Call, settings: &Settings) -> Result<()> {
    admission(call, &on_this_machine(settings)?)?.refusal.map_or(Ok(()), Err)
}

/// How `call` would run, given the disk too.
fn admission(call: &Call, options: &latrect_core::Options) -> Result<Admission> {
    let mut admission = call.admit(options)?;
    if let (Call::Table { .. } | Call::Kernels { .. }, Some(folder), None) =
        (call.innermost(), &options.store_folder, &admission.refusal)
    {
        admission.refusal =
            StoreFolder(folder.clone()).require_disk(admission.needs.disk_bytes).err();
    }
    Ok(admission)
}

/// The plan of `call`, whose caller adds `own_cost` nanoseconds of work.
pub fn plan_call(call: &Call, settings: &Settings, own_cost: f64) -> Result<Plan> {
    let settled = on_this_machine(settings)?;
    let Admission { threads, needs, refusal } = admission(call, &settled)?;
    // The observer hears the advice that the run's own planning would give.
    let _ = call.needs(&settled);
    let (cost, threads) = (needs.cost + own_cost, threads.unwrap_or(1));
    // With too little memory even for a sample, the model's own nanosecond must do.
    let measured = (cost * 1e-9 > SAMPLE_SECONDS).then(|| seconds_a_cost(call, &settled).ok());
    Ok(Plan {
        seconds: cost * measured.flatten().unwrap_or(1e-9) / speed_up(threads, &settled),
        memory_bytes: needs.memory_bytes,
        disk_bytes: needs.disk_bytes,
        threads,
        refusal,
    })
}

/// The seconds that a unit of cost takes on one core here, from a small job of the call's kind. It
/// runs on one thread, since it could not keep more of them busy.
fn seconds_a_cost(call: &Call, asked: &latrect_core::Options) -> Result<f64> {
    let is_on_squares = match asked.sequence_or_default().kind() {
        SequenceKind::OnAnyGrid { .. } | SequenceKind::OnSquares(_) => asked.height.is_none(),
        SequenceKind::OfEuclid(..) => true,
        SequenceKind::TriangleOfGrids => false,
    };
    let is_table = match call.innermost() {
        Call::Table { .. } => is_on_squares,
        Call::Kernels { .. } => true,
        Call::Values(_) | Call::SampledValues { .. } | Call::Grid { .. } | Call::Own { .. } => {
            false
        }
    };
    let (engine, mut n) = match asked.engine {
        Engine::Staircase if is_table => (Engine::Staircase, 1 << 14),
        _ => (Engine::Auto, if is_table { 1 << 18 } else { 1 << 22 }),
    };
    let options = on_this_machine(&Options::new().engine(engine).threads(1).0)?;
    loop {
        let started = Instant::now();
        let sample = if is_table {
            latrect_core::table(n..=n, &options)?;
            Call::Table { range: n..=n, kept_bytes: 0 }
        } else {
            latrect_core::value(n, &options)?;
            Call::Values(vec![(n, None)])
        };
        let seconds = started.elapsed().as_secs_f64();
        if seconds >= SAMPLE_SECONDS {
            return Ok(seconds / sample.needs(&options)?.cost);
        }
        n *= 2;
    }
}
