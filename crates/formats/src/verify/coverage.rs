//! The gaps and repeats in a file's indices.

use std::fmt;

/// How many of each are named.
const NAMED: usize = 5;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct IndexCoverage {
    /// The least and the greatest index.
    pub ends: Option<(u64, u64)>,
    missing: u64,
    gaps: Vec<(u64, u64)>,
    repeats: u64,
    repeated: Vec<(u64, u64)>,
}

impl IndexCoverage {
    /// Takes in a side of a grid. Those may come in any order, and have no gaps or repeats.
    pub fn add_side(&mut self, n: u64) {
        let (first, last) = self.ends.unwrap_or((n, n));
        *self = Self { ends: Some((first.min(n), last.max(n))), ..Self::default() };
    }

    /// The indices must not fall.
    #[inline]
    pub fn add(&mut self, n: u64) {
        let Some((_, last)) = &mut self.ends else { return self.ends = Some((n, n)) };
        let before = std::mem::replace(last, n);
        debug_assert!(before <= n);
        let (count, named, more, range) = match n - before {
            1 => return,
            0 => (&mut self.repeats, &mut self.repeated, 1, (n, n)),
            step => (&mut self.missing, &mut self.gaps, step - 1, (before + 1, n - 1)),
        };
        *count += more;
        if named.len() <= NAMED && named.last() != Some(&range) {
            named.push(range);
        }
    }
}

/// A line for the gaps and one for the repeats, each after a line end, if there are any.
impl fmt::Display for IndexCoverage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (count, named, what, state) in [
            (self.missing, &self.gaps, "gaps", "missing"),
            (self.repeats, &self.repeated, "repeats", "repeated"),
        ] {
            let show = |(place, &(first, last)): (usize, &(u64, u64))| match place {
                NAMED => "...".into(),
                _ if first == last => first.to_string(),
                _ => format!("{first}..{last}"),
            };
            if count > 0 {
                let named = named.iter().enumerate().map(show).collect::<Vec<_>>().join(", ");
                write!(formatter, "\n{what} in the indices: n = {named} ({count} {state})")?;
            }
        }
        Ok(())
    }
}
