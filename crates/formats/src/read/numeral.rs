//! The value of one number, as people and programs write it.

use latrect_core::U256;
use latrect_core::unstable::job::number::parse;

/// Why a number is no term, as the end of a sentence.
pub(super) type Flaw = &'static str;

pub(super) const NOT_A_NUMBER: Flaw = "is not a number";
const FRACTION: Flaw = "is not a whole number";
/// Such as `1.192`.
const POINT_OR_GROUP: Flaw = "is ambiguous; write whole numbers without points";
const ROUNDED: Flaw = "was rounded, probably by a spreadsheet; export the original digits as text";
const TOO_LONG: Flaw = "is longer than any value; the limit is 77 digits";

/// The value of up to 38 digits.
#[inline]
pub(super) fn short_number(digits: &[u8]) -> Option<u128> {
    if digits.is_empty() || digits.len() > 38 {
        return None;
    }
    // Eight digits at once, of which the first `len` count.
    let eight = |word: &[u8; 8], len: u32| {
        let word = (u64::from_le_bytes(*word) ^ 0x3030_3030_3030_3030).unbounded_shl(64 - 8 * len);
        // A byte above 9 has its top bit set before or after adding 0x76.
        if (word | word.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 != 0 {
            return None;
        }
        let twos = (word * 10 + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
        Some(u128::from((fours & 0xffff) * 10_000 + (fours >> 32)))
    };
    let digit =
        |value: u64, byte: &u8| byte.is_ascii_digit().then(|| 10 * value + u64::from(byte - b'0'));
    let (head, words) = digits.as_rchunks::<8>();
    let start = match digits.first_chunk() {
        Some(word) => eight(word, head.len() as u32)?,
        None => head.iter().try_fold(0, digit)?.into(),
    };
    words.iter().try_fold(start, |value, word| Some(value * 100_000_000 + eight(word, 8)?))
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

pub(super) fn leading_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// The exact value of a token such as `1 192`, `44.0`, `1.30e+02` or R's `10L`. Its groups of
/// thousands must be sound, as `tokens` leaves them.
pub(super) fn whole(token: &str) -> Result<U256, Flaw> {
    if let Some(value) = number(token.as_bytes()) {
        return Ok(value);
    }
    if token.starts_with(['-', '−']) {
        return Err("is negative, and no index or count is");
    }
    // The suffixes of R and JavaScript.
    let token = token.strip_suffix(['L', 'n']).unwrap_or(token);
    let parts = token.split_once(['e', 'E']);
    let (mantissa, exponent) = parts.unwrap_or((token, "0"));
    let (units, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let is_grouped = |c: char| c.is_ascii_digit() || c.is_whitespace() || ",_'’\\{}".contains(c);
    let places: i32 = exponent.parse().map_err(|_| NOT_A_NUMBER)?;
    if !units.chars().all(is_grouped) || leading_digits(fraction) < fraction.len() {
        return Err(NOT_A_NUMBER);
    }
    if parts.is_none() && fraction.len() == 3 && !matches!(units, "" | "0") {
        return Err(POINT_OR_GROUP);
    }
    let places = usize::try_from(places).map_err(|_| FRACTION)?;
    // The digits must reach the units, or the rest are unknown.
    let (moved, below_one) = fraction.split_at_checked(places).ok_or(ROUNDED)?;
    if units.is_empty() || below_one.bytes().any(|digit| digit != b'0') {
        return Err(FRACTION);
    }
    let digits: Vec<u8> = units.bytes().chain(moved.bytes()).filter(u8::is_ascii_digit).collect();
    number(&digits).ok_or(TOO_LONG)
}

/// Like [`whole`], but `2^10` and R's `1e+05` are exact too.
pub(super) fn index(token: &str) -> Result<U256, Flaw> {
    let is_power = token.contains(['^', '*', 'e', 'E']) && !token.contains('.') && token.len() < 20;
    whole(token).or_else(|flaw| {
        is_power.then(|| parse(token).ok()).flatten().map(U256::saturating_from).ok_or(flaw)
    })
}

/// The two sides in a token such as `3x4`.
pub(super) fn sides(token: &str) -> Option<(&str, &str)> {
    token.split_once(['x', 'X', '×']).filter(|(_, k)| leading_digits(k.trim_start()) > 0)
}

/// How many integers a token holds: none in a fraction, a date, a time or a version, and two in a
/// grid or a range. A misspelt or rounded integer counts.
pub(super) fn integers(token: &str) -> usize {
    let token = token.trim_start_matches(['-', '−']);
    let is_date = token.matches(['-', '/', ':']).count() > 1;
    match whole(token) {
        Err(FRACTION | POINT_OR_GROUP) => 0,
        Err(NOT_A_NUMBER) if token.contains("..") || sides(token).is_some() => 2,
        Err(NOT_A_NUMBER) if is_date || token.contains('.') => 0,
        _ => 1,
    }
}
