//! The titles above the data, and the first line of data, which fixes the shape.

use super::cells;
use super::fault::{Reading, refuse};
use super::json::starts_json;
use super::ledger::Ledger;
use super::lines::Line;
use super::list::{self, List};
use super::names::a_number;
use super::oeis::{self, Entry};
use super::pattern::{Pattern, PatternRows};
use super::table::{Header, Table};
use super::tokens::{
    Grouping, Kind, count_integers, is_remark, numbers, tokens, uncommented, unmarked, words,
};

const MAX_TITLES: usize = 10_000;
/// How many lines are searched for the second row.
const LINES_AHEAD: usize = 100;

pub(super) enum Shape {
    Table(Table),
    Rows(PatternRows),
    /// With the length of the label before it.
    List(List, usize),
    Entry(Entry),
    Json,
}

#[derive(Default)]
pub(super) struct Opening {
    /// The latest title that may name columns.
    header: Option<Header>,
    titles: usize,
}

impl Opening {
    /// The shape, if `line` is the first of the data.
    pub fn line(&mut self, line: &Line, ledger: &mut Ledger) -> Reading<Option<Shape>> {
        let (number, text) = (line.number, uncommented(line.text));
        let shape = if !text.trim().is_empty() && starts_json(line.onward) {
            Some(Shape::Json)
        } else if oeis::starts_entry(line.text) {
            Some(Shape::Entry(Entry::new(number)))
        } else if let Some(first) = self.header.as_mut().and_then(|header| header.fit(line.text))
            && let Some(header) = self.header.take()
        {
            return Ok(Some(Shape::Table(Table::new(header, &first, ledger)?)));
        } else if text.trim().is_empty() {
            // "# A085582" is a label, and "# Compare A113751" is not.
            ledger.claim_sequences(number, words(line.text).next().and_then(a_number));
            return Ok(None);
        } else {
            shape_of(line, text, ledger)?
        };
        let mut header = None;
        if shape.is_none() {
            self.titles += 1;
            if self.titles > MAX_TITLES {
                return refuse("more than the limit of 10000 lines are titles");
            }
            note_integers("title", number, text, ledger)?;
            header = Header::new(number, text, ledger.options.column);
            if header.is_none() {
                ledger.claim_sequences(number, words(text).filter_map(a_number));
                return Ok(None);
            }
        }
        // In a header, only the values' column names the sequence. An unused one is just a title.
        if let Some(unused) = std::mem::replace(&mut self.header, header) {
            ledger.claim_sequences(unused.line, words(&unused.text).filter_map(a_number));
        }
        Ok(shape)
    }
}

/// Names a title or a label that holds an integer, and takes a range in it for the indices.
fn note_integers(what: &str, line: u64, text: &str, ledger: &mut Ledger) -> Reading {
    if count_integers(text) > 0 {
        ledger.unchecked.note(format!("the {what} on line {line}"))?;
    }
    let range = numbers(text).find_map(|number| number.split_once(".."));
    if let Some(first) = range.and_then(|(first, _)| cells::index(first).ok()) {
        ledger.claim_first(line, first);
    }
    Ok(())
}

/// The shape that starts with `text`, which is `line` less its comment, or `None` for a title.
fn shape_of(line: &Line, text: &str, ledger: &mut Ledger) -> Reading<Option<Shape>> {
    let (pattern, integers) = (Pattern::of(text), count_integers(text));
    let (label, body) = text.split_at(label_len(text));
    let ahead = line.ahead().split(['\n', '\r']).take(LINES_AHEAD);
    let next = ahead.map(uncommented).find(|text| integers > 0 && !is_remark(text));
    let (count, ends_in_comma) = (pattern.names.len(), text.trim_end().ends_with(','));

    let is_list = if pattern.is_record(ledger.options.column) {
        false
    } else if line.is_cut || stays_open(text, count) {
        true
    } else if next.is_some_and(|next| pattern.fit(next).is_some()) {
        ends_in_comma && count > 2 && words(text).next().is_none()
    } else if !line.ahead().contains(char::is_numeric) && is_short_list(body) {
        true
    } else if is_title(text) {
        return Ok(None);
    } else if count == 1 && next.is_some_and(|next| numbers(next).count() == 2) {
        return Ok(Some(Shape::List(List::new(line.number, true), 0)));
    } else {
        ends_in_comma || count_integers(body) > 2 && count > 2 && !pattern.is_grid()
    };
    let before_numbers = unmarked(text, Grouping::None).take_while(|it| it.kind == Kind::Word);
    ledger.claim_sequences(line.number, before_numbers.filter_map(|it| a_number(it.text)));
    if !is_list {
        return Ok(Some(Shape::Rows(PatternRows::new(line.number, pattern, ledger)?)));
    }
    ledger.claim_sequences(line.number, words(label).filter_map(a_number));
    note_integers("label", line.number, label, ledger)?;
    Ok(Some(Shape::List(List::new(line.number, false), label.len())))
}

/// A title has up to two integers and a word among its first two parts, or is a date or a rule.
fn is_title(text: &str) -> bool {
    let has_word = unmarked(text, Grouping::None).take(2).any(|token| token.kind == Kind::Word);
    match count_integers(text) {
        0 => words(text).next().is_some() || !text.contains('.') || is_remark(text),
        integers => has_word && integers <= 2,
    }
}

/// Whether a line with `count` numbers leaves a list open.
fn stays_open(text: &str, count: usize) -> bool {
    let is_unclosed = text.matches(['[', '{']).count() > text.matches([']', '}']).count();
    is_unclosed && (count > 0 || text.trim_end().ends_with(['[', '{']))
        || count > 0 && list::unwrapped(text).is_some()
        || list::split_place(text).is_some_and(|(place, _)| place == 1)
}

/// Whether a file's only numbers, such as `0, 1` or `[0, 1]`, are values and not a row.
fn is_short_list(body: &str) -> bool {
    count_integers(body) > 1 && (body.contains(", ") || body.contains(['[', '{']))
}

/// The length of a label such as `Out[1]=` or `a(7..9) =`: up to the last `=` or `:` outside
/// brackets, if that could be a title.
fn label_len(text: &str) -> usize {
    let (mut depth, mut len) = (0, 0);
    for token in tokens(text, Grouping::None) {
        match token.kind {
            Kind::Mark('(' | '[' | '{') => depth += 1,
            Kind::Mark(')' | ']' | '}') => depth -= 1,
            Kind::Mark('=' | ':') if depth == 0 => len = token.end(),
            _ => {}
        }
    }
    if is_title(&text[..len]) { len } else { 0 }
}
