//! The time, memory and disk that a piece of work needs, known before it starts.

#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    /// Estimated nanoseconds of one core.
    pub cost: f64,
    /// The peak of the whole job while this work runs.
    pub memory_bytes: u64,
    pub disk_bytes: u64,
}

impl Needs {
    /// Work that leaves nothing on disk.
    pub fn in_memory(cost: f64, memory_bytes: u64) -> Self {
        Self { cost, memory_bytes, disk_bytes: 0 }
    }

    /// The needs of this work followed by `other`.
    pub fn then(self, other: Self) -> Self {
        Self {
            cost: self.cost + other.cost,
            memory_bytes: self.memory_bytes.max(other.memory_bytes),
            disk_bytes: self.disk_bytes + other.disk_bytes,
        }
    }
}

impl std::iter::Sum for Needs {
    fn sum<I: Iterator<Item = Self>>(needs: I) -> Self {
        needs.fold(Self::default(), Self::then)
    }
}
