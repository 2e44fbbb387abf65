//! One number as people and programs write it, and the spaces around it.

use std::fmt;

use latrect_core::U256;

pub(super) const NOT_A_NUMBER: &str = "is not a number";
const NOT_WHOLE: &str = "is not a whole number";
const AMBIGUOUS: &str = "is ambiguous; write whole numbers without points";
const TOO_LONG: &str = "is longer than any value; the limit is 77 digits";
const ROUNDED: &str =
    "was rounded, probably by a spreadsheet; export the column as text, from the original digits";

/// Text that stands where a number should.
#[derive(Debug)]
pub(super) struct Flaw {
    text: String,
    cause: &'static str,
}

impl Flaw {
    pub fn new(text: &[u8], cause: &'static str) -> Self {
        let cause = match text {
            [b'-', b'0'..=b'9', ..] => "is negative, and no index or count is",
            _ => cause,
        };
        Self { text: String::from_utf8_lossy(&text[..text.len().min(40)]).into_owned(), cause }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "\"{}\" {}", self.text.escape_debug(), self.cause)
    }
}

/// The value of up to 38 digits.
#[inline]
pub(super) fn short_number(digits: &[u8]) -> Option<u128> {
    if digits.is_empty() || digits.len() > 38 {
        return None;
    }
    let (head, words) = digits.as_rchunks::<8>();
    let digit =
        |value: u64, byte: &u8| byte.is_ascii_digit().then(|| 10 * value + u64::from(byte - b'0'));
    let mut value = u128::from(head.iter().try_fold(0, digit)?);
    for &word in words {
        // Eight digits at once. A byte above 9 has its top bit set before or after adding 0x76.
        let word = u64::from_le_bytes(word) ^ 0x3030_3030_3030_3030;
        if (word | word.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 != 0 {
            return None;
        }
        let twos = (word * 10 + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
        value = value * 100_000_000 + u128::from((fours & 0xffff) * 10_000 + (fours >> 32));
    }
    Some(value)
}

/// The value of digits, if it fits.
pub(super) fn number(digits: &[u8]) -> Option<U256> {
    let append = |value: U256, digits: &[u8]| {
        let scale = U256::from(10_u128.pow(digits.len() as u32));
        value.checked_mul(scale)?.checked_add(U256::from(short_number(digits)?))
    };
    short_number(digits)
        .map(U256::from)
        .or_else(|| digits.chunks(38).try_fold(U256::ZERO, append).filter(|_| !digits.is_empty()))
}

pub(super) fn leading_digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The length of a space at the start of `text`, in UTF-8 or a one-byte code page. Byte-order marks
/// and the DOS end-of-file mark count too.
pub(super) fn space_len(text: &[u8]) -> Option<usize> {
    match text {
        [b' ' | b'\t' | 0x0c | 0x1a | 0xa0 | 0xca | 0xff, ..] => Some(1),
        [0xc2, 0xa0, ..] => Some(2),
        [0xe2, 0x80, 0x80..=0x8b | 0xaf, ..] | [0xe3, 0x80, 0x80, ..] | [0xef, 0xbb, 0xbf, ..] => {
            Some(3)
        }
        _ => None,
    }
}

pub(super) fn trim_start(mut text: &[u8]) -> &[u8] {
    while let Some(len) = space_len(text) {
        text = &text[len..];
    }
    text
}

pub(super) fn trim(text: &[u8]) -> &[u8] {
    let mut text = trim_start(text);
    // The longest space is tried first, since the last byte of one may be a space by itself.
    while let Some(len) =
        (1..=text.len().min(3)).rev().find(|&len| space_len(&text[text.len() - len..]) == Some(len))
    {
        text = &text[..text.len() - len];
    }
    text
}

pub(super) fn has_digits(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_digit)
}

/// Which marks may group thousands, of those that can also separate two numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Grouping {
    pub commas: bool,
    pub spaces: bool,
}

impl Grouping {
    pub const ANY: Self = Self { commas: true, spaces: true };

    fn mark_len(self, text: &[u8]) -> Option<usize> {
        match text {
            [b',', ..] => self.commas.then_some(1),
            [b'_' | b'\'', ..] => Some(1),
            [b'\\', b',', ..] => Some(2),
            [b'{', b',', b'}', ..] | [0xe2, 0x80, 0x99, ..] => Some(3),
            [b'\t', ..] => None,
            _ => space_len(text).filter(|_| self.spaces),
        }
    }

    /// The length of the digits at the start of `text`, with their groups of three.
    pub fn whole_len(self, text: &[u8]) -> usize {
        let mut end = leading_digits(text);
        if let Some(len) = self.mark_len(&text[end..]).filter(|_| (1..=3).contains(&end)) {
            let mark = &text[end..end + len];
            while text[0] != b'0'
                && text[end..].strip_prefix(mark).is_some_and(|rest| leading_digits(rest) == 3)
            {
                end += len + 3;
            }
        }
        end
    }
}

