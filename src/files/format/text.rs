//! Finds the layout of a text file from its first data, and holds the rest to it.

use super::lines::{self, Line, MAX_LINE_BYTES};
use super::list::List;
use super::strict::Strict;
use super::titles;
use super::tokens::{Token, Tokens, number, short_number, trim_start};
use super::unpack::Input;
use super::{ReadOptions, Row, RowSink, bad_line};
use crate::base::error::Result;
use crate::base::limits::MAX_VALUE_N;
use crate::base::number::U256;

/// The most text that may pass with no value in it.
const MAX_IDLE_BYTES: usize = 1 << 24;
const MAX_TITLES: usize = 20;

enum Layout {
    Unknown,
    /// A first line such as `0, 1`, which may start a list or a table. The next line decides.
    Undecided {
        line: u64,
        numbers: [U256; 2],
    },
    /// An index and a value on each line.
    Pairs {
        uses_commas: bool,
    },
    /// One value on each line.
    Singles,
    List(List),
    Json,
}

/// Where the rows go.
pub(super) struct Rows<'a, 'b> {
    sink: &'a mut RowSink<'b>,
    idle_bytes: usize,
}

impl Rows<'_, '_> {
    #[inline]
    pub fn push(&mut self, line: u64, n: Option<U256>, value: U256) -> Result<()> {
        if let Some(n) = n.filter(|&n| n > MAX_VALUE_N) {
            return Err(bad_line(line, format_args!("the index {n} is above the limit of 2^48")));
        }
        self.idle_bytes = 0;
        (self.sink)(Row { line, n: n.map(|n| n.wrapping_to()), value })
    }
}

struct Parser<'a, 'b> {
    layout: Layout,
    rows: Rows<'a, 'b>,
    titles: Vec<u64>,
    /// Lines that ended in a backslash, as Mathematica breaks long ones.
    joined: Vec<u8>,
    line_limit: u64,
}

pub(super) fn read(
    input: Input,
    is_utf16: bool,
    options: ReadOptions,
    sink: &mut RowSink,
) -> Result<Vec<String>> {
    let line_limit = options.buffer_bytes.min(MAX_LINE_BYTES);
    let mut strict = options.strict_from.map(|first| Strict::new(first, is_utf16));
    let mut parser = Parser {
        layout: Layout::Unknown,
        rows: Rows { sink, idle_bytes: 0 },
        titles: Vec::new(),
        joined: Vec::new(),
        line_limit,
    };
    let mut last_line = 0;
    lines::for_each(input, line_limit, |line| {
        let pair = plain_pair(line.text);
        last_line = line.number;
        if let Some(strict) = &mut strict {
            strict.look_at(&line, pair.map(|(n, _)| n));
        }
        match (pair, &parser.layout) {
            (Some((n, value)), Layout::Pairs { .. }) => {
                parser.rows.push(line.number, Some(U256::from(n)), U256::from(value))
            }
            _ => parser.join(&line),
        }
    })?;
    let mut warnings = parser.finish(last_line)?;
    warnings.extend(strict.into_iter().flat_map(Strict::warnings));
    Ok(warnings)
}

/// The quick way through a line as we write it.
#[inline]
fn plain_pair(text: &[u8]) -> Option<(u128, u128)> {
    let space = text.iter().take(16).position(|&byte| byte == b' ')?;
    Some((short_number(&text[..space])?, short_number(&text[space + 1..])?))
}

/// The start of a line that is free of flaws.
#[derive(Default)]
struct Fields {
    numbers: [U256; 2],
    count: usize,
    has_brackets: bool,
    has_ellipsis: bool,
    ends_in_separator: bool,
}

fn fields(line: u64, tokens: Tokens) -> Result<Fields> {
    let mut fields = Fields::default();
    for token in tokens {
        let token = token.map_err(|flaw| bad_line(line, flaw))?;
        fields.ends_in_separator = token == Token::Separator;
        match token {
            Token::Number(number) => {
                fields.numbers.get_mut(fields.count).into_iter().for_each(|slot| *slot = number);
                fields.count += 1;
            }
            Token::Open | Token::Close => fields.has_brackets = true,
            Token::Ellipsis => fields.has_ellipsis = true,
            Token::Separator => {}
        }
    }
    Ok(fields)
}

/// Where a tab or a semicolon parts two fields, commas can only group digits.
fn separates_by_commas(text: &[u8]) -> bool {
    let text = text.trim_ascii();
    text.contains(&b',') && !text[..text.len() - 1].iter().any(|byte| b"\t;".contains(byte))
}

impl Parser<'_, '_> {
    fn join(&mut self, line: &Line) -> Result<()> {
        self.rows.idle_bytes += line.text.len() + 1;
        let text = titles::before_comment(line.text);
        let in_list = matches!(self.layout, Layout::List(_))
            || !self.joined.is_empty()
            || text.contains(&b'{');
        match text.strip_suffix(b"\\").filter(|_| in_list) {
            Some(start) => {
                self.joined.extend_from_slice(start);
                self.rows.idle_bytes -= start.len();
                if self.joined.len() as u64 > self.line_limit {
                    return Err(lines::too_long(line.number, self.line_limit));
                }
            }
            None if self.joined.is_empty() => self.line(line.number, text)?,
            None => {
                let mut whole = std::mem::take(&mut self.joined);
                whole.extend_from_slice(text);
                self.line(line.number, &whole)?;
            }
        }
        if self.rows.idle_bytes > MAX_IDLE_BYTES {
            return Err(bad_line(line.number, "no value has come for 16 MiB, which is the limit"));
        }
        Ok(())
    }

