//! What the name after `-o` promises: a format by its ending, and a sequence by its A-number.

use std::path::Path;

use latrect_core::{Error, Result, Sequence};
use latrect_formats::Format;

/// The endings of formats that the command does not write, and what to do instead.
const FOREIGN: [(&str, &str); 3] = [
    ("gz tgz xz bz2 zst lz4 zip 7z tar", "leave out -o, and pipe the output through a compressor"),
    (
        "parquet pq arrow feather npy npz xlsx xls ods h5 hdf5 pkl pickle mat sqlite",
        "write a .csv, or use to_pandas() or to_arrow() in Python",
    ),
    ("tsv json xml html tex pdf docx png svg", "write a .csv"),
];

pub(super) struct FileName<'a> {
    path: &'a Path,
    /// In lower case.
    name: String,
}

impl<'a> FileName<'a> {
    /// Standard output has the empty name, which promises nothing.
    pub fn new(path: Option<&'a Path>) -> Self {
        let path = path.unwrap_or(Path::new(""));
        Self { path, name: path.file_name().unwrap_or_default().to_string_lossy().to_lowercase() }
    }

    /// The format that the ending names, if any.
    pub fn format(&self) -> Result<Option<Format>> {
        match self.name.rsplit_once('.').map_or("", |(_, ending)| ending) {
            "csv" => Ok(Some(Format::Csv)),
            "jsonl" | "ndjson" => Ok(Some(Format::Jsonl)),
            ending => match FOREIGN.iter().find(|kind| kind.0.split(' ').any(|it| it == ending)) {
                Some((_, advice)) => {
                    Err(self.refusal(&format!("would be plain text, not .{ending}; {advice}")))
                }
                None => Ok(self.b_number().map(|_| Format::Bfile)),
            },
        }
    }

    /// Refuses an ending of any other format, for a subcommand that writes only CSV.
    pub fn require_csv(&self) -> Result<()> {
        match self.format()? {
            None | Some(Format::Csv) => Ok(()),
            Some(_) => Err(self.refusal("would be CSV, which this name denies; write a .csv")),
        }
    }

    /// The sequence whose number is in the name. `verify` holds the file to the same one.
    pub fn sequence(&self) -> Option<Sequence> {
        Sequence::numbered_in(&self.name)
    }

    /// The digits of a name such as `b085582.txt`, under which the OEIS takes a file.
    pub fn b_number(&self) -> Option<&str> {
        let digits = self.name.split('.').next()?.strip_prefix('b')?;
        (digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
    }

    pub fn refusal(&self, predicate: &str) -> Error {
        Error::Invalid(format!("{} {predicate}", self.path.display()))
    }
}
