//! Streams JSON, one document or several, from `serde_json` to `members`.

use std::cell::RefCell;
use std::fmt;
use std::io::{self, Read};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::json_numbers::NumberQueue;
use super::ledger::{FileLedger, bad_line};
use super::lines::{HeldLine, LineReader, too_long};
use super::markup;
use super::members::Members;
use super::numeral::{short_number, trim_start};
use latrect_core::U256;
use latrect_core::{Error, Result};

/// What the reader under `serde_json` and the visitor above it share.
struct JsonState<'l, 'a, 'b> {
    ledger: &'l mut FileLedger<'a, 'b>,
    members: Members,
    numbers: NumberQueue,
    line: u64,
    /// Why the reading stopped, which `serde_json`'s errors cannot carry.
    failure: Option<Error>,
}

type SharedState<'s, 'l, 'a, 'b> = &'s RefCell<JsonState<'l, 'a, 'b>>;

/// The text that the parser reads: no comments or fences, and placeholders for bare numbers.
struct Feed<'s, 'l, 'a, 'b, 'r> {
    state: SharedState<'s, 'l, 'a, 'b>,
    lines: &'s mut LineReader<'r>,
    text: Vec<u8>,
    given: usize,
    is_cut: bool,
    /// The length so far of the string that is open.
    string_len: Option<u64>,
    is_in_comment: bool,
}

/// The index and value of a row that is just as `--format jsonl` writes it, which needs no parser.
fn own_row(text: &[u8]) -> Option<(U256, U256)> {
    let row = text.strip_prefix(b"{\"n\":")?.strip_suffix(b"\"}")?;
    let (n, rest) = row.split_at(memchr::memchr(b',', row)?);
    let value = short_number(rest.strip_prefix(b",\"value\":\"")?)?;
    Some((U256::from(short_number(n)?), U256::from(value)))
}

impl Feed<'_, '_, '_, '_, '_> {
    /// Drops the comment, queues bare numbers, and bounds strings, which `serde_json` holds whole.
    fn prepare(&mut self) -> Result<()> {
        // In a code page, only prose is outside ASCII.
        if std::str::from_utf8(&self.text).is_err() {
            self.text.iter_mut().filter(|byte| !byte.is_ascii()).for_each(|byte| *byte = b'?');
        }
        let source = std::mem::take(&mut self.text);
        self.text.reserve(source.len() + 8);
        let mut rest = &source[..];
        while let Some(&byte) = rest.first().filter(|_| !self.is_in_comment) {
            self.string_len = match (self.string_len, byte) {
                (None, b'"') => Some(0),
                (None, _) | (Some(_), b'"') => None,
                (Some(len), _) => Some(len + 1),
            };
            let (len, passed_on): (usize, &[u8]) = match (self.string_len, byte) {
                (None, b'#') => {
                    self.is_in_comment = true;
                    break;
                }
                (None, b'-' | b'0'..=b'9' | b'N' | b'I') => {
                    self.state.borrow_mut().numbers.push(rest)
                }
                (_, b'\\') if rest.len() > 1 => (2, &rest[..2]),
                _ => (1, &rest[..1]),
            };
            self.text.extend_from_slice(passed_on);
            rest = &rest[len..];
        }
        if self.string_len.is_some_and(|len| len > self.lines.limit) {
            return Err(too_long(self.state.borrow().line, self.lines.limit));
        }
        if !self.is_cut {
            self.text.push(b'\n');
            self.is_in_comment = false;
        }
        self.given = 0;
        Ok(())
    }

    /// Takes the next line, unless the file is at its end.
    fn advance(&mut self) -> Result<bool> {
        while let Some(line) = self.lines.next()? {
            let mut state = self.state.borrow_mut();
            let is_start = !std::mem::replace(&mut self.is_cut, line.is_cut);
            let is_between = is_start && state.members.is_between_documents();
            state.line = line.number;
            state.ledger.pass(line.number, line.text.len() + 1)?;
            match own_row(line.text).filter(|_| is_between && state.ledger.options.column.is_none())
            {
                Some((n, value)) => state.ledger.push(line.number, Some(n), value)?,
                None if is_between
                    && (markup::is_fence(line.text)
                        || markup::without_notice(line.text).is_empty()) => {}
                None => {
                    drop(state);
                    self.text.clear();
                    self.text.extend_from_slice(if is_start {
                        trim_start(line.text)
                    } else {
                        line.text
                    });
                    return self.prepare().map(|()| true);
                }
            }
        }
        Ok(false)
    }
}

