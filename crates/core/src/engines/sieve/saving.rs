//! The stride state as plain numbers, bank by bank, for a store to save and load.
//!
//! A bank is the coefficients of its baselines, if it has any, and then the cells of each ring.

use std::ops::Range;

use super::bank::Bank;
use super::baseline::Baseline;
use super::laws::InputSums;
use super::step::RINGS;
use super::strides::StrideState;
use crate::engines::job::Job;

impl StrideState {
    /// How many banks have begun at `position`.
    pub fn bank_count(position: u64) -> u64 {
        Bank::count(position)
    }

    /// The memory of bank `index` while `m < end`, estimated from above.
    pub fn bank_bytes(index: u64, end: u64) -> u64 {
        Bank::bytes(index, end)
    }

    /// The coefficients and the rings of bank `index`, which must have [begun](Self::begun).
    pub fn saved_bank(&self, index: u64) -> (Vec<i128>, impl Iterator<Item = Vec<u128>>) {
        let bank = &self.banks[(index - self.begun().start) as usize];
        let cells = |ring| {
            let mut cells = vec![0; bank.period()];
            bank.copy_ring(ring, &mut cells);
            cells
        };
        (bank.baselines.iter().flat_map(Baseline::coefficients).collect(), (0..RINGS).map(cells))
    }

    /// The state of the banks `indices` at `position`, from those of all that have begun, in order.
    pub fn joined(indices: Range<u64>, position: u64, parts: impl Iterator<Item = Self>) -> Self {
        Self::new(indices, position, parts.flat_map(|part| part.banks).collect())
    }
}

/// Gives back the numbers of one saved bank in order, or `None` where they are malformed.
pub trait SavedBank {
    fn has_baselines(&mut self) -> Option<bool>;
    fn coefficient(&mut self) -> Option<i128>;
    fn ring(&mut self, cells: &mut [u128]) -> Option<()>;
}

/// Loads the banks of a range at one position, and holds each to the law of mass.
pub struct BankLoader(InputSums);

impl BankLoader {
    pub fn new(position: u64, indices: Range<u64>) -> Self {
        Self(InputSums::new(position, indices))
    }

    /// The state of bank `index` alone. The outer `None` is a malformed bank, and the inner one a bank
    /// that breaks the law.
    pub fn load(
        &self,
        job: &Job,
        index: u64,
        mut saved: impl SavedBank,
    ) -> Option<Option<StrideState>> {
        let rings = if saved.has_baselines()? { RINGS as u64 } else { 0 };
        let baseline =
            |ring| Baseline::from_coefficients(RINGS as u64 * index + ring, || saved.coefficient());
        let (baselines, mut is_whole) = ((1..=rings).map(baseline).collect::<Option<_>>()?, true);
        let bank = Bank::restored(job.isa, index, &self.0, baselines, &mut |_, cells| {
            is_whole &= saved.ring(cells).is_some()
        });
        let alone = |bank| StrideState::new(index..index + 1, self.0.position, vec![bank]);
        is_whole.then(|| bank.map(alone))
    }
}
