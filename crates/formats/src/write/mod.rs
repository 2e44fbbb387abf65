//! The text that tables are written as.

mod decimal;

use self::decimal::write_each;
use latrect_core::{Kernel, U256};

pub const REMAINDER_HEADER: &str = "n,remainder\n";
pub const SPECTRUM_HEADER: &str = "frequency,amplitude,phase\n";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Bfile,
    Plain,
    Csv,
    Jsonl,
    List,
}

impl Format {
    /// Each format with its name and a line of help.
    pub const ALL: [(Format, &str, &str); 5] = [
        (Format::Bfile, "bfile", "An OEIS b-file: n, a space and the value"),
        (Format::Plain, "plain", "One value a line"),
        (Format::Csv, "csv", "n,value under a header line"),
        (
            Format::Jsonl,
            "jsonl",
            r#"{"n":3,"value":"10"}; the value is a string because JSON readers round large numbers"#,
        ),
        (Format::List, "list", "0, 1, 10 on one line, as in the data field of an OEIS entry"),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    pub fn header(self) -> &'static str {
        if self == Format::Csv { "n,value\n" } else { "" }
    }

    /// The header of rows that have both sides of their grids.
    pub fn header_of_grids(self) -> &'static str {
        if self == Format::Csv { "n,k,value\n" } else { "" }
    }

    /// What stands between two rows, and what follows the last, beside their own line ends.
    pub fn joint_and_footer(self) -> (&'static str, &'static str) {
        if self == Format::List { (", ", "\n") } else { ("", "") }
    }

    /// Appends one row for each value, from `first_n` on.
    pub fn write_rows(self, text: &mut Vec<u8>, first_n: u64, values: impl Iterator<Item = U256>) {
        self.write_terms(text, (first_n..).zip(values).map(|(n, value)| (n, None, value)));
    }

    /// Appends each row: its `n`, the grid's other side if that is to be written, and the value.
    pub fn write_terms(
        self,
        text: &mut Vec<u8>,
        mut rows: impl Iterator<Item = (u64, Option<u64>, U256)>,
    ) {
        // One loop for each format, in which its fixed text is a constant.
        match self {
            Format::Bfile => write_each(text, rows, |row, (n, k, value)| {
                row.index(n).optional(b" ", k).text(b" ").number(value).text(b"\n");
            }),
            Format::Csv => write_each(text, rows, |row, (n, k, value)| {
                row.index(n).optional(b",", k).text(b",").number(value).text(b"\n");
            }),
            Format::Jsonl => write_each(text, rows, |row, (n, k, value)| {
                row.text(b"{\"n\":").index(n).optional(b",\"k\":", k);
                row.text(b",\"value\":\"").number(value).text(b"\"}\n");
            }),
            Format::Plain => write_each(text, rows, |row, (.., value)| {
                row.number(value).text(b"\n");
            }),
            Format::List => {
                write_each(text, rows.next().into_iter(), |row, (.., value)| _ = row.number(value));
                write_each(text, rows, |row, (.., value)| _ = row.text(b", ").number(value));
            }
        }
    }
}

pub fn kernels_header(has_primitive: bool) -> &'static str {
    if has_primitive { "m,h,c,X,Y,h_star,c_star\n" } else { "m,h,c,X,Y\n" }
}

pub fn write_kernels(text: &mut Vec<u8>, kernels: &[Kernel], has_primitive: bool) {
    write_each(text, kernels.iter(), |row, kernel @ &Kernel { m, h, c, x, y, .. }| {
        row.index(m).text(b",").word(h).text(b",").number(U256::from(c)).text(b",");
        row.word(x).text(b",").number(U256::from(y));
        if has_primitive {
            row.text(b",").word(kernel.h_star()).text(b",").number(U256::from(kernel.c_star()));
        }
        row.text(b"\n");
    });
}

pub fn write_remainders(text: &mut Vec<u8>, rows: &[(u64, f64)]) {
    write_each(text, rows.iter(), |row, &(n, remainder)| {
        row.index(n).text(b",").double(remainder).text(b"\n");
    });
}

/// The rows of some `[frequency, amplitude, phase]`.
pub fn write_spectrum(text: &mut Vec<u8>, waves: impl Iterator<Item = [f64; 3]>) {
    write_each(text, waves, |row, [frequency, amplitude, phase]| {
        row.double(frequency).text(b",").double(amplitude).text(b",").double(phase).text(b"\n");
    });
}