impl Read for Feed<'_, '_, '_, '_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.given == self.text.len() {
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return Ok(0),
                Err(failure) => {
                    self.state.borrow_mut().failure.get_or_insert(failure);
                    return Err(io::ErrorKind::Other.into());
                }
            }
        }
        let len = (&self.text[self.given..]).read(buffer)?;
        self.given += len;
        Ok(len)
    }
}

#[derive(Clone, Copy)]
struct JsonWalk<'s, 'l, 'a, 'b>(SharedState<'s, 'l, 'a, 'b>);

impl JsonWalk<'_, '_, '_, '_> {
    fn tell<E: de::Error>(
        self,
        event: impl FnOnce(&mut Members, u64, &mut FileLedger) -> Result<()>,
    ) -> Result<(), E> {
        let state = &mut *self.0.borrow_mut();
        event(&mut state.members, state.line, state.ledger).map_err(|failure| {
            state.failure = Some(failure);
            E::custom("refused")
        })
    }
}

impl<'de> DeserializeSeed<'de> for JsonWalk<'_, '_, '_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for JsonWalk<'_, '_, '_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.tell(|members, line, ledger| members.scalar(line, text.as_bytes(), ledger))
    }

    fn visit_u64<E: de::Error>(self, _placeholder: u64) -> Result<(), E> {
        let number = self.0.borrow_mut().numbers.pop();
        self.tell(|members, line, ledger| members.scalar(line, &number, ledger))
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> Result<(), E> {
        self.visit_str(if truth { "true" } else { "false" })
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.visit_str("null")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.tell(|members, line, ledger| members.open(line, true, ledger))?;
        while items.next_element_seed(self)?.is_some() {}
        self.tell(|members, _, ledger| members.close(ledger))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.tell(|members, line, ledger| members.open(line, false, ledger))?;
        while let Some(name) = items.next_key::<String>()? {
            self.0.borrow_mut().members.key(&name);
            drop(name);
            items.next_value_seed(self)?;
        }
        self.tell(|members, _, ledger| members.close(ledger))
    }
}

/// Reads from the line `first` to the end of the file.
pub(super) fn read(
    first: HeldLine,
    is_cut: bool,
    lines: &mut LineReader,
    ledger: &mut FileLedger,
) -> Result<()> {
    let (line, mut text) = first;
    text.drain(..text.len() - trim_start(&text).len());
    let (members, numbers) = Default::default();
    let state = RefCell::new(JsonState { ledger, members, numbers, line, failure: None });
    let mut feed = Feed {
        state: &state,
        lines,
        text,
        given: 0,
        is_cut,
        string_len: None,
        is_in_comment: false,
    };
    feed.prepare()?;
    let mut parser = serde_json::Deserializer::from_reader(feed);
    // `end` only peeks at the next document, if there is one.
    let mut read = Ok(());
    while read.is_ok() && parser.end().is_err() {
        let has_failed = state.borrow().failure.is_some();
        read = if has_failed {
            Err(de::Error::custom("refused"))
        } else {
            JsonWalk(&state).deserialize(&mut parser)
        };
    }
    drop(parser);
    let JsonState { members, line, failure, ledger, .. } = state.into_inner();
    match (failure, read) {
        (Some(failure), _) => Err(failure),
        (None, Ok(())) => members.finish(line, ledger),
        (None, Err(error)) => {
            let cause = error.to_string();
            let cause = cause.split(" at line ").next().unwrap_or_default();
            let state = if error.is_eof() { "cut short" } else { "malformed" };
            Err(bad_line(
                line,
                format_args!(
                    r#"expected a row like {{"n":3,"value":"10"}}, or other JSON, but it is {state} ({cause})"#
                ),
            ))
        }
    }
}
