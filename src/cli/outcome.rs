//! How a run ends.

/// How a subcommand that ran to its end came out.
pub(super) enum Outcome {
    Done,
    FoundWrong,
}
