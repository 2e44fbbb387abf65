//! What holds a number and is not checked, and whether it looks like the values.

use super::fault::{Reading, refuse};
use latrect_core::U256;

const MAX_PARTS: usize = 256;
/// How many of a JSON array's numbers are held to the values.
const SAMPLE: usize = 256;

/// A title, a column or a key.
#[derive(Default)]
pub(super) struct Part {
    /// As the report prints it.
    name: String,
    pub has_number: bool,
    /// In how many rows it stands beside a value from 10 up, and is within a factor of 2 of it.
    rows: u64,
    near_rows: u64,
    has_equal_row: bool,
    /// The first numbers of an array that stands apart from the values.
    sample: Vec<Option<U256>>,
}

impl Part {
    /// Takes in its `integer` in the row of `value`, if it has one there.
    pub fn compare(&mut self, integer: Option<U256>, value: U256) {
        // Counters and small measures meet the first terms by chance.
        if value >= 10 {
            self.rows += 1;
            self.near_rows +=
                u64::from(integer.is_some_and(|it| it >> 1 < value && value >> 1 < it));
            self.has_equal_row |= integer == Some(value);
        }
    }

    pub fn add_to_sample(&mut self, integer: Option<U256>) {
        if self.sample.len() < SAMPLE {
            self.sample.push(integer);
        }
    }
}

#[derive(Default)]
pub(super) struct Unchecked {
    pub parts: Vec<Part>,
    first_values: Vec<U256>,
}

impl Unchecked {
    /// The place among the parts of the one called `name`, which may be new.
    pub fn place(&mut self, name: String) -> Reading<usize> {
        if let Some(place) = self.parts.iter().position(|part| part.name == name) {
            return Ok(place);
        }
        if self.parts.len() == MAX_PARTS {
            return refuse("more than the limit of 256 titles, columns and keys are not checked");
        }
        self.parts.push(Part { name, ..Part::default() });
        Ok(self.parts.len() - 1)
    }

    /// The part called `name`, which holds a number.
    pub fn note(&mut self, name: String) -> Reading<&mut Part> {
        let place = self.place(name)?;
        self.parts[place].has_number = true;
        Ok(&mut self.parts[place])
    }

    #[inline]
    pub fn add_value(&mut self, value: U256) {
        if self.first_values.len() < SAMPLE {
            self.first_values.push(value);
        }
    }

    /// The name of a part that equals the values in some row, or has their size in most.
    pub fn lookalike(&mut self) -> Option<&str> {
        for part in &mut self.parts {
            let rows = std::mem::take(&mut part.sample).into_iter().zip(&self.first_values);
            rows.for_each(|(integer, &value)| part.compare(integer, value));
        }
        let is_alike = |part: &&Part| part.has_equal_row || 2 * part.near_rows > part.rows;
        self.parts.iter().find(is_alike).map(|part| &part.name[..])
    }

    pub fn names(self) -> Vec<String> {
        self.parts.into_iter().filter(|part| part.has_number).map(|part| part.name).collect()
    }
}
