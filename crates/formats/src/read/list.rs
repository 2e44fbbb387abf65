//! One list, as gp, Mathematica, Maple, Magma, Python, NumPy, R and Julia print it, or a triangle.

use super::fault::{Reading, misfit, quoted, refuse};
use super::items::{Gap, Items};
use super::ledger::Ledger;
use super::lines::{PART_BYTES, too_long};
use super::numeral;
use super::tokens::{Grouping, Kind, is_remark, tokens};

/// A token that ends further than this from a cut is the same whatever follows the cut.
const CUT_MARGIN: usize = 16;

#[derive(Default)]
pub(super) struct List {
    first_line: u64,
    items: Items,
    /// Fixed by the first line that has two numbers.
    grouping: Option<Grouping>,
    /// How many `[` and `{` are open.
    depth: u64,
    has_ended: bool,
    /// How many rows have come, if it is a triangle with a row on each line.
    rows: Option<u64>,
    /// The end of the latest line, if that was cut or ended in a backslash.
    carried: Option<String>,
    is_wrapped: bool,
}

/// R's `[8]` at the start of a line, and the numbers that follow it.
pub(super) fn split_place(text: &str) -> Option<(u64, &str)> {
    let (place, rest) = text.trim_start().strip_prefix('[')?.split_once("] ")?;
    Some((place.parse().ok()?, rest)).filter(|_| rest.contains(char::is_numeric))
}

/// The line without the backslash by which Maple and Mathematica wrap it.
pub(super) fn unwrapped(text: &str) -> Option<&str> {
    text.trim_end().strip_suffix('\\').filter(|rest| !rest.ends_with('\\'))
}

impl List {
    pub fn new(first_line: u64, is_triangle: bool) -> Self {
        Self { first_line, rows: is_triangle.then_some(0), ..Self::default() }
    }

    fn misfit(&self) -> Reading {
        misfit(if self.rows.is_some() { "triangle" } else { "list" }, self.first_line)
    }

    /// `is_cut` says that the line goes on in the next call.
    pub fn line(&mut self, line: u64, text: &str, is_cut: bool, ledger: &mut Ledger) -> Reading {
        // Mathematica goes on after an empty line and a `>`.
        let mut text = if self.is_wrapped { text.trim_start_matches([' ', '>']) } else { text };
        if let Some((place, rest)) = split_place(text).filter(|_| self.depth == 0) {
            if place != self.items.count + 1 {
                return self.misfit();
            }
            (text, self.has_ended) = (rest, false);
        }
        let is_outside = self.items.count > 0 && self.depth == 0 && self.carried.is_none();
        if text.trim().is_empty() || is_outside && is_remark(text) {
            return Ok(());
        } else if is_outside && self.has_ended {
            return self.misfit();
        }
        let wrapped = unwrapped(text).filter(|_| !is_cut);
        self.is_wrapped = wrapped.is_some();
        let text = self.carried.take().unwrap_or_default() + wrapped.unwrap_or(text);
        self.grouping = self.grouping.or_else(|| Grouping::of(&text));
        let margin = if is_cut { Some(CUT_MARGIN) } else { wrapped.and(Some(0)) };
        let mut tokens = tokens(&text, self.grouping.unwrap_or(Grouping::None));
        while let Some(token) = tokens.next() {
            if margin.is_some_and(|margin| token.end() + margin >= text.len()) {
                self.carried = Some(text[token.start..].into());
                return if text.len() - token.start > PART_BYTES { too_long() } else { Ok(()) };
            }
            match (token.kind, &text[token.end()..]) {
                (Kind::Number, _) => self.number(line, token.text, ledger)?,
                // The bracket of a call, as in `np.int64(0)`, groups nothing.
                (Kind::Word, after) if after.starts_with('(') => _ = tokens.next(),
                (Kind::Word, after) if after.starts_with('[') => {}
                (Kind::Word, _) if self.depth > 0 => {
                    return refuse(format_args!("{} is not a number", quoted(token.text)));
                }
                (Kind::Word, _) => self.has_ended |= self.items.count > 0,
                (Kind::Mark(mark), after) => self.mark(mark, after),
            }
        }
        self.carried = margin.map(|_| String::new());
        self.end_line()
    }

    fn end_line(&mut self) -> Reading {
        let count = self.items.count;
        let Some(row) = self.rows.map(|rows| rows + 1) else {
            let is_open = self.depth > 0 || self.carried.is_some();
            self.has_ended |= count > 0 && !is_open && self.items.gap == Gap::Space;
            return Ok(());
        };
        // Only the last row may be short.
        let full = row * (row + 1) / 2;
        (self.rows, self.items.gap, self.has_ended) = (Some(row), Gap::Bracket, count < full);
        if count > full { self.misfit() } else { Ok(()) }
    }

    fn number(&mut self, line: u64, number: &str, ledger: &mut Ledger) -> Reading {
        if self.has_ended {
            return if numeral::integers(number) > 0 { self.misfit() } else { Ok(()) };
        }
        if self.items.first_gap == Some(Gap::Comma) && number.contains(',') {
            return refuse(format_args!("{} may be one number or several", quoted(number)));
        }
        self.items.push(line, number, ledger)
    }

    fn mark(&mut self, mark: char, after: &str) {
        let items = &mut self.items;
        match mark {
            '[' | '{' | '(' | '<' => {
                items.is_nested |= items.count == 0 && items.gap == Gap::Bracket;
                items.gap = Gap::Bracket;
                self.depth += u64::from(matches!(mark, '[' | '{'));
            }
            ']' | '}' => {
                self.depth = self.depth.saturating_sub(1);
                items.gap = Gap::Space;
            }
            ',' => items.gap = items.gap.max(Gap::Comma),
            ';' => items.gap = items.gap.max(Gap::Semicolon),
            ':' | '=' | '>' | '↦' | '→' => items.is_nested |= items.count == 1,
            '…' | '⋮' => self.has_ended = true,
            _ => self.has_ended |= mark == '.' && after.starts_with('.'),
        }
    }

    pub fn finish(&mut self, ledger: &mut Ledger) -> Reading {
        if self.depth > 0 || self.carried.is_some() {
            return refuse("the list ends in a backslash or an open bracket, so it is cut short");
        }
        self.items.finish(ledger)
    }
}
