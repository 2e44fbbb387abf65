//! Why the reading stops.

use std::fmt::Display;

use latrect_core::Error;

pub(super) enum Fault {
    /// A line is refused: the latest, unless `line` names an earlier one.
    OfLine { line: Option<u64>, cause: String },
    /// The file as a whole is refused, or the cause lies outside it.
    Other(Error),
}

pub(super) type Reading<T = ()> = Result<T, Fault>;

impl Fault {
    pub fn on_line(self, line: u64) -> Self {
        match self {
            Self::OfLine { cause, .. } => Self::OfLine { line: Some(line), cause },
            other => other,
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

#[cold]
pub(super) fn refuse<T>(cause: impl Display) -> Reading<T> {
    Err(Fault::OfLine { line: None, cause: cause.to_string() })
}

/// Refuses a line that has a number, but not the `shape` that line `first` has fixed.
pub(super) fn misfit<T>(shape: &str, first: u64) -> Reading<T> {
    refuse(format_args!(
        "it does not fit the {shape} from line {first}; put # before a remark, or before a title \
         with more than two integers"
    ))
}

pub(super) fn unreadable(cause: std::io::Error) -> Error {
    Error::Invalid(format!("it cannot be read to its end: {cause}"))
}

/// The start of a user's text, as messages print it.
pub(super) fn quoted(text: &str) -> String {
    let end = text.floor_char_boundary(80);
    format!("{:?}", [&text[..end], if end < text.len() { "..." } else { "" }].concat())
}
