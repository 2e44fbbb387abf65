//! The terms that a Python `Table` holds.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyType};

use super::convert::{Int, byte_array};
use latrect_core::U256;
use latrect_core::unstable::job::{SequenceKind, Settings};

/// Terms in 16 bytes each, or 20 once any passes 128 bits. `F(2^35)` has 143.
// Pickles refer to the class by its Python name, so that name must not change.
#[pyclass(frozen, name = "Terms", module = "latrect._native")]
#[derive(Default)]
pub(super) struct TermArray {
    low: Vec<u128>,
    high: Vec<u32>,
}

impl TermArray {
    /// The bytes of each term in a table that ends at `last`. A count on `p` points is below
    /// `16·p²` up to `p = 2^76`, which is as far as the package goes.
    pub fn term_bytes(last: u64, settings: &Settings) -> u64 {
        let points = match settings.sequence_or_default().kind() {
            SequenceKind::OnAnyGrid { .. } | SequenceKind::OnSquares(_) => {
                u128::from(last) * u128::from(settings.height.unwrap_or(last))
            }
            SequenceKind::TriangleOfGrids | SequenceKind::OfEuclid(..) => 4 * u128::from(last),
        };
        if points > 1 << 62 { 20 } else { 16 }
    }

    fn get(&self, index: usize) -> Option<U256> {
        let high = self.high.get(index).copied().unwrap_or(0);
        Some(U256::from(*self.low.get(index)?) | U256::from(high) << 128)
    }

    pub fn starting_at(&self, index: usize) -> impl Iterator<Item = U256> {
        (index..).map_while(|index| self.get(index))
    }

    /// Makes room for `len` terms in all, of `term_bytes` each, and appends `terms`.
    pub fn extend(&mut self, term_bytes: u64, len: usize, terms: impl Iterator<Item = U256>) {
        let may_be_wide = term_bytes > 16;
        self.low.reserve_exact(len - self.low.len());
        self.high.reserve_exact(if may_be_wide { len - self.high.len() } else { 0 });
        for term in terms {
            debug_assert!(term.byte_len() as u64 <= term_bytes);
            self.low.push(term.wrapping_to());
            self.high.extend(may_be_wide.then(|| term.as_limbs()[2] as u32));
        }
    }
}

#[pymethods]
impl TermArray {
    /// From what [`Self::words`] gives, for pickles and for whole columns.
    #[new]
    fn new(low: &[u8], high: &[u8]) -> Self {
        let (low, high) = (low.as_chunks().0.iter().copied(), high.as_chunks().0.iter().copied());
        Self {
            low: low.map(u128::from_le_bytes).collect(),
            high: high.map(u32::from_le_bytes).collect(),
        }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (Vec<u8>, Vec<u8>)) {
        let low = self.low.iter().flat_map(|word| word.to_le_bytes());
        let high = self.high.iter().flat_map(|word| word.to_le_bytes());
        (py.get_type::<Self>(), (low.collect(), high.collect()))
    }

    fn __len__(&self) -> usize {
        self.low.len()
    }

    /// The terms at `start`, `start + step` and so on, as many of `count` as there are.
    fn take(&self, start: usize, step: isize, count: usize) -> Vec<Int> {
        std::iter::successors(Some(start), |index| index.checked_add_signed(step))
            .take(count)
            .map_while(|index| self.get(index))
            .map(Int)
            .collect()
    }

    /// The terms at the positions in `words`, of 64 bits each, as far as there are any.
    fn select(&self, words: &[u8]) -> Vec<Int> {
        let positions = words.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word) as usize);
        positions.map_while(|position| self.get(position)).map(Int).collect()
    }

    /// The low 16 bytes of each term, and the 4 above them or none at all, with the lowest first.
    fn words<'py>(&self, py: Python<'py>) -> PyResult<[Bound<'py, PyByteArray>; 2]> {
        let low = byte_array(py, &self.low, u128::to_le_bytes)?;
        Ok([low, byte_array(py, &self.high, u32::to_le_bytes)?])
    }

    fn nbytes(&self) -> usize {
        16 * self.low.capacity() + 4 * self.high.capacity()
    }
}
