//! The fields of a form, and the settings that follow from them.

use std::sync::Arc;

use serde_json::Value;

use crate::Host;
use crate::refusal::Refusal;
use latrect_core::unstable::Dialect;
use latrect_core::{Options, Sequence};

/// A quarter of what a module can address, since its allocator reuses memory less well than a
/// system's.
const MEMORY_BYTES: u64 = 1 << 30;

pub struct Question {
    fields: Value,
    pub host: Arc<dyn Host>,
}

impl Question {
    pub fn new(fields: &str, host: Arc<dyn Host>) -> Self {
        Self { fields: serde_json::from_str(fields).unwrap_or_default(), host }
    }

    /// What the field holds, unless it is blank.
    pub fn text(&self, field: &str) -> Option<&str> {
        self.fields[field].as_str().map(str::trim).filter(|text| !text.is_empty())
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
        options
    }
}
