//! The `ABP2` table of D. Babichev and S. Babichev: second differences in bit planes.
//! `docs/formats.md` gives its layout.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use super::fault::unreadable;
use super::ledger::Ledger;
use super::numeral::number;
use super::unpack::{Input, MAX_UNPACKED_BYTES};
use crate::scratch::{scratch_failed, scratch_file};
use latrect_core::unstable::recompute::signed;
use latrect_core::{Error, MAX_TABLE_N, Result, U256};

/// How much of each plane is in memory at a time.
const SLICE_BYTES: usize = 1 << 14;

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("the packed table is malformed: {cause}"))
}

fn take<const N: usize>(input: &mut Input) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    match input.read_exact(&mut bytes) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Err(malformed("it ends within its header"))
        }
        read => read.map(|()| bytes).map_err(unreadable),
    }
}

/// No text of a sound header needs a second byte for its LEB128 length.
fn text(input: &mut Input) -> Result<Vec<u8>> {
    match take(input)? {
        [len @ 0..0x80] => (0..len).map(|_| take(input).map(|[byte]| byte)).collect(),
        _ => Err(malformed("a text in its header is longer than any value")),
    }
}

pub(super) fn read(mut input: Input, ledger: &mut Ledger) -> Result<()> {
    take::<4>(&mut input)?;
    let (rows, width) =
        (u64::from_le_bytes(take(&mut input)?), u16::from_le_bytes(take(&mut input)?));
    if rows > MAX_TABLE_N {
        return Err(malformed(format_args!(
            "its header promises {rows} rows, and the limit is 2^35"
        )));
    }
    // Second differences of F are never zero.
    if width > 128 || width == 0 && rows > 2 {
        return Err(malformed(format_args!(
            "its header gives a bit width of {width}, not 1 to 128"
        )));
    }
    let plane_bytes = rows.saturating_sub(2).div_ceil(8);
    let size = plane_bytes * u64::from(width);
    if size > MAX_UNPACKED_BYTES {
        return Err(malformed("its header promises more than the limit of 128 GiB"));
    }
    take::<1>(&mut input)?;
    text(&mut input)?;
    let first_value = |_| {
        number(&text(&mut input)?).ok_or_else(|| malformed("a value in its header is not a number"))
    };
    let first_values: Vec<U256> = (0..rows.min(2)).map(first_value).collect::<Result<_>>()?;
    let mut planes = spill(input, size, rows)?;

    ledger.findings.reading = "the indices are those of a packed table, from 1".into();
    let mut n = 0;
    let mut emit = |value| {
        n += 1;
        ledger.push(n, Some(n), None, value)
    };
    first_values.iter().copied().try_for_each(&mut emit)?;
    let [first, mut value] = first_values[..] else { return Ok(()) };
    let (mut step, mut slice) = (value - first, vec![0; SLICE_BYTES]);
    for start in (0..plane_bytes).step_by(SLICE_BYTES) {
        let slice = &mut slice[..(plane_bytes - start).min(SLICE_BYTES as u64) as usize];
        let mut codes = vec![[0_u8; 16]; 8 * slice.len()];
        // Eight planes at a time make one byte of each code.
        for byte in 0..usize::from(width).div_ceil(8) {
            let mut squares = vec![0_u64; slice.len()];
            for plane in 8 * byte..usize::from(width).min(8 * byte + 8) {
                let read = planes
                    .seek(SeekFrom::Start(plane as u64 * plane_bytes + start))
                    .and_then(|_| planes.read_exact(slice));
                read.map_err(scratch_failed)?;
                squares
                    .iter_mut()
                    .zip(&*slice)
                    .for_each(|(square, &bits)| *square |= spread(bits) << (plane % 8));
            }
            codes
                .iter_mut()
                .zip(squares.into_iter().flat_map(u64::to_le_bytes))
                .for_each(|(code, bits)| code[byte] = bits);
        }
        for &code in codes.iter().take((rows - 2 - 8 * start) as usize) {
            let code = u128::from_le_bytes(code);
            step += signed((code >> 1) as i128 ^ -((code & 1) as i128));
            value += step;
            emit(value)?;
        }
    }
    Ok(())
}

/// Bit `i` becomes the lowest bit of byte `i`.
fn spread(bits: u8) -> u64 {
    let picked = u64::from(bits).wrapping_mul(0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
    ((picked + 0x7f7f_7f7f_7f7f_7f7f) >> 7) & 0x0101_0101_0101_0101
}

/// The first row needs a bit of the last plane, so the planes go to a scratch file.
fn spill(input: Input, size: u64, rows: u64) -> Result<impl Read + Seek> {
    let (mut input, mut planes) = (input.take(size + 1), scratch_file());
    let (mut chunk, mut total) = (Vec::new(), 0);
    while input.by_ref().take(1 << 18).read_to_end(&mut chunk).map_err(unreadable)? > 0 {
        io::Write::write_all(&mut planes, &chunk).map_err(scratch_failed)?;
        total += chunk.len() as u64;
        chunk.clear();
    }
    match total.cmp(&size) {
        std::cmp::Ordering::Less => Err(malformed(format_args!(
            "its header promises {rows} rows in {size} bytes, but it holds only {total}"
        ))),
        std::cmp::Ordering::Greater => {
            Err(malformed(format_args!("more follows the {rows} rows that its header promises")))
        }
        std::cmp::Ordering::Equal => Ok(planes),
    }
}
