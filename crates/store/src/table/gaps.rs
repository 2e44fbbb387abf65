//! What a store lacks.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;

use super::catalog::Catalog;
use super::{checkpoint, segment};
use crate::files::disk;
use latrect_core::unstable::job::Size;
use latrect_core::unstable::storage::ALIGNMENT;
use latrect_core::{Error, Result};

/// A range of kernels that the store lacks, and the checkpoint from which the strided sum resumes
/// to reach it.
#[derive(Clone, Debug)]
pub(crate) struct Gap {
    pub resume: u64,
    pub range: Range<u64>,
}

/// Every gap below `end`, in order. Filling one leaves a checkpoint at its end.
pub(crate) fn below(catalog: &Catalog, end: u64) -> Vec<Gap> {
    let mut reached = 0;
    let gap = |range: Range<u64>| Gap {
        resume: catalog
            .checkpoint_before(range.start)
            .max(std::mem::replace(&mut reached, range.end)),
        range,
    };
    catalog.gaps(end.next_multiple_of(ALIGNMENT)).into_iter().map(gap).collect()
}

/// An upper estimate of the disk space that filling `gaps` needs.
pub(crate) fn disk_bytes(gaps: &[Gap]) -> u64 {
    let segments = |Gap { range, .. }: &Gap| {
        (range.end - range.start) as f64 * segment::entry_bytes(range.end)
    };
    // A checkpoint is deleted only once the next is complete.
    let checkpoints = 2.0 * checkpoint::bytes(gaps.last().map_or(0, |gap| gap.range.end));
    (gaps.iter().map(segments).sum::<f64>() + checkpoints) as u64
}

/// Fails unless the disk of the store in `folder` has `needed` bytes free.
pub(crate) fn require_disk(folder: &Path, needed: u64) -> Result<()> {
    // The folder may not be there yet.
    let place = folder.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
    match disk::free_bytes(place) {
        Some(free) if free < needed => {
            let (needed, free) = (Size::at_least(needed), Size::at_most(free));
            let cause = format!(
                "it needs about {needed} more, and the disk has {free} free; make room or choose another disk"
            );
            Err(Error::io("grow the store", folder)(io::Error::new(ErrorKind::StorageFull, cause)))
        }
        _ => Ok(()),
    }
}
