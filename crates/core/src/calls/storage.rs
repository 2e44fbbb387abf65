//! What the calls ask of a store and of a checkpoint. `latrect-store` keeps both in files.

use std::ops::Range;

use crate::base::error::Result;
use crate::base::needs::Needs;
use crate::base::number::U256;
use crate::base::sequence::Quantity;
use crate::engines::emitter::Emitter;
use crate::engines::job::Job;
use crate::engines::recover::PrimitiveReader;

/// A table that outlives the call. It tells the meter of its own work.
pub trait TableStore: Send + Sync {
    /// Computes what the store lacks below `end`, and lets `work` read its primitive kernels. If
    /// `work` meets damage, that is mended and `work` is called again.
    fn lend_kernels(
        &self,
        job: &Job,
        end: u64,
        work: &mut dyn FnMut(&PrimitiveReader) -> Result<()>,
    ) -> Result<()>;

    /// What [`Self::emit`] would need for `range`. It changes nothing.
    fn needs(&self, job: &Job, range: Range<u64>) -> Result<Needs>;

    /// Computes what the store lacks below the end of the emitter's range, and emits that range.
    fn emit(&self, job: &Job, emitter: &mut Emitter) -> Result<()>;

    /// `quantity` for each `n` that the store has.
    fn values(&self, job: &Job, quantity: Quantity, ns: &[u64]) -> Result<Vec<Option<U256>>>;

    /// Takes out the doubtful terms, after the store's `F(n)` was found to differ from `truth`.
    fn withdraw(&self, job: &Job, n: u64, truth: &dyn Fn(u64) -> Result<U256>) -> Result<()>;
}

/// The finished parts of one value, which outlive the call. It tells the meter of its own work.
pub trait ValueCheckpoint: Send + Sync {
    /// What [`Self::value`] would need. It changes nothing.
    fn needs(&self, job: &Job, n: u64, check: bool, known: Option<U256>) -> Result<Needs>;

    /// `F(n)`, and the outcome of the last save. A `known` value stands in for the missing parts,
    /// unless both routes are to be run.
    fn value(
        &self,
        job: &Job,
        n: u64,
        check: bool,
        known: Option<U256>,
    ) -> Result<(U256, Result<()>)>;
}