    fn line(&mut self, line: u64, text: &[u8]) -> Result<()> {
        let is_blank = Tokens::new(text, false).all(|token| matches!(token, Ok(Token::Separator)));
        if is_blank {
            return Ok(());
        }
        match &mut self.layout {
            Layout::Unknown => self.first_data(line, text),
            &mut Layout::Undecided { line: first_line, numbers: [first, second] } => {
                let Fields { numbers: [third, fourth], count, .. } =
                    fields(line, Tokens::new(text, false))?;
                // A list's values never fall.
                if count == 2 && (third == first + U256::ONE || fourth < third) {
                    self.layout = Layout::Pairs { uses_commas: true };
                    self.rows.push(first_line, Some(first), second)?;
                } else {
                    self.layout = Layout::List(List::default());
                    [first, second]
                        .into_iter()
                        .try_for_each(|value| self.rows.push(first_line, None, value))?;
                }
                self.line(line, text)
            }
            &mut Layout::Pairs { uses_commas } => {
                match fields(line, Tokens::new(text, !uses_commas && !is_bare_csv(text)))? {
                    Fields { numbers: [n, value], count: 2, has_ellipsis: false, .. } => {
                        self.rows.push(line, Some(n), value)
                    }
                    Fields { count: 0, .. } => Ok(()),
                    Fields { count, .. } => Err(bad_line(
                        line,
                        format_args!(
                            "expected an index and a value, as on the lines before, but found {count} number(s)"
                        ),
                    )),
                }
            }
            Layout::Singles => match fields(line, Tokens::new(text, true))? {
                Fields { numbers: [value, _], count: 1, .. } => self.rows.push(line, None, value),
                Fields { count: 0, .. } => Ok(()),
                Fields { count, .. } => Err(bad_line(
                    line,
                    format_args!(
                        "expected one value, as on the lines before, but found {count} numbers"
                    ),
                )),
            },
            Layout::List(list) => list.line(line, Tokens::new(text, false), &mut self.rows),
            Layout::Json => {
                let (n, value) = json_row(text)
                    .ok_or_else(|| bad_line(line, r#"expected a row like {"n":3,"value":"10"}"#))?;
                self.rows.push(line, Some(n), value)
            }
        }
    }

    fn first_data(&mut self, line: u64, text: &[u8]) -> Result<()> {
        if trim_start(text)
            .strip_prefix(b"{")
            .is_some_and(|rest| matches!(trim_start(rest), [b'"', b'a'..=b'z', ..]))
        {
            self.layout = Layout::Json;
            return self.line(line, text);
        }
        let text = titles::without_label(text);
        let uses_commas = separates_by_commas(text);
        let fields = match fields(line, Tokens::new(text, !uses_commas)) {
            Err(_) if self.titles.len() < MAX_TITLES && titles::is_title(text) => {
                self.titles.push(line);
                if titles::names_two_columns(line, text)? {
                    self.layout = Layout::Pairs { uses_commas };
                }
                return Ok(());
            }
            fields => fields?,
        };
        let [first, second] = fields.numbers;
        self.layout = match fields.count {
            _ if fields.has_brackets || fields.has_ellipsis => Layout::List(List::default()),
            1 if !uses_commas => Layout::Singles,
            2 if uses_commas && first == 0 && fields.ends_in_separator => {
                Layout::List(List::default())
            }
            2 if uses_commas && first <= 1 && second >= first => {
                self.layout = Layout::Undecided { line, numbers: fields.numbers };
                return Ok(());
            }
            2 => Layout::Pairs { uses_commas },
            _ => Layout::List(List::default()),
        };
        self.line(line, text)
    }

    fn finish(mut self, last_line: u64) -> Result<Vec<String>> {
        match self.layout {
            _ if !self.joined.is_empty() => {
                return Err(bad_line(
                    last_line,
                    "the file ends in a backslash, so it is cut short",
                ));
            }
            // The sequences start 0, 1 and 0, 0; no table starts at n = 0 with 1.
            Layout::Undecided { line, numbers } if numbers[0] == 0 => {
                numbers.into_iter().try_for_each(|value| self.rows.push(line, None, value))?
            }
            Layout::Undecided { line, numbers: [n, value] } => {
                self.rows.push(line, Some(n), value)?
            }
            Layout::List(list) => list.finish(last_line)?,
            _ => {}
        }
        Ok(self
            .titles
            .iter()
            .map(|line| format!("line {line} was read as a title or header"))
            .collect())
    }
}

/// `8,100` alone is an index and a value, even after lines that part them otherwise.
fn is_bare_csv(text: &[u8]) -> bool {
    text.trim_ascii().iter().all(|byte| byte.is_ascii_digit() || *byte == b',')
}

/// The `n` and `value` of a flat JSON object, in either order and with or without quotes.
fn json_row(text: &[u8]) -> Option<(U256, U256)> {
    fn bare(text: &[u8]) -> &[u8] {
        let text = text.trim_ascii();
        text.strip_prefix(b"\"").and_then(|text| text.strip_suffix(b"\"")).unwrap_or(text)
    }
    let members = trim_start(text).trim_ascii_end().strip_prefix(b"{")?.strip_suffix(b"}")?;
    let (mut n, mut value) = (None, None);
    for member in members.split(|&byte| byte == b',') {
        let (key, digits) = member.split_at(memchr::memchr(b':', member)?);
        let slot = match bare(key) {
            b"n" => &mut n,
            b"value" => &mut value,
            _ => return None,
        };
        if slot.replace(number(bare(&digits[1..]))?).is_some() {
            return None;
        }
    }
    n.zip(value)
}
