//! The columns, keys and remarks that are not checked. A name alone never excuses their integers:
//! those must also look unlike the values that are checked.

use std::collections::HashMap;

use super::names::{self, Role};
use super::numeral::{cell_value, has_digits, is_ambiguous, is_fraction, number, undressed};
use super::prose;
use latrect_core::U256;

/// How many values, and how many numbers of each JSON array, are kept to be compared.
pub(super) const KEPT: usize = 256;
/// Any further columns count as one.
const MAX_COLUMNS: usize = 256;
const REMARKS: &str = "(remarks)";

/// A checked value, with its index if it has one.
pub(super) type Term = (Option<U256>, U256);

/// How the cells of one column compare with the values beside them.
#[derive(Default)]
pub(super) struct Tally {
    name: String,
    role: Role,
    /// Whether whole numbers are refused here, whatever they look like.
    needs_fractions: bool,
    whole: u64,
    fractions: u64,
    zeros: u64,
    /// Cells with a number among words, and those where that is a value too large for chance.
    texts: u64,
    quotes: u64,
    /// Whole numbers that equal the value; that equal one too large for chance; that have its size.
    equal: u64,
    striking: u64,
    alike: u64,
    /// Whole numbers that differ from the one before; that do not count on; that do not give `n`.
    changes: u64,
    miscounts: u64,
    strangers: u64,
    /// The latest cell and its value.
    latest: Option<(U256, U256)>,
    /// The first lines with a whole number, and with one that is not the value.
    first_line: u64,
    differing_line: Option<u64>,
    /// The first numbers of an array, which may come before the values. `None` is a fraction.
    held: Vec<(u64, Option<U256>)>,
    is_cut: bool,
}

fn is_within(factor: u8, a: U256, b: U256) -> bool {
    a.max(b) <= a.min(b).saturating_mul(U256::from(factor))
}

/// The whole number in a cell, where `11.000` is 11.
fn whole_number(cell: &[u8]) -> Option<U256> {
    cell_value(cell).ok().or_else(|| cell_value(undressed(cell).strip_suffix(b".000")?).ok())
}

impl Tally {
    pub fn add(&mut self, line: u64, cell: &[u8], term: Term) {
        if !has_digits(cell) {
            return;
        }
        if let Some(number) = whole_number(cell) {
            self.add_whole(line, number, term);
        } else if is_fraction(cell) || is_ambiguous(cell) {
            self.fractions += 1;
        } else if self.needs_fractions && prose::claims(cell).is_err() {
            self.add_whole(line, U256::MAX, term);
        } else {
            let mut numbers = cell.split(|byte| !byte.is_ascii_digit()).filter(|it| !it.is_empty());
            let only = numbers.next().filter(|_| numbers.next().is_none()).and_then(number);
            self.texts += 1;
            self.quotes += u64::from(only == Some(term.1) && term.1 >= 10);
            if only != Some(term.1) {
                self.differing_line.get_or_insert(line);
            }
        }
    }

    fn add_whole(&mut self, line: u64, cell: U256, (n, value): Term) {
        let latest = self.latest.replace((cell, value));
        // A shifted copy of the terms, or a related sequence, rises and falls with them.
        let follows = latest.is_some_and(|(last_cell, last_value)| {
            cell.min(value) >= 10
                && cell.cmp(&last_cell) == value.cmp(&last_value)
                && is_within(10, cell, value)
        });
        let gives = |n: U256| {
            let is_size = self.role == Role::Index && (cell.abs_diff(n) == 1 || cell == n * n);
            let is_exponent = |base: u8| cell < 50 && U256::from(base).pow(cell) == n;
            cell == n || is_size || [2, 3, 10].into_iter().any(is_exponent)
        };
        self.strangers += u64::from(!n.is_some_and(gives));
        self.whole += 1;
        self.zeros += u64::from(cell == 0);
        self.equal += u64::from(cell == value);
        self.striking += u64::from(cell == value && value >= 10);
        self.alike += u64::from(is_within(2, cell, value) || follows);
        if let Some((last, _)) = latest {
            self.changes += u64::from(cell != last);
            self.miscounts += u64::from(cell != last + U256::ONE);
        } else {
            self.first_line = line;
            self.miscounts += u64::from(self.needs_fractions && cell != 0);
        }
        if cell != value {
            self.differing_line.get_or_insert(line);
        }
    }

    /// Compares an array's numbers with the values at the same places, and with all of them.
    fn compare_held(&mut self, terms: &[Term]) {
        // One number beside several values is no column.
        if self.held.len() == 1 && terms.len() > 1 {
            return;
        }
        for ((line, number), &term) in
            std::mem::take(&mut self.held).into_iter().zip(terms.iter().cycle())
        {
            let Some(number) = number else {
                self.fractions += 1;
                continue;
            };
            let is_elsewhere = number != term.1 && terms.iter().any(|other| other.1 == number);
            self.striking += u64::from(is_elsewhere && number >= 10 && self.role != Role::Index);
            let is_near = |other: &&Term| number >= 100 && other.1.abs_diff(number) <= 2;
            let near = terms.iter().find(is_near).filter(|_| !is_elsewhere && number != term.1);
            self.add_whole(line, number, *near.unwrap_or(&term));
        }
    }

    /// Whether every number is the checked value beside it, and so is checked too.
    fn is_copy(&self) -> bool {
        self.whole > 0 && self.equal == self.whole + self.fractions + self.texts && !self.is_cut
    }

    fn counts_rows_or_gives_n(&self) -> bool {
        let may_count = self.role == Role::RowNumber || self.whole >= self.equal + 2;
        self.strangers == 0 || self.miscounts == 0 && self.whole > 1 && may_count
    }

