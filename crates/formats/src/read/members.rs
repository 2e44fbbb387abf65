//! What the members of JSON mean: records, an object by index, or arrays of indices and values.

use std::collections::VecDeque;

use super::columns::Columns;
use super::fault::{Reading, quoted, refuse};
use super::items::{Gap, Items};
use super::ledger::Ledger;
use super::{cells, names, oeis};

const MAX_MEMBERS: usize = 256;
const MAX_INDICES: usize = 1 << 18;
const UNPAIRED: &str = "the indices and the values do not pair up; write a record for each n";

/// A key or a scalar. The word keeps the start of a long one from passing for a number.
pub(super) fn shortened(text: &str) -> String {
    let end = text.floor_char_boundary(128);
    [&text[..end], if end < text.len() { " etc" } else { "" }].concat()
}

/// An object that is open.
pub(super) struct Object<'a> {
    /// The nearest key above it.
    key: Option<&'a str>,
    /// Whether it is a document, or stands in an array.
    is_item: bool,
    values_before: u64,
    /// The line, key and text of each scalar member whose key is no index.
    scalars: Vec<(u64, String, String)>,
}

impl<'a> Object<'a> {
    pub fn new(key: Option<&'a str>, depth: usize, values_before: u64) -> Self {
        Self { key, is_item: key.is_none() || depth > 0, values_before, scalars: Vec::new() }
    }
}

#[derive(Default)]
pub(super) struct Members {
    /// How many values have come, or wait among the items.
    pub count: u64,
    /// The keys of the latest record, and what they mean.
    record: Option<(Vec<String>, Columns)>,
    items: Items,
    /// An array of indices, less those whose values have come.
    indices: Option<VecDeque<u64>>,
}

/// Whether what stands under `key` is values. All that stands under none is.
fn holds_values(key: Option<&str>, ledger: &Ledger) -> bool {
    key.is_none_or(|key| names::value_rank(key, ledger.options.column).is_some())
}

/// Takes in a scalar that is not checked, as the next of a column.
fn leave(key: &str, text: &str, ledger: &mut Ledger) -> Reading {
    if text.contains(char::is_numeric) {
        // A long array of measures is no idle text.
        ledger.idle_bytes = 0;
        ledger.unchecked.note(quoted(key))?.add_to_sample(cells::integer(text).ok());
    }
    Ok(())
}

impl Members {
    /// Whether the latest record was `n` and `value` alone.
    pub fn has_plain_records(&self) -> bool {
        self.record.as_ref().is_some_and(|(keys, it)| keys == &["n", "value"] && it.is_plain())
    }

    fn count_value(&mut self, line: u64, key: Option<&str>, ledger: &mut Ledger) {
        if let Some(key) = key.filter(|_| self.count == 0) {
            ledger.take_values_from(line, key);
        }
        self.count += 1;
    }

    /// Takes in a scalar that lies `depth` arrays below `key`.
    pub fn element(
        &mut self,
        line: u64,
        key: Option<&str>,
        depth: usize,
        text: &str,
        ledger: &mut Ledger,
    ) -> Reading {
        let name = key.unwrap_or_default();
        if holds_values(key, ledger) {
            self.count_value(line, key, ledger);
            self.items.is_nested |= depth > 1;
            let Some(indices) = &mut self.indices else {
                return self.items.push(line, text, ledger);
            };
            let Some(n) = indices.pop_front() else { return refuse(UNPAIRED) };
            return Ok(ledger.push(line, Some(n), None, cells::value(text)?)?);
        }
        if names::index_rank(name).is_none() && names::side_rank(name).is_none() {
            return leave(name, text, ledger);
        }
        let indices = self.indices.get_or_insert_default();
        if indices.len() == MAX_INDICES {
            return refuse("an array has more than the limit of 2^18 indices; write records");
        }
        ledger.findings.reading = "the indices were read from their own array".into();
        indices.push_back(cells::index(text)?);
        Ok(())
    }

