//! A request with the fields of a form, and the settings that follow from them.

use std::sync::Arc;

use serde_json::Value;

use crate::Host;
use crate::refusal::{Command, Refusal};
use latrect_core::unstable::job::{Dialect, Isa};
use latrect_core::{Options, Sequence};

/// A quarter of what a module can address, since its allocator reuses memory less well than a
/// system's.
pub const MEMORY_BYTES: u64 = 1 << 30;

pub struct Question {
    pub request: Value,
    pub host: Arc<dyn Host>,
}

impl Question {
    pub fn new(request: &str, host: Arc<dyn Host>) -> Self {
        Self { request: serde_json::from_str(request).unwrap_or_default(), host }
    }

    pub fn job(&self) -> &str {
        self.request["job"].as_str().unwrap_or_default()
    }

    /// Starts a command line with the job's own field, as it was typed.
    pub fn command(&self, subcommand: &str) -> Command {
        Command::new(subcommand).argument(self.text(self.job()).unwrap_or_default())
    }

    /// Adds each of these fields that is set, as the option of its name.
    pub fn with_options(&self, command: Command, fields: &[&str]) -> Command {
        let add = |command: Command, field: &&str| {
            command.option(&format!("--{field}"), self.text(field))
        };
        fields.iter().fold(command, add)
    }

    /// What the field holds, unless it is blank.
    pub fn text(&self, field: &str) -> Option<&str> {
        self.request["fields"][field].as_str().map(str::trim).filter(|text| !text.is_empty())
    }

    pub fn is_ticked(&self, field: &str) -> bool {
        self.text(field).is_some()
    }

    pub fn required<T>(
        &self,
        field: &'static str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, Refusal> {
        parse(self.text(field).unwrap_or_default())
            .map_err(|cause| Refusal::new(Some(field), cause))
    }

    pub fn optional<T>(
        &self,
        field: &'static str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<Option<T>, Refusal> {
        self.text(field).map(|_| self.required(field, parse)).transpose()
    }

    pub fn sequence(&self) -> Result<Option<Sequence>, Refusal> {
        self.optional("sequence", |text| {
            text.parse::<Sequence>().map_err(|error| error.to_string())
        })
    }

    pub fn options(&self) -> Options {
        let mut options = Options::new()
            .memory(MEMORY_BYTES)
            .check(self.is_ticked("recompute"))
            .observer(self.host.clone());
        options.dialect = Dialect::Command;
        options.isa = (self.request["isRelaxed"] != true).then_some(Isa::PORTABLE);
        options
    }
}
