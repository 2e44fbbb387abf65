//! Lists as programs print them: of values, of pairs, or of a matrix's rows.

use super::ledger::{FileLedger, bad_line};
use super::numeral::{leading_digits, short_number, trim_start};
use super::prose;
use super::thousands::Thousands;
use super::tokens::{Token, Tokens};
use latrect_core::U256;
use latrect_core::{Error, Result};

const MAX_BRACKETS: usize = 8;
/// The most numbers in a matrix's row, or after a `...`.
const MAX_HELD: usize = 64;
/// Terms rise, so a line with more values than this that do not is no list of them.
const MAX_FALLS: u32 = 1 << 20;
const AFTER_ELLIPSIS: &str =
    "more follows the \"...\", so the indices are unknown; write every term";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum ListShape {
    /// The first numbers are held until it is clear whether they are a pair.
    #[default]
    Unknown,
    Values,
    Tuples {
        width: usize,
    },
    /// Each row has one more value than the last. So many rows are whole.
    Triangle {
        rows: u64,
    },
}

#[derive(Default)]
pub(super) struct ListReader {
    shape: ListShape,
    /// What closes each open bracket, and whether it nests, which a wrapper's does not.
    brackets: Vec<(u8, bool)>,
    /// How deep the numbers lie.
    number_depth: Option<usize>,
    /// The numbers of the open tuple, or those after a `...`, with their lines.
    held: Vec<(u64, U256)>,
    after_arrow: bool,
    after_ellipsis: bool,
    /// Whether the bracket around the latest numbers has closed.
    has_ended: bool,
    has_remark: bool,
    thousands: Thousands,
    previous: U256,
    /// The latest value's line, and how many of its values did not rise.
    falls: (u64, u32),
}

fn second_list(line: u64, ledger: &FileLedger) -> Error {
    let column = ledger.options.column_setting();
    let way_out =
        format_args!("keep one list in a file, or for a matrix give the values' {column}");
    bad_line(line, format_args!("more follows the list's end; {way_out}"))
}

impl ListReader {
    /// For a triangle with a row on each line.
    pub fn of_triangle() -> Self {
        Self { shape: ListShape::Triangle { rows: 0 }, ..Self::default() }
    }

    /// Whether the list cannot go on, so that prose may follow.
    pub fn is_closed(&self) -> bool {
        self.brackets.is_empty() && (self.has_ended || self.has_remark)
    }

    pub fn is_empty(&self) -> bool {
        self.number_depth.is_none()
    }

    pub fn is_open(&self) -> bool {
        !self.brackets.is_empty()
    }

    fn depth(&self) -> usize {
        self.brackets.iter().filter(|(_, nests)| *nests).count()
    }

    pub fn line(&mut self, line: u64, text: &[u8], ledger: &mut FileLedger) -> Result<()> {
        let text = self.without_margin(line, trim_start(text), ledger)?;
        let refuse = |cause| Err(bad_line(line, cause));
        if !self.may_be_pairs(text) && !matches!(self.shape, ListShape::Triangle { .. }) {
            self.thousands.look_at(text, self.previous);
        }
        let mut tokens = Tokens::new(text, self.thousands.grouping);
        while let Some(token) = tokens.next() {
            match token.map_err(|flaw| bad_line(line, flaw))? {
                Token::Number(number) => self.number(line, number, ledger)?,
                Token::Semicolon if self.depth() > 0 => self.end_tuple(line, ledger)?,
                Token::Separator | Token::Semicolon => {}
                Token::Arrow if self.held.len() == 1 && self.shape != ListShape::Values => {
                    self.after_arrow = true;
                }
                Token::Arrow if self.is_closed() => {}
                Token::Arrow => return refuse("a colon or an arrow has no index before it"),
                Token::Ellipsis if matches!(self.shape, ListShape::Tuples { .. }) => {}
                Token::Ellipsis if self.after_ellipsis && !self.held.is_empty() => {
                    return refuse(AFTER_ELLIPSIS);
                }
                Token::Ellipsis => {
                    self.settle_on_values(ledger)?;
                    self.after_ellipsis = true;
                }
                Token::Open(b')')
                    if self.brackets.is_empty()
                        && self.number_depth.is_some()
                        && tokens
                            .clone()
                            .next()
                            .is_some_and(|next| matches!(next, Ok(Token::Text))) =>
                {
                    return self.remark(line, &tokens, ledger);
                }
                _ if self.brackets.len() == MAX_BRACKETS => {
                    return refuse("brackets nest too deep");
                }
                Token::Open(_) if self.depth() == 2 => {
                    return refuse("brackets nest more than two deep");
                }
                Token::Open(close) => {
                    // A second `[n, value]` shows that the first was no list of two values.
                    if self.has_ended && self.shape == ListShape::Unknown {
                        self.end_tuple(line, ledger)?;
                    }
                    self.brackets.push((close, true));
                }
                Token::Call => self.brackets.push((b')', false)),
                Token::Close(close) => self.close(line, close, ledger)?,
                Token::Text if self.has_ended && self.depth() == 0 => {
                    return self.remark(line, &tokens, ledger);
                }
                Token::Text => return Err(bad_line(line, tokens.stray_text())),
            }
        }
        Ok(())
    }

