//! Wildcards in the names of files, which the shells of Windows leave to the program.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

/// Replaces each pattern after `verify`, the one command that takes many files, by its matches in
/// order. A pattern with none stays, so that the error names it.
pub(super) fn expand(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut expanded = Vec::new();
    let mut takes_files = false;
    for argument in arguments {
        let mut found = if takes_files { paths_like(argument.as_ref()) } else { Vec::new() };
        takes_files |= argument == "verify";
        if found.is_empty() {
            expanded.push(argument);
        }
        found.sort();
        expanded.extend(found.into_iter().map(OsString::from));
    }
    expanded
}

/// The paths that exist and match `pattern`, if it has a wildcard. No name on Windows has one.
fn paths_like(pattern: &Path) -> Vec<PathBuf> {
    let (Some(folder), Some(last)) = (pattern.parent(), pattern.file_name()) else {
        return Vec::new();
    };
    let mut folders = paths_like(folder);
    let last_letters = letters(last);
    if !last_letters.iter().any(|letter| matches!(letter, '*' | '?')) {
        let paths = folders.into_iter().map(|folder| folder.join(last));
        return paths.filter(|path| path.exists()).collect();
    }
    if folders.is_empty() {
        folders.push(folder.into());
    }
    let mut found = Vec::new();
    for folder in folders {
        // The empty folder of a bare name cannot be listed.
        let entries = fs::read_dir(Path::new(".").join(&folder)).into_iter().flatten().flatten();
        let names = entries.map(|entry| entry.file_name());
        let matching = names.filter(|name| is_match(&last_letters, &letters(name)));
        found.extend(matching.map(|name| folder.join(name)));
    }
    found
}

/// Names on Windows ignore case.
fn letters(name: &std::ffi::OsStr) -> Vec<char> {
    name.to_string_lossy().to_lowercase().chars().collect()
}

/// As in a Unix shell, a wildcard does not match a leading dot, and so skips our partial files.
fn is_match(pattern: &[char], name: &[char]) -> bool {
    if name.first() == Some(&'.') && pattern.first() != Some(&'.') {
        return false;
    }
    // Whether the pattern so far matches the name's first `len` letters, for each `len`.
    let mut fits: Vec<bool> = (0..=name.len()).map(|len| len == 0).collect();
    for &wanted in pattern {
        let shortest = fits.iter().position(|&fits| fits);
        let extends = |len: usize| match wanted {
            '*' => shortest.is_some_and(|shortest| shortest <= len),
            _ => len > 0 && fits[len - 1] && (wanted == '?' || wanted == name[len - 1]),
        };
        fits = (0..=name.len()).map(extends).collect();
    }
    fits[name.len()]
}
