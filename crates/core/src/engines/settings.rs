//! Every setting of a call. The command's flags, Python's keywords and the methods of `Options` all
//! fill in this one struct.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::tuning::Tuning;
use crate::base::dialect::Dialect;
use crate::base::engine::Engine;
use crate::base::meter::Observer;
use crate::base::number::U256;
use crate::base::sequence::Sequence;
use crate::math::simd::Isa;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Without one, a file that is verified may name its own.
    pub sequence: Option<Sequence>,
    pub height: Option<u64>,
    pub engine: Engine,
    pub threads: Option<usize>,
    /// Without a cap there is no limit.
    pub memory: Option<u64>,
    pub check: bool,
    pub store_folder: Option<PathBuf>,
    pub checkpoint_file: Option<PathBuf>,
    /// The name or number of the column that is verified.
    pub column: Option<String>,
    /// The index of the first value that is verified, where the values have none.
    pub offset: Option<u64>,
    /// What the values that are verified are reduced by.
    pub modulus: Option<U256>,
    pub observer: Option<Arc<dyn Observer>>,
    pub dialect: Dialect,
    /// The most threads that a call takes if `threads` is not set. With neither, it runs on the
    /// calling thread.
    pub cores: Option<usize>,
    /// The vector back end, in place of the fastest.
    pub isa: Option<Isa>,
    pub tuning: Tuning,
}

impl Settings {
    pub fn sequence_or_default(&self) -> Sequence {
        self.sequence.unwrap_or_default()
    }
}

impl fmt::Debug for dyn Observer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Observer")
    }
}
