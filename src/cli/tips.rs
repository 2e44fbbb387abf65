//! The right spelling for natural mistakes on the command line.

use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue};
use clap::{Arg, Command};

use latrect_core::unstable::job::number;

/// Replaces clap's tip, which is to pass any unknown flag as a value, by one that helps.
pub(super) fn add(mut error: clap::Error, command: &Command, line: &[OsString]) -> clap::Error {
    let stray = error.get(ContextKind::InvalidSubcommand).or(error.get(ContextKind::InvalidArg));
    let Some(ContextValue::String(stray)) = stray else { return error };
    let words: Vec<_> = line.iter().map(|word| word.to_string_lossy()).collect();
    let subcommand = words.iter().skip(1).find(|word| command.find_subcommand(&***word).is_some());
    let is_number = |word: &str| number::parse(word).is_ok();
    let before = words.windows(2).rfind(|pair| pair[1] == *stray && is_number(&pair[0]));
    let tip = match (subcommand.map(|name| &**name), before.map(|pair| &pair[0])) {
        _ if stray.starts_with('-') => owners(command, stray),
        (None, _) if stray.starts_with(|first: char| first.is_ascii_digit()) => {
            Some(format!("write `latrect value {stray}`, or `latrect table N` for all up to N"))
        }
        (Some("draw"), Some(n)) if is_number(stray) => {
            Some(format!("for a grid, write {n}x{stray}"))
        }
        (Some(_), Some(first)) if is_number(stray) => {
            Some(format!("for a range, write {first}..{stray}"))
        }
        _ => return error,
    };
    error.remove(ContextKind::Suggested);
    if let Some(tip) = tip {
        error.remove(ContextKind::SuggestedArg);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

/// Names the subcommands that take `flag`, if there are any.
fn owners(command: &Command, flag: &str) -> Option<String> {
    let is_it = |argument: &Arg| {
        argument.get_long().is_some_and(|long| flag == format!("--{long}"))
            || argument.get_short().is_some_and(|short| flag == format!("-{short}"))
    };
    let owners = command.get_subcommands().filter(|owner| owner.get_arguments().any(is_it));
    let names: Vec<_> = owners.map(|owner| format!("`{}`", owner.get_name())).collect();
    (!names.is_empty()).then(|| format!("{flag} goes after {}", names.join(" or ")))
}
