//! Whether the commas or spaces of a list group thousands.

use super::numeral::{Grouping, leading_digits, short_number, trim_start};
use latrect_core::U256;

const CANDIDATES: [Grouping; 2] =
    [Grouping { commas: true, spaces: false }, Grouping { commas: false, spaces: true }];

/// A mark groups thousands if something else separates the values, it stands only before three
/// digits, and the list would decrease or have a leading zero if it were a separator too.
#[derive(Default)]
pub(super) struct Thousands {
    pub grouping: Grouping,
    /// For each candidate, whether it has separated two values, and whether something else has.
    has_parted: [bool; 2],
    has_other_parted: [bool; 2],
}

impl Thousands {
    /// Takes in a line, which follows the value `previous`.
    pub fn look_at(&mut self, text: &[u8], previous: U256) {
        for (at, candidate) in CANDIDATES.into_iter().enumerate() {
            let mut previous = u128::try_from(previous).unwrap_or(u128::MAX);
            let (mut rest, mut is_needed) = (text, false);
            while self.grouping == Grouping::default()
                && !self.has_parted[at]
                && let Some(start) = rest.iter().position(u8::is_ascii_digit)
            {
                let (gap, digits) = rest.split_at(start);
                if rest.len() < text.len() {
                    self.has_parted[at] =
                        if candidate.commas { gap == b"," } else { trim_start(gap).is_empty() };
                    self.has_other_parted[at] = true;
                }
                let (whole, after) = digits.split_at(candidate.whole_len(digits));
                let is_grouped = leading_digits(whole) < whole.len();
                for group in whole.split(|byte| !byte.is_ascii_digit()) {
                    let Some(value) = short_number(group) else { continue };
                    is_needed |= is_grouped && (value < previous || group[0] == b'0');
                    previous = value;
                }
                rest = after;
            }
            if is_needed && self.has_other_parted[at] && !self.has_parted[at] {
                self.grouping = candidate;
            }
        }
    }
}
