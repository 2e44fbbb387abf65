//! What the machine offers to a job: cores, memory and vector instructions.

pub mod allocator;
pub(crate) mod memory;

use latrect_core::unstable::job::{Isa, MAX_THREADS};
use latrect_core::{Error, Result};

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS)
}

/// The back end that `LATRECT_ISA` names, or else the fastest.
pub(crate) fn back_end() -> Result<Isa> {
    let wanted = std::env::var_os("LATRECT_ISA").unwrap_or_default();
    let available = Isa::available();
    let matches = |isa: &&Isa| wanted.is_empty() || wanted.eq_ignore_ascii_case(isa.name());
    available.iter().rfind(matches).copied().ok_or_else(|| {
        let names: Vec<_> = available.iter().map(|isa| isa.name()).collect();
        Error::Invalid(format!(
            "LATRECT_ISA={} is not a back end of this processor; unset it or choose from {}",
            wanted.display(),
            names.join(", ")
        ))
    })
}
