//! Labels of grids, such as `3x4` or `3 × 4`.

use super::numeral::{Flaw, cell_index, leading_digits, trim_start, undressed};
use latrect_core::U256;

/// The two sides at the start of `text`, and what follows them.
fn split(text: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let (n, rest) = text.split_at(leading_digits(text));
    // The second times sign is in a one-byte code page.
    let signs: [&[u8]; 5] = [b"x", b"X", "×".as_bytes(), b"\xd7", b"\\times"];
    let rest = trim_start(signs.iter().find_map(|sign| trim_start(rest).strip_prefix(*sign))?);
    let (k, rest) = rest.split_at(leading_digits(rest));
    (!n.is_empty() && !k.is_empty()).then_some((n, k, rest))
}

pub(super) fn sides(cell: &[u8]) -> Option<(U256, U256)> {
    let (n, k, _) = split(undressed(cell)).filter(|(.., rest)| rest.is_empty())?;
    cell_index(n).ok().zip(cell_index(k).ok())
}

/// The index in a cell, and the second side if it is a grid's label.
pub(super) fn index(cell: &[u8]) -> Result<(U256, Option<U256>), Flaw> {
    cell_index(cell)
        .map(|n| (n, None))
        .or_else(|flaw| sides(cell).map(|(n, k)| (n, Some(k))).ok_or(flaw))
}

/// A row such as `3 x 4: 20` as `3x4 20`, in which only spaces part the cells.
pub(super) fn tightened(text: &[u8]) -> Option<Vec<u8>> {
    let (n, k, rest) = split(trim_start(text))?;
    let rest = trim_start(rest);
    let marks: [&[u8]; 4] = [b":", b"=", b"->", b""];
    let value = trim_start(marks.iter().find_map(|mark| rest.strip_prefix(*mark))?);
    (leading_digits(value) > 0).then(|| [n, b"x", k, b" ", value].concat())
}
