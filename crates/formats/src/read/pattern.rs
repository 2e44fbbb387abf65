//! Rows with no header, which all have the same words and as many numbers: `3 10`, `a(3) = 10`,
//! `3 ↦ 10` or `n=3 value=10`.

use super::columns::Columns;
use super::fault::{Reading, misfit, refuse};
use super::ledger::Ledger;
use super::tokens::{Grouping, Kind, is_remark, tokens, unmarked};
use super::{cells, names, numeral};

/// The first row.
pub(super) struct Pattern {
    text: String,
    /// Each word in lower case, and `None` for each number. Marks do not count.
    parts: Vec<Option<String>>,
    /// For each number, its name or else an empty one.
    pub names: Vec<String>,
    grouping: Grouping,
}

/// The name of each number: the word before `=` or `:`, or `n`, `k` and `F(n)` in `F(3, 4) = 20`.
fn names_in(text: &str, grouping: Grouping) -> Vec<String> {
    let (mut names, mut word, mut name) = (Vec::new(), String::new(), String::new());
    for token in tokens(text, grouping) {
        match token.kind {
            Kind::Word => (word, name) = (token.text.into(), String::new()),
            Kind::Mark('(' | '[' | '_') if name.is_empty() && names::is_function(&word) => {
                (word, name) = (word + "(n)", "n".into());
            }
            Kind::Mark('=' | ':') if name.is_empty() => name = std::mem::take(&mut word),
            Kind::Mark(',') if name.is_empty() && word.ends_with("(n)") => name = "k".into(),
            Kind::Mark(_) => {}
            Kind::Number => {
                if name.is_empty() {
                    word.clear();
                }
                names.push(std::mem::take(&mut name));
            }
        }
    }
    names
}

impl Pattern {
    pub fn of(text: &str) -> Self {
        let grouping = Grouping::of(text).unwrap_or(Grouping::All);
        let words = unmarked(text, grouping).map(|it| (it.kind == Kind::Word).then_some(it.text));
        let parts = words.map(|word| word.map(str::to_lowercase)).collect();
        Self { text: text.trim().into(), parts, names: names_in(text, grouping), grouping }
    }

    /// Whether it is three integers and spaces, as `latrect value` writes a grid: `n k value`.
    pub fn is_grid(&self) -> bool {
        self.parts.len() == 3 && self.text.chars().all(|c| c.is_ascii_digit() || c.is_whitespace())
    }

    /// Whether it names an index, a value, and every other integer.
    pub fn is_record(&self, column: Option<&str>) -> bool {
        let mut named = self.names.iter().zip(self.fit(&self.text).unwrap_or_default());
        self.names.iter().any(|name| names::index_rank(name).is_some())
            && self.names.iter().any(|name| names::value_rank(name, column).is_some())
            && named.all(|(name, it)| numeral::integers(it) <= usize::from(!name.is_empty()))
    }

    /// The numbers in `text`, if it has this pattern.
    pub fn fit<'a>(&self, text: &'a str) -> Option<Vec<&'a str>> {
        [Grouping::None, self.grouping].into_iter().find_map(|grouping| {
            let (mut found, mut numbers) = (unmarked(text, grouping), Vec::new());
            for part in &self.parts {
                match (part, found.next()?) {
                    (None, token) if token.kind == Kind::Number => numbers.push(token.text),
                    (Some(word), token) if *word == token.text.to_lowercase() => {}
                    _ => return None,
                }
            }
            found.next().is_none().then_some(numbers)
        })
    }
}

pub(super) struct PatternRows {
    first_line: u64,
    pattern: Pattern,
    columns: Columns,
}

impl PatternRows {
    pub fn new(line: u64, pattern: Pattern, ledger: &mut Ledger) -> Reading<Self> {
        if pattern.text == "0,1" {
            return refuse("these may be pandas' names of two columns; write n,value instead");
        }
        let is_grid = pattern.is_grid() && ledger.options.column.is_none();
        let names: Vec<&str> = pattern.names.iter().map(String::as_str).collect();
        let names = if is_grid { &["n", "k", "value"] } else { &names[..] };
        let first = pattern.fit(&pattern.text).unwrap_or_default();
        let columns = Columns::new(line, names, &first, ledger)?;
        if is_grid {
            ledger.findings.reading = "each row was read as a grid's sides and its value".into();
        }
        Ok(Self { first_line: line, pattern, columns })
    }

    /// Whether a row is just `width` numbers: a value, or an index and a value.
    pub fn is_plain(&self, width: usize) -> bool {
        self.columns.is_plain() && self.columns.width == width && self.pattern.parts.len() == width
    }

    pub fn line(&self, line: u64, text: &str, ledger: &mut Ledger) -> Reading {
        // In `8 1 192`, spaces both part the two numbers and group thousands.
        let spaced = || {
            let (n, value) = text.trim().split_once(' ').filter(|_| self.is_plain(2))?;
            cells::integer(value).is_ok().then(|| vec![n, value])
        };
        match self.pattern.fit(text).or_else(spaced) {
            Some(numbers) => self.columns.row(line, &numbers, ledger),
            None if is_remark(text) => Ok(()),
            None => misfit("rows", self.first_line),
        }
    }
}
