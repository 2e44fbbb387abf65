//! A line as numbers, words and marks.

use super::numeral::{self, leading_digits};

/// What stands for bytes that are not UTF-8. It counts as a letter, so it parts no numbers.
pub(super) const UNDECODED: char = char::REPLACEMENT_CHARACTER;
/// These stand between thousands, and never between two numbers.
const SURE_GROUP_MARKS: [&str; 7] = ["_", "'", "’", "\u{2009}", "\u{202f}", "\\,", "{,}"];
const SEPARATORS: [&str; 3] = [",", " ", "\u{a0}"];

/// Which of the [`SEPARATORS`] stand between thousands, where three digits follow them.
#[derive(Clone, Copy)]
pub(super) enum Grouping {
    None,
    AllBut(&'static str),
    All,
}

impl Grouping {
    /// All but the mark that parts the first two numbers of `text`, if it has two.
    pub fn of(text: &str) -> Option<Self> {
        let mut numbers = tokens(text, Self::None).filter(|token| token.kind == Kind::Number);
        let gap = &text[numbers.next()?.end()..numbers.next()?.start];
        let separator = SEPARATORS.into_iter().find(|mark| gap.trim_start_matches(mark).is_empty());
        Some(separator.map_or(Self::All, Self::AllBut))
    }

    /// The mark that starts `text`, if it may stand between thousands.
    fn mark(self, text: &str) -> Option<&'static str> {
        let is_free = |mark: &&str| match self {
            Self::None => false,
            Self::AllBut(separator) => *mark != separator,
            Self::All => true,
        };
        let mut marks = SEPARATORS.into_iter().filter(is_free).chain(SURE_GROUP_MARKS);
        marks.find(|mark| text.starts_with(mark))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Digits with all that clings to them, as in `-1.5e3`, `2^10`, `3x4`, `1..9` or `12ms`.
    Number,
    /// Such as `value`, `np.int64`, `F(n)`, `A085582` or gp's `%1`.
    Word,
    Mark(char),
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// Spaces and LaTeX's commands are left out.
pub(super) fn tokens(text: &str, grouping: Grouping) -> impl Iterator<Item = Token<'_>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (end, &text[end..]);
            let first = rest.chars().next()?;
            let after = &rest[first.len_utf8()..];
            let is_sign = || !text[..start].ends_with(|c: char| c.is_alphanumeric() || c == '.');
            let (kind, len) = match first {
                '-' | '−' | '.' if leading_digits(after) > 0 && is_sign() => {
                    (Some(Kind::Number), first.len_utf8() + number_len(after, grouping))
                }
                '%' if leading_digits(after) > 0 => (Some(Kind::Word), 1 + leading_digits(after)),
                '\\' => (None, 1 + after.bytes().take_while(u8::is_ascii_alphabetic).count()),
                _ if first.is_numeric() => (Some(Kind::Number), number_len(rest, grouping)),
                _ if first.is_whitespace() => (None, first.len_utf8()),
                _ if is_letter(first) => (Some(Kind::Word), word_len(rest)),
                _ => (Some(Kind::Mark(first)), first.len_utf8()),
            };
            end += len;
            if let Some(kind) = kind {
                return Some(Token { kind, text: &rest[..len], start });
            }
        }
    })
}

/// The numbers and the words.
pub(super) fn unmarked(text: &str, grouping: Grouping) -> impl Iterator<Item = Token<'_>> {
    tokens(text, grouping).filter(|token| !matches!(token.kind, Kind::Mark(_)))
}

pub(super) fn numbers(text: &str) -> impl Iterator<Item = &str> {
    tokens(text, Grouping::None).filter(|token| token.kind == Kind::Number).map(|token| token.text)
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    tokens(text, Grouping::None).filter(|token| token.kind == Kind::Word).map(|token| token.text)
}

pub(super) fn count_integers(text: &str) -> usize {
    numbers(text).map(numeral::integers).sum()
}

/// Whether `text` may be skipped. A number with no word beside it may be a damaged term.
pub(super) fn is_remark(text: &str) -> bool {
    numbers(text).next().is_none() || words(text).next().is_some() && count_integers(text) == 0
}

/// The line without its comment.
pub(super) fn uncommented(text: &str) -> &str {
    // A spreadsheet's `3,#N/A` and `#,n,value` have no comment, and gp labels its results `%1`.
    let is_cell = |at: usize| text[..at].ends_with([',', ';']) && !text[at..].starts_with("# ");
    match text.trim_start().as_bytes() {
        [b'%', b'0'..=b'9', ..] | [b'#', b',' | b';', ..] => text,
        [b'%', ..] | [b'/', b'/', ..] | [b'\\', b'\\', b' ', ..] => "",
        _ => &text[..text.find('#').filter(|&at| !is_cell(at)).unwrap_or(text.len())],
    }
}

fn is_letter(letter: char) -> bool {
    letter.is_alphabetic() && !letter.is_numeric() || letter == UNDECODED
}

fn word_len(text: &str) -> usize {
    let (mut end, mut before) = (0, ' ');
    while let Some(next) = text[end..].chars().next() {
        let after = &text[end + next.len_utf8()..];
        // Only ASCII names take digits: Chinese puts no space between a word and a number.
        let goes_on = is_letter(next)
            || next.is_numeric() && before.is_ascii_alphanumeric()
            || "_.-".contains(next) && after.starts_with(|c: char| c.is_ascii_alphabetic());
        if !goes_on {
            break;
        }
        (end, before) = (end + next.len_utf8(), next);
    }
    let is_in_variables = |c: char| c.is_ascii_alphabetic() || c == ',' || c == ' ';
    let variables = text[end..].strip_prefix('(').map(|it| it.trim_start_matches(is_in_variables));
    variables.and_then(|rest| rest.strip_prefix(')')).map_or(end, |rest| text.len() - rest.len())
}

fn number_len(text: &str, grouping: Grouping) -> usize {
    let mut end = leading_digits(text);
    if (1..=3).contains(&end)
        && !text.starts_with('0')
        && let Some(mark) = grouping.mark(&text[end..])
    {
        while text[end..].strip_prefix(mark).is_some_and(|rest| leading_digits(rest) == 3) {
            end += mark.len() + 3;
        }
    }
    while let Some(len) = clinging_len(&text[end..]) {
        end += len;
    }
    end
}

/// The length of what goes on with the number before `rest`, if anything does.
fn clinging_len(rest: &str) -> Option<usize> {
    let joins = |mark: &&str| rest.strip_prefix(mark).is_some_and(|it| leading_digits(it) > 0);
    match (rest.chars().next()?, rest.as_bytes()) {
        (next, _) if next.is_ascii_alphanumeric() || next.is_numeric() || next == UNDECODED => {
            Some(next.len_utf8())
        }
        ('.', _) if !rest.starts_with("..") => Some(1),
        // One colon parts an index from its value, and two make a time.
        (':', [_, b'0'..=b'5', b'0'..=b'9', b':', b'0'..=b'5', ..]) => Some(4),
        _ => ["..", "**", "^", "*", "/", "+", "-", "×"].into_iter().find(joins).map(str::len),
    }
}
