//! Which sequence a file is checked against: the caller's, else its label's, else its name's.

use crate::read::Findings;
use latrect_core::unstable::job::Dialect;
use latrect_core::{Error, Result, Sequence};

/// What a file's name says.
pub(super) struct FileName {
    /// The A-number in it.
    sequence: Option<String>,
    pub is_b_file: bool,
    dialect: Dialect,
}

fn known(a_number: &str) -> Option<Sequence> {
    Sequence::ALL.into_iter().find(|sequence| sequence.oeis() == a_number)
}

impl FileName {
    pub fn new(name: &str, dialect: Dialect) -> Self {
        let name = name.to_ascii_lowercase();
        let digits = |text: &str| text.len() == 6 && text.bytes().all(|byte| byte.is_ascii_digit());
        let ours = Sequence::numbered_in(&name);
        // The OEIS calls its files `b085582.txt`, `a085582_1.txt` and `A085582.seq`.
        let mut words = name.split(|letter: char| !letter.is_alphanumeric());
        let any = words.find_map(|word| word.strip_prefix(['a', 'b']).filter(|rest| digits(rest)));
        Self {
            sequence: ours
                .map(|ours| ours.oeis().into())
                .or(any.map(|digits| format!("A{digits}"))),
            is_b_file: name.strip_prefix('b').and_then(|rest| rest.get(..6)).is_some_and(digits),
            dialect,
        }
    }

    /// The sequence, as far as it is known before the file is read.
    pub fn guess(&self, asked: Option<Sequence>) -> Sequence {
        asked.or(self.sequence.as_deref().and_then(known)).unwrap_or_default()
    }

    /// Why the file cannot be checked, if its name alone decides and is of a sequence that we lack.
    pub fn refusal(&self, asked: Option<Sequence>) -> Option<Error> {
        self.sequence(asked, &mut Findings::default()).err()
    }

    pub fn sequence(&self, asked: Option<Sequence>, findings: &mut Findings) -> Result<Sequence> {
        let labels =
            findings.sequences.iter().map(|label| (format!("line {}", label.line), &label.it));
        let named = self.sequence.iter().map(|number| ("the file's name".into(), number));
        let claims: Vec<(String, &String)> = labels.chain(named).collect();
        let setting = self.dialect.setting("sequence");
        let (sequence, source) = match (asked, &claims[..]) {
            (Some(sequence), _) => (sequence, &setting[..]),
            (None, []) => return Ok(Sequence::default()),
            (None, [(place, number), (other_place, other), ..]) if findings.sequences.len() > 1 => {
                return Err(Error::Invalid(format!(
                    "{place} says {number}, but {other_place} says {other}; choose with {setting}"
                )));
            }
            (None, [(place, number), ..]) => {
                let lacking = || {
                    let ours = Sequence::ALL.map(Sequence::oeis).join(", ");
                    Error::Invalid(format!(
                        "{place} says {number}, which latrect does not compute; to check the \
                         file as one of {ours}, give {setting}"
                    ))
                };
                (known(number).ok_or_else(lacking)?, &place[..])
            }
        };
        let used = sequence.oeis();
        let overruled = claims.iter().filter(|(_, number)| *number != used);
        findings.warnings.extend(overruled.map(|(place, number)| {
            format!("{place} says {number}, but {source} says {used}, which was used")
        }));
        Ok(sequence)
    }
}
