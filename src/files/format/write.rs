//! The text that tables are written as.

use super::decimal;
use crate::base::number::U256;
use crate::engines::recover::Kernel;

pub(crate) const KERNELS_HEADER: &str = "m,h,c,X,Y\n";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Format {
    /// An OEIS b-file: n, a space and the value
    #[default]
    Bfile,
    /// One value a line
    Plain,
    /// n,value under a header line
    Csv,
    /// {"n":3,"value":"10"}; the value is a string because JSON readers round large numbers
    Jsonl,
    /// 0, 1, 10 on one line, as in the data field of an OEIS entry
    List,
}

impl Format {
    pub fn header(self) -> &'static str {
        if self == Format::Csv { "n,value\n" } else { "" }
    }

    /// What stands between two rows, and what follows the last, beside their own line ends.
    pub fn joint_and_footer(self) -> (&'static str, &'static str) {
        if self == Format::List { (", ", "\n") } else { ("", "") }
    }

    /// Appends one row for each value, from `first_n` on.
    pub fn write_rows(self, text: &mut Vec<u8>, first_n: u64, values: impl Iterator<Item = U256>) {
        for (n, value) in (first_n..).zip(values) {
            match self {
                Format::List if n > first_n => text.extend_from_slice(b", "),
                Format::Plain | Format::List => {}
                Format::Bfile | Format::Csv => {
                    decimal::push_word(text, n);
                    text.push(if self == Format::Csv { b',' } else { b' ' });
                }
                Format::Jsonl => {
                    text.extend_from_slice(b"{\"n\":");
                    decimal::push_word(text, n);
                    text.extend_from_slice(b",\"value\":\"");
                }
            }
            decimal::push(text, value);
            if self == Format::Jsonl {
                text.extend_from_slice(b"\"}");
            }
            if self != Format::List {
                text.push(b'\n');
            }
        }
    }
}

pub(crate) fn write_kernel(text: &mut Vec<u8>, &Kernel { m, h, c, x, y }: &Kernel) {
    for (field, end) in [m.into(), h.into(), c, x.into(), y].into_iter().zip(b",,,,\n") {
        decimal::push(text, U256::from(field));
        text.push(*end);
    }
}
