//! The indices that `latrect value` is asked for.

use std::io::{BufRead, BufReader, Read};
use std::ops::RangeInclusive;

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;

use latrect_core::{Error, Result};
use latrect_formats::typed::{one_or_two_sides, range, side};

/// All are held in memory, and beyond this a table serves better.
const MOST_INDICES: u64 = 1 << 20;
const TOO_MANY: &str = "`value` takes up to 2^20 indices; `latrect table N --from A` gives more";
const LONGEST_LINE: u64 = 1 << 24;

/// An index, and its height if it has one.
pub(super) type Grid = (u64, Option<u64>);

/// One argument.
#[derive(Clone)]
pub(super) enum Asked {
    One(Grid),
    Range(RangeInclusive<u64>),
    StandardInput,
}

pub(super) fn parse(text: &str) -> Result<Asked, String> {
    if text == "-" {
        return Ok(Asked::StandardInput);
    }
    if let Some(ns) = range(text, side)? {
        return Ok(Asked::Range(ns));
    }
    one_or_two_sides(text, side).map(Asked::One).map_err(|cause| match text.contains(',') {
        true => format!("{cause}; several values stand apart, as in {}", text.replace(',', " ")),
        false => cause,
    })
}

/// The indices of all `arguments`, in order.
pub(super) fn expand(arguments: Vec<Asked>) -> Result<Vec<Grid>> {
    let mut grids = Vec::new();
    for asked in arguments {
        match asked {
            Asked::StandardInput => read(&mut grids, std::io::stdin().lock())?,
            asked => append(&mut grids, asked).map_err(Error::Invalid)?,
        }
    }
    Ok(grids)
}

fn append(grids: &mut Vec<Grid>, asked: Asked) -> Result<(), String> {
    let (ns, height) = match asked {
        Asked::One((n, height)) => (n..=n, height),
        Asked::Range(ns) => (ns, None),
        Asked::StandardInput => return Err("`-` is no index".into()),
    };
    if grids.len() as u64 + ns.end() - ns.start() >= MOST_INDICES {
        return Err(TOO_MANY.into());
    }
    grids.extend(ns.map(|n| (n, height)));
    Ok(())
}

/// Appends the indices between white space. A `#` starts a comment.
fn read(grids: &mut Vec<Grid>, bytes: impl Read) -> Result<()> {
    let mut decoder = DecodeReaderBytesBuilder::new();
    let mut input = BufReader::new(decoder.encoding(Some(UTF_8)).bom_override(true).build(bytes));
    let (mut line, before) = (String::new(), grids.len());
    for number in 1_u64.. {
        let refuse = |cause| Error::Invalid(format!("line {number} of standard input: {cause}"));
        line.clear();
        match input.by_ref().take(LONGEST_LINE).read_line(&mut line) {
            Ok(0) => break,
            Ok(len) if len as u64 == LONGEST_LINE => return Err(refuse("it is too long".into())),
            Ok(_) => {}
            Err(cause) => return Err(refuse(cause.to_string())),
        }
        let uncommented = line.split('\r').flat_map(|part| part.split('#').next());
        for word in uncommented.flat_map(str::split_whitespace) {
            let appended = parse(word).and_then(|asked| append(grids, asked));
            appended
                .map_err(|cause| refuse(format!("cannot take {:?}: {cause}", shortened(word))))?;
        }
    }
    if grids.len() == before {
        return Err(Error::Invalid("standard input has no index; `-` reads them from it".into()));
    }
    Ok(())
}

fn shortened(word: &str) -> String {
    word.chars().take(40).collect()
}
