//! Values one after another, with or without brackets, or bracketed pairs `[n, value]`.

use super::bad_line;
use super::text::Rows;
use super::tokens::{Token, Tokens};
use crate::base::error::Result;
use crate::base::number::U256;

#[derive(Default)]
pub(super) struct List {
    depth: u8,
    /// The numbers of the open pair.
    pair: Vec<U256>,
    holds_pairs: Option<bool>,
    has_ended: bool,
}

impl List {
    pub fn line(&mut self, line: u64, tokens: Tokens, rows: &mut Rows) -> Result<()> {
        let refuse = |cause| Err(bad_line(line, cause));
        for token in tokens {
            match token.map_err(|flaw| bad_line(line, flaw))? {
                Token::Separator => {}
                Token::Ellipsis => self.has_ended = true,
                Token::Number(_) | Token::Open if self.has_ended => {
                    return refuse(
                        "more follows the list's end or its \"...\", so the indices are unknown",
                    );
                }
                Token::Number(number) => {
                    if *self.holds_pairs.get_or_insert(self.depth == 2) != (self.depth == 2) {
                        return refuse("the list mixes values with pairs");
                    }
                    match self.depth {
                        2 if self.pair.len() == 2 => {
                            return refuse("a pair has more than an index and a value");
                        }
                        2 => self.pair.push(number),
                        _ => rows.push(line, None, number)?,
                    }
                }
                Token::Open if self.depth == 2 => {
                    return refuse("brackets nest more than two deep");
                }
                Token::Open => self.depth += 1,
                Token::Close => {
                    match (self.depth, &self.pair[..]) {
                        (0, _) => return refuse("a bracket closes that never opened"),
                        (1, _) => self.has_ended = true,
                        (_, &[n, value]) => rows.push(line, Some(n), value)?,
                        _ => return refuse("a pair lacks its index or its value"),
                    }
                    self.pair.clear();
                    self.depth -= 1;
                }
            }
        }
        Ok(())
    }

    pub fn finish(&self, last_line: u64) -> Result<()> {
        if self.depth > 0 {
            return Err(bad_line(
                last_line,
                "the list's bracket never closes, so the file is cut short",
            ));
        }
        Ok(())
    }
}
