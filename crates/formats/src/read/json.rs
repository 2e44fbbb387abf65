//! Streams JSON, one document or several, from `serde_json` to `members`.

use std::cell::RefCell;
use std::fmt;
use std::io::{self, Read};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::fault::{Fault, Reading, misfit, refuse};
use super::ledger::Ledger;
use super::lines::Lines;
use super::members::{Members, Object, shortened};
use super::numeral::short_number;
use super::tokens::{is_remark, uncommented};
use latrect_core::{MAX_VALUE_N, U256};

/// The most text from one scalar to the next. The parser holds a string whole.
const MAX_TOKEN_BYTES: usize = 1 << 20;

/// Whether `text` starts with an object, or an array of them. Other arrays are lists.
pub(super) fn starts_json(text: &str) -> bool {
    let object = text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).strip_prefix('{');
    let key = object.and_then(|object| object.trim_start().strip_prefix('"')?.split_once('"'));
    key.is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
}

/// What the parser's input and its visitor share. The parser reads a byte at a time, so the latest
/// line is that of the token which it reports.
struct Stream<'s, 'l, 'a, 'b> {
    lines: &'s mut Lines<'l>,
    ledger: &'s mut Ledger<'a, 'b>,
    members: Members,
    /// How much of the latest line has been read, counting its end.
    given: usize,
    /// The bytes since the last scalar. They hold a number's digits, which the parser rounds to
    /// `f64`. Its feature `arbitrary_precision` would keep them, but Cargo would turn that on for
    /// all of a dependent's program, where it breaks `#[serde(tag)]` and `#[serde(flatten)]`.
    recent: Vec<u8>,
    /// Why the reading stopped, which the parser's errors cannot carry.
    fault: Option<Fault>,
}

impl Stream<'_, '_, '_, '_> {
    fn next_byte(&mut self) -> Reading<Option<u8>> {
        let mut line = self.lines.latest();
        if self.given == line.text.len() + usize::from(!line.is_cut) {
            let Some(next) = self.lines.next()? else { return Ok(None) };
            (line, self.given) = (next, 0);
            self.ledger.pass(line.text.len())?;
        }
        if self.recent.len() == MAX_TOKEN_BYTES {
            return refuse("a JSON string is longer than the limit of 1 MiB");
        }
        let byte = line.text.as_bytes().get(self.given).copied().unwrap_or(b'\n');
        self.given += 1;
        self.recent.push(byte);
        Ok(Some(byte))
    }

    /// Goes to the next document, unless the file ends first.
    fn find_document(&mut self, first_line: u64) -> Reading<bool> {
        loop {
            let text = self.lines.latest().text;
            let rest = text[self.given..].trim_start_matches([' ', '\t', ',', '\u{feff}']);
            if let Some((n, value)) = own_row(rest).filter(|_| self.members.has_plain_records()) {
                self.ledger.push(self.lines.latest().number, Some(n), None, value)?;
            } else if rest.starts_with(['{', '[']) {
                self.given = text.len() - rest.len();
                return Ok(true);
            } else if !is_remark(uncommented(rest)) {
                return misfit("JSON", first_line);
            }
            let Some(line) = self.lines.next()? else { return Ok(false) };
            self.given = 0;
            self.ledger.pass(line.text.len())?;
        }
    }
}

/// The index and value of a row that is just as `--format jsonl` writes it, which needs no parser.
fn own_row(text: &str) -> Option<(u64, U256)> {
    let row = text.as_bytes().strip_prefix(b"{\"n\":")?.strip_suffix(b"\"}")?;
    let (n, rest) = row.split_at(memchr::memchr(b',', row)?);
    let value = short_number(rest.strip_prefix(b",\"value\":\"")?)?;
    Some((short_number(n).filter(|&n| n <= MAX_VALUE_N.into())? as u64, U256::from(value)))
}

/// A place in a document. It is the parser's visitor, and also its input.
#[derive(Clone, Copy)]
struct Node<'r, 's, 'l, 'a, 'b> {
    stream: &'r RefCell<Stream<'s, 'l, 'a, 'b>>,
    /// The nearest key above it.
    key: Option<&'r str>,
    /// How many arrays lie between it and that key.
    depth: usize,
}

