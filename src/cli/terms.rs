//! Which terms `table` and `value` give, and how they write them.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::file_name::FileName;
use latrect_core::unstable::job::{Modulus, number};
use latrect_core::{Error, Result, Sequence, U256};
use latrect_formats::Format;
use latrect_formats::typed::height;

#[derive(clap::Args)]
pub(super) struct TermArguments {
    #[arg(long, value_name = "NAME", help = sequence_help())]
    sequence: Option<Sequence>,
    /// Count on the n×K grids, for K up to 2^48 [default: square grids]
    #[arg(long, value_name = "K", value_parser = height, allow_hyphen_values = true)]
    pub height: Option<u64>,
    /// Print remainders modulo M, any number from 2 up
    #[arg(long = "mod", value_name = "M", value_parser = modulus, allow_hyphen_values = true)]
    modulus: Option<Modulus>,
    /// How terms are written [default: by FILE's name, or else bfile for a table and plain for values]
    #[arg(long, value_parser = formats())]
    format: Option<Format>,
    /// Write to FILE, which appears only once it is complete
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

fn sequence_help() -> String {
    format!("One of {} [default: by FILE's name, or else the first]", Sequence::choices())
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL.map(|(_, name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).map(|name| Format::named(&name).unwrap_or_default())
}

fn modulus(text: &str) -> Result<Modulus, String> {
    Modulus::new(number::parse(text)?)
}

impl TermArguments {
    /// Takes the sequence and the format from the output's name where no flag gives them, and
    /// refuses flags that contradict a b-file's name.
    pub fn settle(&self, default: Format, has_grids: bool) -> Result<(Sequence, TermWriter)> {
        let name = FileName::new(self.output.as_deref());
        let format = match (self.format, name.format()) {
            (Some(format), _) => format,
            (None, Ok(named)) => named.unwrap_or(default),
            (None, Err(refusal)) => {
                return Err(Error::Invalid(format!("{refusal}; --format keeps any name")));
            }
        };
        let sequence = self.sequence.or(name.sequence()).unwrap_or_default();
        if let Some(digits) = name.b_number() {
            let is_b_file = matches!(name.format(), Ok(Some(Format::Bfile)));
            let lies = [
                (name.sequence().is_none(), "which latrect does not compute".into()),
                (
                    name.sequence() != Some(sequence),
                    format!("but --sequence is {}", sequence.oeis()),
                ),
                (self.modulus.is_some(), "whose terms --mod would change".into()),
                (self.height.is_some(), "whose terms --height would change".into()),
                (has_grids, "which has no rows for n×k grids".into()),
                (is_b_file && format != Format::Bfile, "which has no other --format".into()),
            ];
            if let Some((_, lie)) = lies.iter().find(|(is_told, _)| *is_told) {
                let predicate =
                    format!("names the b-file of A{digits}, {lie}; choose another name");
                return Err(name.refusal(&predicate));
            }
        }
        Ok((sequence, TermWriter { format, modulus: self.modulus, has_grids }))
    }
}

pub(super) struct TermWriter {
    format: Format,
    modulus: Option<Modulus>,
    /// Whether each row gives both sides of its grid.
    pub has_grids: bool,
}

impl TermWriter {
    /// Appends a block of rows: the first with the header, and the last with the footer.
    pub fn write(
        &self,
        text: &mut Vec<u8>,
        [is_first, is_last]: [bool; 2],
        rows: impl Iterator<Item = (u64, Option<u64>, U256)>,
    ) {
        let Self { format, modulus, has_grids } = *self;
        let header = if has_grids { format.header_of_grids() } else { format.header() };
        let (joint, footer) = format.joint_and_footer();
        text.extend(if is_first { header } else { joint }.bytes());
        match modulus {
            None => format.write_terms(text, rows),
            Some(modulus) => {
                format.write_terms(text, rows.map(|(n, k, term)| (n, k, modulus.reduce(term))));
            }
        }
        text.extend(if is_last { footer } else { "" }.bytes());
    }

    /// About the bytes of a row beside its digits.
    pub fn punctuation_bytes(&self) -> f64 {
        if self.format == Format::Jsonl { 21.0 } else { 3.0 }
    }
}
