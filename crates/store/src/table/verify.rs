//! Verifying a store: first every checksum, then every value.

use rayon::prelude::*;

use super::{Catalog, MARKER, StoreFolder};
use latrect_core::unstable::job::Job;
use latrect_core::unstable::storage::Emitter;
use latrect_core::{Error, Result, Sequence, U256};

impl StoreFolder {
    /// Returns the store's damaged or missing parts. If it has none, this first calls
    /// `record(n, term, quantity)` with each stored term of `sequence` and its recomputed quantity.
    pub fn verify(
        &self,
        job: &Job,
        sequence: Sequence,
        mut record: impl FnMut(u64, U256, U256) + Send,
    ) -> Result<Vec<String>> {
        let catalog = Catalog::open(&self.0, job.dialect)?;
        let (damage, range) = (damage(job, &catalog)?, sequence.first_index()..catalog.end());
        if !damage.is_empty() {
            return Ok(damage);
        }
        if range.is_empty() {
            return Err(Error::Invalid(format!("the store {} holds no values", self.0.display())));
        }
        let mut compare = |first_n: u64, counts: &[U256]| {
            let mut record = |stored_n: u64, terms: &[U256]| {
                for (n, &term) in (stored_n..).zip(terms) {
                    record(n, term, counts[(n - first_n) as usize]);
                }
                Ok(())
            };
            let mut stored =
                Emitter::new(first_n..first_n + counts.len() as u64, sequence, &mut record);
            catalog.emit(&mut stored, |_| Ok(()))
        };
        Emitter::of_quantity(range, sequence.quantity(), &mut compare).compute(job).map(|()| damage)
    }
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