    /// Drops Mathematica's `>` before a continued line, and checks R's `[8]`.
    fn without_margin<'t>(
        &self,
        line: u64,
        text: &'t [u8],
        ledger: &FileLedger,
    ) -> Result<&'t [u8]> {
        match text {
            [b'>', rest @ ..] if self.brackets.last().is_some_and(|open| open.0 != b'>') => {
                Ok(rest)
            }
            [b'[', rest @ ..] if self.brackets.is_empty() => {
                let (digits, rest) = rest.split_at(leading_digits(rest));
                let rest = rest.strip_prefix(b"] ").map(trim_start);
                let (Some(place), Some(rest @ [b'0'..=b'9' | b'"', ..])) =
                    (short_number(digits), rest)
                else {
                    return Ok(text);
                };
                let next = ledger.place + self.held.len() as u64 + 1;
                if place != u128::from(next) {
                    let cause =
                        format_args!("it is marked [{place}], but starts with value {next}");
                    return Err(bad_line(line, cause));
                }
                Ok(rest)
            }
            _ => Ok(text),
        }
    }

    /// Whether this may be pairs, as in `{{5,130}, {6,313}}`, where no comma groups thousands.
    fn may_be_pairs(&self, text: &[u8]) -> bool {
        let opens = || {
            let end = text.iter().rposition(u8::is_ascii_digit).map_or(0, |last| last + 1);
            let is_open =
                |pair: &&[u8]| b"[{(".contains(&pair[0]) && !pair[1].is_ascii_alphabetic();
            text[..end].windows(2).filter(is_open).count()
        };
        self.shape != ListShape::Values
            && (opens() + self.depth() > 1
                || opens() > 0 && (!self.is_empty() || text.contains(&b';')))
    }

    fn number(&mut self, line: u64, number: U256, ledger: &mut FileLedger) -> Result<()> {
        let (refuse, depth) = (|cause| Err(bad_line(line, cause)), self.depth());
        if self.has_remark
            || self.has_ended && matches!(self.shape, ListShape::Unknown | ListShape::Values)
        {
            return Err(second_list(line, ledger));
        }
        if *self.number_depth.get_or_insert(depth) != depth {
            return match depth {
                0 => Err(second_list(line, ledger)),
                _ => refuse("the list mixes values with pairs"),
            };
        }
        let previous = std::mem::replace(&mut self.previous, number);
        let last_line = std::mem::replace(&mut self.falls.0, line);
        let is_new_line = last_line != line;
        if is_new_line
            && depth == 0
            && number < previous
            && self.shape == ListShape::Values
            && !ledger.options.may_fall
        {
            let cause = "read as one list, the values fall after this line; put # before any \
                         line that holds no terms";
            if last_line > 0 {
                ledger.doubt(last_line, ledger.place.saturating_sub(1), cause);
            }
        }
        // A second tuple that is longer than the first, which has one value, starts a triangle.
        if self.shape == (ListShape::Tuples { width: 1 })
            && self.held.len() == 1
            && ledger.place == 1
            && ledger.options.column.is_none()
        {
            self.shape = ListShape::Triangle { rows: 1 };
            self.held.drain(..).try_for_each(|(line, value)| ledger.push(line, None, value))?;
        } else if is_new_line && depth == 0 && matches!(self.shape, ListShape::Triangle { .. }) {
            self.end_tuple(line, ledger)?;
        }
        if matches!(self.shape, ListShape::Values | ListShape::Triangle { .. })
            && !self.after_ellipsis
        {
            let falls = number <= previous && !ledger.options.may_fall;
            self.falls.1 = if is_new_line { 0 } else { self.falls.1 } + u32::from(falls);
            if self.falls.1 > MAX_FALLS {
                return refuse("it is longer than the limit of 2^20 values that do not rise");
            }
            return ledger.push(line, None, number);
        }
        if self.held.len() == MAX_HELD {
            let column = ledger.options.column_setting();
            return Err(match self.shape {
                _ if self.after_ellipsis => bad_line(line, AFTER_ELLIPSIS),
                ListShape::Unknown => {
                    bad_line(line, format!("a list of values has no columns; leave out {column}"))
                }
                _ => second_list(line, ledger),
            });
        }
        self.held.push((line, number));
        self.has_ended = false;
        if std::mem::take(&mut self.after_arrow) {
            return self.end_tuple(line, ledger);
        }
        if self.held.len() > 2 && ledger.options.column.is_none() {
            self.settle_on_values(ledger)?;
        }
        Ok(())
    }

    fn settle_on_values(&mut self, ledger: &mut FileLedger) -> Result<()> {
        if self.shape != ListShape::Unknown {
            return Ok(());
        }
        self.shape = ListShape::Values;
        self.held.drain(..).try_for_each(|(line, value)| ledger.push(line, None, value))
    }

    fn close(&mut self, line: u64, close: u8, ledger: &mut FileLedger) -> Result<()> {
        let depth = self.depth();
        match self.brackets.pop() {
            Some((expected, nests)) if expected == close => {
                if nests && (depth == 2 || self.shape != ListShape::Unknown) {
                    self.end_tuple(line, ledger)?;
                }
                self.has_ended |= nests;
                Ok(())
            }
            _ => Err(bad_line(line, "a bracket closes that never opened")),
        }
    }

    fn end_tuple(&mut self, line: u64, ledger: &mut FileLedger) -> Result<()> {
        let width = self.held.len();
        match self.shape {
            ListShape::Values => {
                self.has_ended = true;
                return Ok(());
            }
            ListShape::Triangle { rows } => {
                let (len, next) = (ledger.place - rows * (rows + 1) / 2, rows + 1);
                if len != 0 && len != next {
                    let cause =
                        format_args!("row {next} of the triangle has {len} values, not {next}");
                    return Err(bad_line(line, cause));
                }
                self.shape = ListShape::Triangle { rows: rows + len / next };
                return Ok(());
            }
            _ if width == 0 => return Ok(()),
            ListShape::Unknown => self.shape = ListShape::Tuples { width },
            shape if shape == (ListShape::Tuples { width }) => {}
            _ => return Err(bad_line(line, "more follows that is not like the pairs before it")),
        }
        let column = match ledger.options.column.map(|column| (column, column.parse())) {
            None => width,
            Some((_, Ok(column))) if (1..=width).contains(&column) => column,
            Some((name, _)) => {
                let first = ledger.options.column_setting_to(1);
                let cause = format_args!("there is no column {name:?}; give {first} to {width}");
                return Err(bad_line(line, cause));
            }
        };
        let is_renumbered = ledger.options.column.is_some() && ledger.options.has_offset;
        let n = (column > 1 && !is_renumbered).then_some(self.held[0].1);
        let (line, value) = self.held[column - 1];
        for other in
            (1..=width).filter(|&at| at != column && (at > 1 || n.is_none()) && ledger.place == 0)
        {
            ledger.unchecked.member(line, &other.to_string(), "", b"");
        }
        self.held.clear();
        ledger.has_used_column = true;
        ledger.push(line, n, value)
    }

    /// Reads what follows the list on its line, such as `dtype=object)` or `n = 1..10)`.
    fn remark(&mut self, line: u64, tokens: &Tokens, ledger: &mut FileLedger) -> Result<()> {
        let claims = prose::claims(tokens.rest).map_err(|left| left.after_list(line))?;
        let count = |bracket| tokens.rest.iter().filter(|&&byte| byte == bracket).count();
        let closed = count(b')').saturating_sub(count(b'('));
        self.brackets.truncate(self.brackets.len().saturating_sub(closed));
        // Pairs may each have a remark.
        if matches!(self.shape, ListShape::Tuples { .. }) && claims.is_empty() {
            ledger.remark(line, tokens.rest);
        }
        self.has_remark = self.shape == ListShape::Values;
        ledger.claim(line, claims)
    }

    pub fn finish(mut self, last_line: u64, ledger: &mut FileLedger) -> Result<()> {
        if self.is_open() {
            let cause = "the list's bracket never closes, so the file is cut short";
            return Err(bad_line(last_line, cause));
        }
        if self.after_arrow
            || matches!(self.shape, ListShape::Tuples { .. }) && !self.held.is_empty()
        {
            return Err(bad_line(last_line, "a pair lacks its index or its value"));
        }
        self.settle_on_values(ledger)?;
        let Some(&(line, _)) = self.held.first() else {
            // `a(1..100) = 0, 1, 10, ...` does not claim to show them all.
            if self.after_ellipsis {
                ledger.findings.last = None;
            }
            return Ok(());
        };
        // A label's range tells how many values the `...` stands for.
        let range = ledger.findings.first.zip(ledger.findings.last);
        ledger.place = range
            .and_then(|(first, last)| (last.it + 1).checked_sub(first.it + self.held.len() as u64))
            .filter(|&place| place >= ledger.place && ledger.place > 0)
            .ok_or_else(|| bad_line(line, AFTER_ELLIPSIS))?;
        self.held.into_iter().try_for_each(|(line, value)| ledger.push(line, None, value))
    }
}