    /// Takes in the OEIS's string of terms.
    pub fn terms(&mut self, line: u64, text: &str, ledger: &mut Ledger) -> Reading {
        let mut terms = text.split_terminator(',');
        terms.try_for_each(|term| self.element(line, Some("data"), 1, term, ledger))?;
        self.close_list();
        Ok(())
    }

    pub fn close_list(&mut self) {
        self.items.gap = Gap::Bracket;
    }

    /// Takes in a scalar member of `object`.
    pub fn member(
        &mut self,
        object: &mut Object,
        line: u64,
        key: String,
        text: String,
        ledger: &mut Ledger,
    ) -> Reading {
        let index = key.starts_with(char::is_numeric).then(|| cells::index_and_side(&key).ok());
        match (index.flatten(), object.key.unwrap_or_default()) {
            (Some((n, k)), _) if holds_values(object.key, ledger) => {
                self.count_value(line, object.key, ledger);
                ledger.findings.reading = "the indices were read from the keys".into();
                return Ok(ledger.push(line, Some(n), k, cells::value(&text)?)?);
            }
            (Some(_), name) if names::index_rank(name).is_some() => return refuse(UNPAIRED),
            (Some(_), name) => return leave(name, &text, ledger),
            _ if object.scalars.len() < MAX_MEMBERS => object.scalars.push((line, key, text)),
            _ => return refuse("an object has more than the limit of 256 named members"),
        }
        Ok(())
    }

    pub fn close_object(&mut self, object: &Object, ledger: &mut Ledger) -> Reading {
        let keys: Vec<&str> = object.scalars.iter().map(|(_, key, _)| &key[..]).collect();
        let has_index = keys.iter().any(|key| names::index_rank(key).is_some());
        let has_value = keys.iter().any(|&key| holds_values(Some(key), ledger));
        let has_values_inside = self.count > object.values_before;
        let is_row = object.is_item && !has_values_inside;
        if has_index && !has_value && is_row {
            let advice = ledger.options.column_advice();
            return refuse(format_args!("a record has no key \"value\"; {advice}"));
        }
        if !has_value || !(has_index || is_row && holds_values(object.key, ledger)) {
            return labels(object, has_values_inside, ledger);
        }
        let texts: Vec<&str> = object.scalars.iter().map(|(.., text)| &text[..]).collect();
        let (_, columns) = match self.record.take().filter(|(known, _)| *known == keys) {
            Some(record) => self.record.insert(record),
            None => {
                let columns = Columns::new(object.scalars[0].0, &keys, &texts, ledger)?;
                self.record.insert((keys.into_iter().map(String::from).collect(), columns))
            }
        };
        self.count += 1;
        let line = object.scalars[columns.value].0;
        columns.row(line, &texts, ledger).map_err(|fault| fault.on_line(line))
    }

    pub fn finish(mut self, ledger: &mut Ledger) -> Reading {
        let advice = ledger.options.column_advice();
        match self.indices {
            _ if self.count == 0 => refuse(format_args!("no key is named for values; {advice}")),
            Some(left) if !left.is_empty() => refuse(UNPAIRED),
            _ => self.items.finish(ledger),
        }
    }
}

/// Reads the scalars of an object that is no record. `number` and `offset` are the OEIS's keys.
fn labels(object: &Object, has_values_inside: bool, ledger: &mut Ledger) -> Reading {
    for &(line, ref key, ref text) in &object.scalars {
        let sequence = match (&key[..], cells::index(text)) {
            ("number", Ok(number)) if has_values_inside => Some(format!("A{number:06}")),
            _ => names::sequence(text).filter(|_| !text.contains(' ')),
        };
        if sequence.is_some() {
            ledger.claim_sequences(line, sequence);
        } else if key == "offset" && !ledger.has_indices {
            ledger.claim_first(line, oeis::offset(text).map_err(|fault| fault.on_line(line))?);
        } else if !has_values_inside {
            leave(key, text, ledger)?;
        } else if text.contains(char::is_numeric) {
            ledger.unchecked.note(quoted(key))?;
        }
    }
    Ok(())
}