    fn looks_like_terms(&self) -> bool {
        let (numbers, striking) =
            (self.whole + self.fractions + self.texts, self.striking + self.quotes);
        let is_constant = self.whole > 1 && self.changes == 0;
        let is_one_row_number = self.role == Role::RowNumber
            && self.whole == 1
            && self.latest.is_some_and(|(cell, _)| cell <= 1);
        let equals = 2 * self.equal > numbers
            // A zero may stand for a value that was not computed.
            || striking > 0 && 2 * striking >= numbers - self.zeros
            || striking > 2 && 20 * striking >= numbers;
        let resembles = 2 * self.alike > numbers || numbers == 2 && self.equal == 1;
        (equals || resembles && !is_constant)
            && !(self.quotes == 0 && self.counts_rows_or_gives_n()
                || is_one_row_number
                || self.is_copy())
    }
}

/// Why a file cannot pass as it is.
pub(super) enum Objection {
    /// A column of whole numbers that nothing accounts for.
    Unexplained(String),
    /// A column that its name would excuse, but that looks like the terms.
    Lookalike(String),
    LookalikeRemarks,
    /// A column of exponents that do not give `n`.
    FalseExponents(String),
    /// An array of the grids' second sides, which came too late to be used.
    LateSides(String),
}

#[derive(Default)]
pub(super) struct Unchecked {
    pub tallies: Vec<Tally>,
    /// Where each name is among the tallies. One name may have several parts.
    places: HashMap<(String, String), usize>,
    /// The first values.
    pub terms: Vec<Term>,
}

impl Unchecked {
    fn place(&mut self, name: &str, part: &str) -> usize {
        let mut key = (name.chars().take(60).collect::<String>(), part.chars().take(60).collect());
        if self.tallies.len() >= MAX_COLUMNS && !self.places.contains_key(&key) {
            key = ("...".into(), String::new());
        }
        *self.places.entry(key).or_insert_with_key(|(name, _)| {
            self.tallies.push(Tally {
                name: name.clone(),
                role: names::role(name),
                ..Tally::default()
            });
            self.tallies.len() - 1
        })
    }

    /// The place of the tally for the column `names[at]`, which comes after the values or not.
    pub fn column(&mut self, names: &[String], at: usize, is_after_values: bool) -> usize {
        let namesakes = names[..at].iter().filter(|name| **name == names[at]).count();
        let place = self.place(&names[at], &format!("column {namesakes}"));
        let tally = &mut self.tallies[place];
        tally.needs_fractions = match tally.role {
            Role::RowNumber => is_after_values && tally.name.is_empty(),
            role => !matches!(role, Role::Measure | Role::Index),
        };
        place
    }

    /// Takes in the first whole number of the remark on a row.
    pub fn remark(&mut self, line: u64, text: &[u8], term: Term) {
        let mut words = text.split(|byte| b" \t()[]=".contains(byte));
        if let Some(number) = words.find_map(whole_number) {
            let place = self.place(REMARKS, "");
            self.tallies[place].add_whole(line, number, term);
        }
    }

    /// Takes in a scalar from `part` of what stands under the JSON key `name`.
    pub fn member(&mut self, line: u64, name: &str, part: &str, text: &[u8]) {
        let place = self.place(name, part);
        let tally = &mut self.tallies[place];
        let words = || text.split(|byte| b", []".contains(byte)).filter(|word| !word.is_empty());
        let is_list = words().nth(2).is_some() && words().all(|word| word[0].is_ascii_digit());
        let (list, single) = if is_list { (Some(words()), None) } else { (None, Some(text)) };
        for cell in list.into_iter().flatten().chain(single).filter(|cell| has_digits(cell)) {
            if tally.held.len() == KEPT {
                return tally.is_cut = true;
            }
            let number = whole_number(cell);
            if number.is_some() || is_fraction(cell) || is_ambiguous(cell) {
                tally.held.push((line, number));
            }
        }
    }

    /// The gravest objection, with its line. Once the caller has chosen a column, the others may
    /// hold anything.
    pub fn judge(&mut self, has_chosen: bool) -> Option<(u64, Objection)> {
        let (mut lookalike, has_indices) = (None, self.terms.iter().any(|term| term.0.is_some()));
        for tally in &mut self.tallies {
            let is_array = !tally.held.is_empty();
            tally.compare_held(&self.terms);
            let line = tally.differing_line.unwrap_or(tally.first_line);
            let is_row_number = tally.name.is_empty() && tally.miscounts == 0;
            let name = tally.name.clone();
            if is_array && names::is_side(&name) && !tally.counts_rows_or_gives_n() {
                return Some((line, Objection::LateSides(name)));
            } else if has_chosen {
            } else if tally.needs_fractions && tally.whole > tally.fractions && !is_row_number {
                return Some((tally.first_line, Objection::Unexplained(name)));
            } else if names::is_among(&name, "power exponent") && tally.strangers > 0 && has_indices
            {
                lookalike.get_or_insert((tally.first_line, Objection::FalseExponents(name)));
            } else if tally.looks_like_terms() {
                let objection = match name == REMARKS {
                    true => Objection::LookalikeRemarks,
                    false => Objection::Lookalike(name),
                };
                lookalike.get_or_insert((line, objection));
            }
        }
        lookalike
    }

    /// Each name once.
    pub fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for tally in self.tallies.iter().filter(|tally| !tally.is_copy()) {
            if !names.contains(&tally.name) {
                names.push(tally.name.clone());
            }
        }
        names
    }
}