impl Node<'_, '_, '_, '_, '_> {
    /// Runs a `step` on the latest line.
    fn tell<E: de::Error>(
        self,
        step: impl FnOnce(&mut Members, u64, &mut Ledger) -> Reading,
    ) -> Result<(), E> {
        let stream = &mut *self.stream.borrow_mut();
        step(&mut stream.members, stream.lines.latest().number, stream.ledger).map_err(|fault| {
            stream.fault = Some(fault);
            E::custom("refused")
        })
    }

    fn visit_number<E: de::Error>(self) -> Result<Option<String>, E> {
        let recent = &mut self.stream.borrow_mut().recent;
        // The parser has looked one byte past the number.
        let is_outside = |byte: &u8| !b"0123456789+-.eE".contains(byte);
        let number = recent.rsplit(is_outside).find(|run| !run.is_empty()).unwrap_or_default();
        let number = shortened(&String::from_utf8_lossy(number));
        recent.clear();
        Ok(Some(number))
    }
}

impl Read for Node<'_, '_, '_, '_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let stream = &mut *self.stream.borrow_mut();
        // After a fault the parser still looks for the closing brackets, on lines beyond it.
        if stream.fault.is_none() {
            match stream.next_byte() {
                Ok(byte) => return byte.as_slice().read(buffer),
                Err(fault) => stream.fault = Some(fault),
            }
        }
        Err(io::ErrorKind::Other.into())
    }
}

impl<'de> DeserializeSeed<'de> for Node<'_, '_, '_, '_, '_> {
    /// The text of a scalar.
    type Value = Option<String>;

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<Self::Value, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Node<'_, '_, '_, '_, '_> {
    type Value = Option<String>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        self.stream.borrow_mut().recent.clear();
        // The OEIS gives the terms as one string.
        if self.key == Some("data") && self.depth == 0 && text.contains(',') {
            self.tell(|members, line, ledger| members.terms(line, text, ledger))?;
            return Ok(None);
        }
        Ok(Some(shortened(text)))
    }

    fn visit_u64<E: de::Error>(self, _: u64) -> Result<Self::Value, E> {
        self.visit_number()
    }

    fn visit_i64<E: de::Error>(self, _: i64) -> Result<Self::Value, E> {
        self.visit_number()
    }

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<Self::Value, E> {
        self.visit_number()
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> Result<Self::Value, E> {
        self.visit_str(&truth.to_string())
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        self.visit_str("null")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let (key, depth) = (self.key, self.depth + 1);
        while let Some(item) = items.next_element_seed(Node { depth, ..self })? {
            let Some(text) = item else { continue };
            self.tell(|members, line, ledger| members.element(line, key, depth, &text, ledger))?;
        }
        self.stream.borrow_mut().members.close_list();
        Ok(None)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut object = Object::new(self.key, self.depth, self.stream.borrow().members.count);
        while let Some(key) = items.next_key::<String>()?.map(|key| shortened(&key)) {
            if let Some(text) = items.next_value_seed(Node { key: Some(&key), depth: 0, ..self })? {
                self.tell(|all, line, ledger| all.member(&mut object, line, key, text, ledger))?;
            }
        }
        self.tell(|members, _, ledger| members.close_object(&object, ledger))?;
        Ok(None)
    }
}

/// Reads from the latest line to the end of the file.
pub(super) fn read(lines: &mut Lines, ledger: &mut Ledger) -> Reading {
    let first_line = lines.latest().number;
    let (members, recent) = Default::default();
    let stream = RefCell::new(Stream { lines, ledger, members, given: 0, recent, fault: None });
    let root = Node { stream: &stream, key: None, depth: 0 };
    while stream.borrow_mut().find_document(first_line)? {
        let start = stream.borrow().lines.latest().number;
        if let Err(error) = root.deserialize(&mut serde_json::Deserializer::from_reader(root)) {
            // The parser counts lines from the start of the document.
            let place = format!(" at line {} column {}", error.line(), error.column());
            let cause = error.to_string().replace(&place, "");
            let state = if error.is_eof() { "cut short" } else { "malformed" };
            let stream = &mut *stream.borrow_mut();
            let line = stream.lines.latest().number.min(start + error.line() as u64 - 1);
            let cause = format!("the JSON is {state} ({cause})");
            return Err(stream.fault.take().unwrap_or(Fault::OfLine { line: Some(line), cause }));
        }
    }
    let Stream { members, ledger, .. } = stream.into_inner();
    members.finish(ledger)
}
