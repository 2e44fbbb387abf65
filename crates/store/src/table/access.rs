//! The right to change a store's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::files::lock::WriterLock;
use latrect_core::{Error, Result};

/// Whoever changes a file of the store holds one of these, and confirms it first.
#[derive(Clone)]
pub struct Writer {
    pub(crate) folder: PathBuf,
    lock: Option<Arc<WriterLock>>,
}

impl Writer {
    pub(super) fn holding(folder: &Path, lock: WriterLock) -> Self {
        Self { folder: folder.into(), lock: Some(Arc::new(lock)) }
    }

    /// For a cluster's task. Its client holds the lock, and confirms it in every round.
    pub fn delegated(folder: &Path) -> Self {
        Self { folder: folder.into(), lock: None }
    }

    /// Fails once another writer may have taken over.
    pub(crate) fn confirm(&self) -> Result<()> {
        let confirmed = self.lock.as_deref().map_or(Ok(()), WriterLock::confirm);
        confirmed.map_err(Error::io("go on writing to the store", &self.folder))
    }
}
