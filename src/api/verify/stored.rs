//! Verifying a store: first every checksum, then every value.

use std::path::Path;

use rayon::prelude::*;

use super::compare::require_no_height;
use super::report::Report;
use super::spool::Entry;
use crate::api::options::Options;
use crate::base::error::{Error, Result};
use crate::base::number::U256;
use crate::base::sequence::Sequence;
use crate::engines::emitter::Emitter;
use crate::engines::job::Job;
use crate::files::store::{Catalog, MARKER};

pub(super) fn verify(job: &Job, folder: &Path, options: &Options) -> Result<Report> {
    require_no_height(options)?;
    if options.column.is_some() || options.offset.is_some() {
        let folder = folder.display();
        return Err(Error::Invalid(format!(
            "{folder} is a folder; --column and --offset are for files"
        )));
    }
    let sequence = options.sequence.unwrap_or_default().on_squares("a store")?;
    let catalog = Catalog::open(folder)?;
    let mut report = Report::new(sequence, Vec::new());
    report.damage = damage(job, &catalog)?;
    if !report.damage.is_empty() {
        return Ok(report);
    }
    let end = catalog.end();
    if end <= sequence.first_index() {
        return Err(Error::Invalid(format!("the store {} holds no values", folder.display())));
    }
    let mut compare = |first_n: u64, counts: &[U256]| {
        let mut record = |stored_n: u64, values: &[U256]| {
            for (n, &value) in (stored_n..).zip(values) {
                report.record(Entry { line: 0, n, value }, counts[(n - first_n) as usize]);
            }
            Ok(())
        };
        let mut stored =
            Emitter::new(first_n..first_n + counts.len() as u64, sequence, &mut record);
        catalog.read(stored.range.clone(), |sums, block| stored.emit(sums, block))
    };
    Emitter::new(sequence.first_index()..end, Sequence::Rectangles, &mut compare).compute(job)?;
    Ok(report)
}

fn damage(job: &Job, catalog: &Catalog) -> Result<Vec<String>> {
    let check = |name| match catalog.check(job, name) {
        Err(Error::Damaged(damage)) => Some(Ok(damage.to_string())),
        result => result.err().map(Err),
    };
    let mut damage: Vec<String> = catalog
        .names()
        .collect::<Vec<_>>()
        .into_par_iter()
        .filter_map(check)
        .collect::<Result<_>>()?;
    let folder = catalog.folder.display();
    damage.extend(
        catalog
            .gaps(catalog.end())
            .iter()
            .map(|gap| format!("{folder} has no file for n = {}..{}", gap.start, gap.end - 1)),
    );
    if !catalog.has_sound_marker()? {
        damage.push(format!("{} is damaged or missing", catalog.folder.join(MARKER).display()));
    }
    Ok(damage)
}
