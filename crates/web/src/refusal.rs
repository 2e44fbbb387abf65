//! Why the page does not do a job, and the command that would.

use latrect_core::Error;
use latrect_core::unstable::job::number::TOO_LARGE;

pub type Answer = Result<serde_json::Value, Refusal>;

pub struct Refusal {
    /// The field that the message belongs beside. By default it is the form's main one.
    pub field: Option<&'static str>,
    pub message: String,
    /// There is one if the job is too large only for a browser.
    pub command: Option<String>,
}

impl Refusal {
    pub fn new(field: Option<&'static str>, message: String) -> Self {
        Self { field, message, command: None }
    }
}

/// A limit of the page, which is below the command's.
#[derive(Clone, Copy)]
pub struct Limit {
    pub most: u64,
    text: &'static str,
}

impl Limit {
    pub const SIDE: Self = Self { most: 1 << 32, text: "this page counts on sides up to 2^32" };
    pub const TABLE: Self = Self { most: 10_000_000, text: "this page computes tables up to 10^7" };
    pub const FILE: Self = Self { most: 50_000_000, text: "this page reads files up to 50 MB" };

    /// Names this limit in place of the command's, if a parser has refused a number for its size.
    pub fn reword(self, cause: String) -> String {
        if cause.starts_with(TOO_LARGE) { format!("{TOO_LARGE}; {}", self.text) } else { cause }
    }
}

/// The command line that does the same as the page.
pub struct Command(pub String);

impl Command {
    pub fn new(subcommand: &str) -> Self {
        Self(format!("latrect {subcommand}"))
    }

    /// With one more argument, quoted if a Unix shell would change it.
    pub fn argument(self, word: &str) -> Self {
        let is_plain = |letter: char| letter.is_alphanumeric() || "+,-./:^_".contains(letter);
        match word.chars().all(is_plain) {
            true => Self(format!("{} {word}", self.0)),
            false => Self(format!("{} '{}'", self.0, word.replace('\'', r"'\''"))),
        }
    }

    pub fn flag(self, name: &str, is_given: bool) -> Self {
        if is_given { self.argument(name) } else { self }
    }

    pub fn option(self, name: &str, value: Option<&str>) -> Self {
        match value {
            Some(value) => self.argument(name).argument(value),
            None => self,
        }
    }

    pub fn require(&self, size: u64, limit: Limit) -> Result<(), Refusal> {
        if size <= limit.most { Ok(()) } else { Err(self.instead(limit.text)) }
    }

    pub fn explain(&self, error: Error) -> Refusal {
        match error {
            Error::Memory { .. } => self.instead("this job needs more memory than the page takes"),
            error => Refusal::new(None, error.to_string()),
        }
    }

    fn instead(&self, limit: &str) -> Refusal {
        let message = format!("{limit}; the command goes further");
        Refusal { field: None, message, command: Some(self.0.clone()) }
    }
}
