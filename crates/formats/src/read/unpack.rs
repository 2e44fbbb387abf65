//! Takes off compression and UTF-16, by what the first bytes say.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;

use super::ledger::unreadable;
use latrect_core::unstable::Dialect;
use latrect_core::{Error, Result};

/// A b-file to `2^31` is smaller than this.
pub(super) const MAX_UNPACKED_BYTES: u64 = 1 << 37;
const MAX_PADDING_BYTES: usize = 1 << 26;
const MAX_WRAPPERS: usize = 3;

pub(super) type Input<'a> = Box<dyn Read + 'a>;

pub(super) enum Content<'a> {
    Text {
        text: Input<'a>,
        is_utf16: bool,
        /// Whether an xz decoder holds its dictionary while the text is read.
        has_dictionary: bool,
    },
    /// An `ABP2` table, from its magic on.
    Packed(Input<'a>),
}

/// A decoder whose errors name its format, and which fails at [`MAX_UNPACKED_BYTES`].
struct Unpacked<R> {
    decoder: R,
    kind: &'static str,
    dialect: Dialect,
    total: u64,
    /// The first error, repeated from then on: a decoder that has failed must not be read again.
    failure: Option<String>,
}

impl<'a, R: Read + 'a> Unpacked<R> {
    fn boxed(decoder: R, kind: &'static str, dialect: Dialect) -> Input<'a> {
        Box::new(Self { decoder, kind, dialect, total: 0, failure: None })
    }
}

impl<R> Unpacked<R> {
    fn fail(&mut self, cause: io::Error) -> io::Error {
        let text = match cause.kind() {
            ErrorKind::Interrupted => return cause,
            ErrorKind::OutOfMemory => format!(
                "unpacking the xz data needs more memory than is allowed; raise {}, or unpack it \
                 first",
                self.dialect.setting("memory")
            ),
            _ => format!("the {} data is damaged or cut short ({cause})", self.kind),
        };
        self.failure = Some(text.clone());
        io::Error::new(cause.kind(), text)
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(failure) = &self.failure {
            return Err(io::Error::other(failure.clone()));
        }
        // `XzReader` would take an empty read for the end of a block.
        if buffer.is_empty() {
            return Ok(0);
        }
        let len = self.decoder.read(buffer).map_err(|cause| self.fail(cause))?;
        self.total += len as u64;
        if self.total > MAX_UNPACKED_BYTES {
            return Err(io::Error::other("it unpacks to more than the limit of 128 GiB"));
        }
        Ok(len)
    }
}

/// The members of a gzip file, which zeros may follow, as tapes and some writers pad them.
struct GzipMembers<'a>(Option<GzDecoder<BufReader<Input<'a>>>>);

impl<'a> GzipMembers<'a> {
    fn new(input: Input<'a>) -> Self {
        Self(Some(GzDecoder::new(BufReader::new(input))))
    }
}

impl Read for GzipMembers<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.0 =
                self.0.take().filter(|_| has_more).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Skips zero bytes, and returns whether anything follows them.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    let mut skipped = 0;
    while skipped <= MAX_PADDING_BYTES {
        let bytes = input.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!bytes.is_empty());
        }
        input.consume(zeros);
        skipped += zeros;
    }
    Err(io::Error::other("more than the limit of 64 MiB of zeros follows it"))
}

/// What a file is and what to do with it, if its first bytes show that it holds no text of terms.
fn foreign(head: &[u8]) -> Option<&'static str> {
    let text = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    let text = text.trim_ascii_start().to_ascii_lowercase();
    let has = |part: &str| memchr::memmem::find(&text, part.as_bytes()).is_some();
    Some(match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "UTF-32 text; save it as UTF-8",
        [b'P', b'K', 3 | 5, 4 | 6, ..] => {
            "a zip archive or a spreadsheet workbook; unpack it, or save it as CSV"
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "an Excel spreadsheet workbook; save it as CSV",
        [b'B', b'Z', b'h', b'1'..=b'9', ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] => {
            "an archive packed with bzip2 or zstd; unpack it, or use gzip or xz"
        }
        [b'7', b'z', 0xbc, 0xaf, ..] => "a 7z archive; unpack it",
        [b'R', b'a', b'r', b'!', 0x1a, ..] => "a RAR archive; unpack it",
        [0x1f, 0x8b, ..] | [0xfd, b'7', b'z', ..] => return None,
        _ if matches!(head.get(257..263), Some(b"ustar\0" | b"ustar ")) => {
            "a tar archive; unpack it"
        }
        _ if head.starts_with(b"%PDF-") => "a PDF document; copy the terms into a text file",
        _ if head.starts_with(b"\x93NUMPY") => "a binary NumPy array; save it as text",
        _ if head.starts_with(b"PAR1\x15") => "a Parquet table; save it as CSV",
        _ if text.starts_with(b"version https://git-lfs") => {
            "a Git LFS pointer, not the data; fetch that with `git lfs pull`"
        }
        _ if !text.starts_with(b"<") => return None,
        _ if ["<!doctype html", "<html", "<head", "<body", "<title", "<h1"]
            .into_iter()
            .any(has) =>
        {
            "an HTML page, perhaps a server's error page; download the raw file"
        }
        _ if has("<?xml") => "an XML document or spreadsheet; save the terms as CSV",
        _ => return None,
    })
}

/// `decoder_bytes` bounds the memory of an xz decoder, which is mostly its dictionary.
pub(super) fn open(mut input: Input, mut decoder_bytes: u64, dialect: Dialect) -> Result<Content> {
    let refuse = |what: &str| Err(Error::Invalid(format!("it is {what}")));
    let mut has_dictionary = false;
    for _ in 0..=MAX_WRAPPERS {
        let mut head = Vec::new();
        input.by_ref().take(512).read_to_end(&mut head).map_err(unreadable)?;
        if let Some(what) = foreign(&head) {
            return refuse(what);
        }
        let whole = Box::new(Cursor::new(head.clone()).chain(input));
        let utf16 = move |whole, encoding| {
            let text = DecodeReaderBytesBuilder::new()
                .encoding(Some(encoding))
                .strip_bom(true)
                .build(whole);
            Ok(Content::Text { text: Box::new(text), is_utf16: true, has_dictionary })
        };
        input = match head[..] {
            [0x1f, 0x8b, ..] => Unpacked::boxed(GzipMembers::new(whole), "gzip", dialect),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                let limit_kib = u32::try_from(decoder_bytes >> 10).unwrap_or(u32::MAX);
                let streams = XzReader::new_mem_limit(BufReader::new(whole), true, limit_kib);
                // A layer inside this one is in memory at the same time.
                (decoder_bytes, has_dictionary) = (decoder_bytes / 4, true);
                Unpacked::boxed(streams, "xz", dialect)
            }
            [b'A', b'B', b'P', b'2', ..] => return Ok(Content::Packed(whole)),
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => return utf16(whole, UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => return utf16(whole, UTF_16BE),
            _ => return Ok(Content::Text { text: whole, is_utf16: false, has_dictionary }),
        };
    }
    refuse("compressed more than three times over; unpack it first")
}
