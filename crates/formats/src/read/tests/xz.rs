//! The xz decoder, on what XZ Utils writes.

use super::{U256, pairs, rows, xz};

/// The rows `n n` for n = 1..=120, in 12 streams of ten rows, with four zeros after each. XZ Utils
/// wrote them with `--check=crc32`, `--check=crc64`, `--check=sha256`, `--block-size=16`, and with
/// each of `--delta`, `--x86 --delta`, `--arm`, `--armthumb`, `--arm64`, `--powerpc`, `--ia64` and
/// `--sparc` before `--lzma2`.
const STREAMS: &[u8] = include_bytes!("checks-and-filters.xz");

#[test]
fn every_check_and_filter_is_read() {
    let expected: Vec<_> = (1..=120).map(|n| (Some(n), U256::from(n))).collect();
    assert_eq!(pairs(STREAMS), expected);
    assert_eq!(pairs(&xz(STREAMS)), expected);
}

#[test]
fn a_changed_bit_is_refused_or_changes_no_row() {
    let expected = rows(STREAMS).unwrap();
    for at in 6..STREAMS.len() {
        let mut damaged = STREAMS.to_vec();
        damaged[at] ^= 1 << (at % 8);
        assert!(rows(&damaged).ok().is_none_or(|rows| rows == expected), "byte {at}");
    }
}

#[test]
fn a_cut_is_called_damage_unless_it_falls_between_streams() {
    for len in 6..STREAMS.len() {
        let kept = &STREAMS[..len];
        let is_whole = kept.ends_with(b"YZ") || kept.ends_with(b"YZ\0\0\0\0");
        match rows(kept) {
            Ok(_) => assert!(is_whole, "{len} bytes"),
            Err(error) => assert!(error.to_string().contains("damaged or cut short"), "{error}"),
        }
    }
}
