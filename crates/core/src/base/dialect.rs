//! How a message names a setting or a call: as its reader would write it.

use std::fmt::Display;

use crate::base::sequence::Sequence;

/// The interface through which the user made the call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    Command,
    #[default]
    Rust,
    Python,
}

impl Dialect {
    /// `--offset`, `Options::offset` or `offset=`.
    pub fn setting(self, name: &str) -> String {
        match self {
            Self::Command => format!("--{name}"),
            Self::Rust => format!("Options::{name}"),
            Self::Python => format!("{name}="),
        }
    }

    /// `--offset 3`, `Options::offset(3)` or `offset=3`.
    pub fn setting_to(self, name: &str, value: impl Display) -> String {
        match self {
            Self::Command => format!("--{name} {value}"),
            Self::Rust => format!("Options::{name}({value})"),
            Self::Python => format!("{name}={value}"),
        }
    }

    /// Like [`Self::setting_to`], for a value that Rust and Python write in quotes.
    pub fn setting_to_text(self, name: &str, text: &str) -> String {
        match self {
            Self::Command => self.setting_to(name, text),
            Self::Rust | Self::Python => self.setting_to(name, format_args!("{text:?}")),
        }
    }

    /// The setting that chooses `sequence`.
    pub fn sequence(self, sequence: Sequence) -> String {
        match self {
            Self::Rust => self.setting_to("sequence", format_args!("Sequence::{sequence:?}")),
            Self::Command | Self::Python => self.setting_to_text("sequence", &sequence.to_string()),
        }
    }

    /// The call that makes or grows the store in `folder`, up to some `N`.
    pub fn table_into(self, folder: &str) -> String {
        let store = self.setting_to_text("store", folder);
        match self {
            Self::Command => format!("`latrect table N {store}`"),
            Self::Rust => format!("`latrect::table` and `{store}`"),
            Self::Python => format!("`latrect.table(N, {store})`"),
        }
    }

    /// `latrect verify`, `latrect::verify` or `latrect.verify`, in backticks.
    pub fn call(self, name: &str) -> String {
        match self {
            Self::Command => format!("`latrect {name}`"),
            Self::Rust => format!("`latrect::{name}`"),
            Self::Python => format!("`latrect.{name}`"),
        }
    }
}
