//! Warnings of what the strict OEIS b-file format forbids.

use super::lines::Line;
use super::numeral::{number, short_number};

pub(super) struct Strict {
    next_n: u128,
    has_rows: bool,
    /// Each kind of fault, with its first line and its count.
    faults: Vec<(&'static str, u64, u64)>,
}

impl Strict {
    pub fn new(first_index: u64, has_mark: bool) -> Self {
        let faults = has_mark.then_some(("starts with a byte-order mark", 1, 1));
        Self { next_n: first_index.into(), has_rows: false, faults: faults.into_iter().collect() }
    }

    fn fault(&mut self, line: u64, fault: &'static str) {
        match self.faults.iter_mut().find(|known| known.0 == fault) {
            Some(known) => known.2 += 1,
            None => self.faults.push((fault, line, 1)),
        }
    }

    /// `n` is the line's index, if it is already known to be a strict row.
    #[inline]
    pub fn look_at(&mut self, line: &Line, n: Option<u64>) {
        match line.ahead().bytes().next() {
            Some(b'\n') => {}
            Some(_) => self.fault(line.number, "ends in CR or CRLF, not LF"),
            None => self.fault(line.number, "has no line end"),
        }
        let Some(n) = n.map(u128::from).or_else(|| self.index(line.number, line.text.as_bytes()))
        else {
            return;
        };
        if n != self.next_n {
            let fault = if self.has_rows {
                "has an index that does not rise by one"
            } else {
                "does not start at the sequence's first index"
            };
            self.fault(line.number, fault);
        }
        (self.next_n, self.has_rows) = (n + 1, true);
    }

    /// The index of any other line, if it is two numbers and a space.
    fn index(&mut self, line: u64, text: &[u8]) -> Option<u128> {
        if !text.is_ascii() {
            self.fault(line, "has characters outside ASCII");
        }
        let (index, value) = text.split_at(text.iter().position(|&byte| byte == b' ').unwrap_or(0));
        let n = number(value.get(1..).unwrap_or_default()).and(short_number(index));
        if n.is_none() && !matches!(text, [] | [b'#', ..]) {
            self.next_n += u128::from(text.trim_ascii().first().is_some_and(u8::is_ascii_digit));
            self.fault(line, "is not n, one space and the value");
        } else if n.is_some()
            && matches!((index, value), ([b'0', _, ..], _) | (_, [_, b'0', _, ..]))
        {
            self.fault(line, "has a leading zero");
        }
        n
    }

    pub fn warnings(self) -> impl Iterator<Item = String> {
        self.faults.into_iter().map(|(fault, line, count)| {
            let others = if count > 1 { format!(" ({count} lines in all)") } else { String::new() };
            format!("not a strict b-file: line {line} {fault}{others}")
        })
    }
}
