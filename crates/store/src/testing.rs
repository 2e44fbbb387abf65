//! Stand-ins for the `latrect` crate's store options and its report of `verify`, for this crate's
//! tests.

use std::fmt;
use std::path::Path;

use crate::{StoreFolder, with_files};
use latrect_core::unstable::job::Job;
use latrect_core::{Options, Result, Sequence};

pub(crate) trait OnDisk {
    fn store(self, folder: &Path) -> Self;
    fn checkpoint(self, file: &Path) -> Self;
}

/// A run on disk gets two threads, unless the test has chosen.
impl OnDisk for Options {
    fn store(mut self, folder: &Path) -> Self {
        self.store_folder = Some(folder.into());
        self.threads.get_or_insert(2);
        with_files((&self).into())
    }

    fn checkpoint(mut self, file: &Path) -> Self {
        self.checkpoint_file = Some(file.into());
        self.threads.get_or_insert(2);
        with_files((&self).into())
    }
}

#[derive(Debug)]
pub(crate) struct Verdict {
    pub checked: u64,
    wrong: u64,
    pub damage: Vec<String>,
}

impl Verdict {
    pub fn is_ok(&self) -> bool {
        self.wrong == 0 && self.damage.is_empty()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{self:?}")
    }
}

pub(crate) fn verify(folder: impl AsRef<Path>, options: &Options) -> Result<Verdict> {
    let (store, mut checked, mut wrong) = (StoreFolder(folder.as_ref().into()), 0, 0);
    let damage = Job::run(options, |job| {
        store.verify(job, Sequence::Rectangles, |_, stored, recomputed| {
            (checked, wrong) = (checked + 1, wrong + u64::from(stored != recomputed));
        })
    })?;
    Ok(Verdict { checked, wrong, damage })
}