/// The number at the start of `text`, which is a digit, and what follows it.
pub(super) fn numeral(text: &[u8], grouping: Grouping) -> Result<(U256, &[u8]), &'static str> {
    let (whole, rest) = text.split_at(grouping.whole_len(text));
    let (fraction, rest) = match rest {
        [b'.', after @ ..] if after.first() != Some(&b'.') => after.split_at(leading_digits(after)),
        _ => (&[][..], rest),
    };
    let (exponent, rest) = match rest {
        [b'e' | b'E', b'-', b'0'..=b'9', ..] => return Err(NOT_WHOLE),
        [b'e' | b'E', b'+', after @ ..] | [b'e' | b'E', after @ ..] | [b'*', b'^', after @ ..] => {
            let (digits, rest) = after.split_at(leading_digits(after));
            (Some(short_number(digits).ok_or(NOT_A_NUMBER)?), rest)
        }
        // The suffixes of R, Python 2 and JavaScript.
        [b'L' | b'n', rest @ ..] => (None, rest),
        _ => (None, rest),
    };
    let (units, below_one) = match exponent {
        // The digits must reach the units, or the rest are unknown.
        Some(places) if places > fraction.len() as u128 => return Err(ROUNDED),
        None if fraction.len() == 3 && whole != b"0" => return Err(AMBIGUOUS),
        _ => fraction.split_at(exponent.unwrap_or(0) as usize),
    };
    if below_one.iter().any(|&digit| digit != b'0') {
        return Err(NOT_WHOLE);
    }
    if rest.first().is_some_and(u8::is_ascii_alphanumeric) {
        return Err(NOT_A_NUMBER);
    }
    let value = number(whole).filter(|_| units.is_empty()).or_else(|| {
        number(&whole.iter().chain(units).copied().filter(u8::is_ascii_digit).collect::<Vec<_>>())
    });
    Ok((value.ok_or(TOO_LONG)?, rest))
}

/// A cell without its quotes and its Markdown or LaTeX markup.
pub(super) fn undressed(mut cell: &[u8]) -> &[u8] {
    const DRESS: [(&str, &str); 16] = [
        ("\"", "\""),
        ("'", "'"),
        ("“", "”"),
        ("‘", "’"),
        ("=\"", "\""),
        ("$", "$"),
        ("*", "*"),
        ("`", "`"),
        ("{", "}"),
        ("\\(", "\\)"),
        ("\\num{", "}"),
        ("\\textbf{", "}"),
        ("\\mathbf{", "}"),
        ("\\texttt{", "}"),
        ("\\text{", "}"),
        // A spreadsheet's mark for text.
        ("'", ""),
    ];
    loop {
        cell = trim(cell);
        let inside = |(open, close): &(&str, &str)| {
            cell.strip_prefix(open.as_bytes())?.strip_suffix(close.as_bytes())
        };
        match DRESS.iter().find_map(inside) {
            Some(inner) => cell = inner,
            None => return cell,
        }
    }
}

/// The value of a cell that holds one number.
pub(super) fn cell_value(cell: &[u8]) -> Result<U256, Flaw> {
    if let Some(value) = short_number(cell) {
        return Ok(U256::from(value));
    }
    let cell = undressed(cell);
    let digits = cell.strip_prefix(b"+").unwrap_or(cell);
    if leading_digits(digits) == 0 {
        return Err(Flaw::new(cell, NOT_A_NUMBER));
    }
    let read = match numeral(digits, Grouping::ANY) {
        Ok((value, [])) => Ok(value),
        // A decimal comma.
        Ok((_, [b',', b'0'..=b'9', ..])) => {
            let pointed: Vec<u8> =
                digits.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect();
            numeral(&pointed, Grouping::ANY)
                .and_then(|(value, rest)| rest.is_empty().then_some(value).ok_or(NOT_A_NUMBER))
        }
        Ok(_) => Err(NOT_A_NUMBER),
        Err(cause) => Err(cause),
    };
    read.map_err(|cause| Flaw::new(cell, cause))
}

/// Like [`cell_value`], but `2^10` and R's `1e+05` are exact too.
pub(super) fn cell_index(cell: &[u8]) -> Result<U256, Flaw> {
    cell_value(cell).or_else(|flaw| {
        let text = String::from_utf8_lossy(undressed(cell));
        let is_power = text.len() < 20
            && (text.contains(['^', '*']) || text.contains(['e', 'E']) && !text.contains('.'));
        is_power
            .then(|| latrect_core::unstable::number::parse(&text.replace(['{', '}'], "")).ok())
            .flatten()
            .and_then(|index| U256::checked_from_limbs_slice(index.as_limbs()))
            .ok_or(flaw)
    })
}

/// Whether a cell is a number with a fractional part, which no term has.
pub(super) fn is_fraction(cell: &[u8]) -> bool {
    let cell = undressed(cell);
    cell_value(cell.strip_prefix(b"-").unwrap_or(cell)).is_err_and(|flaw| flaw.cause == NOT_WHOLE)
}

/// Whether a cell is like `1.192`, a fraction or a count of thousands.
pub(super) fn is_ambiguous(cell: &[u8]) -> bool {
    cell_value(cell).is_err_and(|flaw| flaw.cause == AMBIGUOUS)
}
