//! Takes off compression, by what the first bytes say.

use std::io::{self, BufReader, Cursor, ErrorKind, Read};

use encoding_rs::Encoding;
use flate2::read::MultiGzDecoder;
use lzma_rust2::XzReader;

use super::fault::unreadable;
use latrect_core::unstable::job::Dialect;
use latrect_core::{Error, Result};

/// A b-file to `2^31` is smaller than this.
pub(super) const MAX_UNPACKED_BYTES: u64 = 1 << 37;
const MAX_WRAPPERS: usize = 3;
/// How a file that holds no text of terms starts, in either case, and what to do with it.
const FOREIGN: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet workbook; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel spreadsheet workbook; save it as CSV"),
    (b"BZh9", "packed with bzip2; unpack it, or use gzip or xz"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it, or use gzip or xz"),
    (b"%PDF-", "a PDF document; copy the terms into a text file"),
    (b"version https://git-lfs", "a Git LFS pointer, not the data; fetch that with `git lfs pull`"),
    (b"<!doctype", "an HTML page, perhaps a server's error page; download the raw file"),
    (b"<html", "an HTML page, perhaps a server's error page; download the raw file"),
];

pub(super) type Input<'a> = Box<dyn Read + 'a>;

pub(super) enum Content<'a> {
    /// With whether a byte-order mark starts it.
    Text(Input<'a>, bool),
    /// An `ABP2` table, from its magic on.
    Packed(Input<'a>),
}

/// A decoder whose errors name its format, and which fails at [`MAX_UNPACKED_BYTES`].
struct Unpacked<'a> {
    decoder: Input<'a>,
    kind: &'static str,
    dialect: Dialect,
    total: u64,
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // `XzReader` would take an empty read for the end of a block.
        if buffer.is_empty() {
            return Ok(0);
        }
        let len = self.decoder.read(buffer).map_err(|cause| {
            let text = match cause.kind() {
                ErrorKind::OutOfMemory => format!(
                    "the xz data needs more memory than is allowed; raise {}, or unpack it first",
                    self.dialect.setting("memory")
                ),
                _ => format!("the {} data is damaged or cut short ({cause})", self.kind),
            };
            io::Error::new(cause.kind(), text)
        })?;
        self.total += len as u64;
        if self.total > MAX_UNPACKED_BYTES {
            return Err(io::Error::other("it unpacks to more than the limit of 128 GiB"));
        }
        Ok(len)
    }
}

/// `decoder_bytes` bounds the memory of an xz decoder, which is mostly its dictionary.
pub(super) fn open(mut input: Input, mut decoder_bytes: u64, dialect: Dialect) -> Result<Content> {
    for _ in 0..=MAX_WRAPPERS {
        let mut head = Vec::new();
        input.by_ref().take(512).read_to_end(&mut head).map_err(unreadable)?;
        let start = head.trim_ascii_start().to_ascii_lowercase();
        if let Some((_, it)) =
            FOREIGN.iter().find(|it| start.starts_with(&it.0.to_ascii_lowercase()))
        {
            return Err(Error::Invalid(format!("it is {it}")));
        }
        let whole = Box::new(Cursor::new(head.clone()).chain(input));
        let (decoder, kind): (Input, _) = match head[..] {
            [0x1f, 0x8b, ..] => (Box::new(MultiGzDecoder::new(whole)), "gzip"),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                let limit_kib = u32::try_from(decoder_bytes >> 10).unwrap_or(u32::MAX);
                // A layer inside this one is in memory at the same time.
                decoder_bytes /= 4;
                (Box::new(XzReader::new_mem_limit(BufReader::new(whole), true, limit_kib)), "xz")
            }
            [b'A', b'B', b'P', b'2', ..] => return Ok(Content::Packed(whole)),
            _ => return Ok(Content::Text(whole, Encoding::for_bom(&head).is_some())),
        };
        input = Box::new(Unpacked { decoder, kind, dialect, total: 0 });
    }
    Err(Error::Invalid("it is compressed more than three times over; unpack it first".into()))
}
