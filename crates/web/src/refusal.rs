//! Why the page does not do a job, and the command that would.

use latrect_core::Error;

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

    /// Refuses a job that does not fit, with the text of the page's `limit`.
    pub fn require(&self, fits: bool, limit: &str) -> Result<(), Refusal> {
        if fits { Ok(()) } else { Err(self.instead(limit)) }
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
