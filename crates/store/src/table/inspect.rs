//! Checks a store's files for damage, without using their contents.

use std::io::ErrorKind;

use super::catalog::Catalog;
use super::name::Name;
use super::records::Reader;
use super::{checkpoint, segment};
use latrect_core::unstable::job::Job;
use latrect_core::unstable::storage::BankLoader;
use latrect_core::{Error, Result};

/// Holds each record of a file to its checksum and its form, and a bank to the law of mass.
pub(super) struct Inspector<'a> {
    pub reader: Reader<'a>,
    loader: Option<BankLoader>,
}

impl<'a> Inspector<'a> {
    pub fn new(reader: Reader<'a>, name: Name) -> Self {
        Self {
            reader,
            loader: name.position().map(|position| BankLoader::new(position, name.range())),
        }
    }

    pub fn check(&mut self, job: &Job, number: usize) -> Result<()> {
        job.meter.check()?;
        let range = self.reader.range(number);
        match &self.loader {
            Some(loader) => {
                checkpoint::read_bank(job, &mut self.reader, range.start, loader).map(drop)
            }
            None => self.reader.record(number, |bytes| segment::decode(bytes, range)).map(drop),
        }
    }
}

impl Catalog {
    /// Fails on the first damage in a file.
    pub fn check(&self, job: &Job, name: Name) -> Result<()> {
        let mut inspector = match Reader::open(&self.folder, name) {
            // A writer has just replaced this checkpoint by a later one.
            Err(Error::Io { cause, .. })
                if cause.kind() == ErrorKind::NotFound && name.position().is_some() =>
            {
                return Ok(());
            }
            reader => Inspector::new(reader?, name),
        };
        (0..inspector.reader.count()).try_for_each(|number| inspector.check(job, number))
    }
}
