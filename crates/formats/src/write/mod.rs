//! The text that tables are written as.

mod decimal;

use latrect_core::Kernel;
use latrect_core::U256;

pub const KERNELS_HEADER: &str = "m,h,c,X,Y\n";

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

pub fn write_kernel(text: &mut Vec<u8>, &Kernel { m, h, c, x, y, .. }: &Kernel) {
    for (field, end) in [m.into(), h.into(), c, x.into(), y].into_iter().zip(b",,,,\n") {
        decimal::push(text, U256::from(field));
        text.push(*end);
    }
}
