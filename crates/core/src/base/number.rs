//! Numbers and sizes as people type and read them.

use std::fmt;

/// An unsigned integer of 256 bits, from the `ruint` crate. `F(2^48)` has 195.
pub type U256 = ruint::aliases::U256;

/// The widest number that can be typed.
pub type Typed = ruint::aliases::U4096;

const SPELLINGS: &str =
    "write a whole number such as 1000000, 1_000_000, 1e6, 2.5e6, 2^20 or 2^20+1";
pub const TOO_LARGE: &str = "the number is too large";

/// Parses exactly a sum or difference of terms like `1,000`, `2.5e6`, `2^20` and `3*2**20`.
pub fn parse(text: &str) -> Result<Typed, String> {
    let text = text.trim().to_ascii_lowercase().replace("**", "^").replace("e+", "e");
    if text.starts_with('-') {
        return Err("the number must not be negative".into());
    }
    let (mut added, mut subtracted) = (Typed::ZERO, Typed::ZERO);
    for run in text.strip_prefix('+').unwrap_or(&text).split('+') {
        for (index, term) in run.split('-').enumerate() {
            let side = if index == 0 { &mut added } else { &mut subtracted };
            *side = side.checked_add(product(term)?).ok_or(TOO_LARGE)?;
        }
    }
    added.checked_sub(subtracted).ok_or_else(|| "the number must not be negative".into())
}

fn product(term: &str) -> Result<Typed, String> {
    term.split('*').try_fold(Typed::ONE, |product, factor| {
        let factor = match factor.split_once('^') {
            Some((base, exponent)) => power(scientific(base)?, scientific(exponent)?)?,
            None => scientific(factor)?,
        };
        Ok(product.checked_mul(factor).ok_or(TOO_LARGE)?)
    })
}

fn power(base: Typed, exponent: Typed) -> Result<Typed, String> {
    if exponent > Typed::BITS {
        return Err(TOO_LARGE.into());
    }
    Ok(base.checked_pow(exponent).ok_or(TOO_LARGE)?)
}

fn scientific(text: &str) -> Result<Typed, String> {
    let text = text.trim();
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    // In much of the world this is a thousand, and in the rest it is one.
    if fraction.len() == 3 && mantissa == text {
        return Err(format!("a point does not group digits; {SPELLINGS}"));
    }
    digits(fraction)?;
    let (whole, fraction) = (ungrouped(whole)?, fraction.trim_end_matches('0'));
    digits(&whole)?;
    let zeros = digits(exponent)?
        .checked_sub(Typed::from(fraction.len()))
        .ok_or("the number must be whole")?;
    Ok(digits(&(whole + fraction))?.checked_mul(power(Typed::from(10), zeros)?).ok_or(TOO_LARGE)?)
}

/// Drops underscores between digits, or commas before each three: `1,5` is a decimal comma.
fn ungrouped(text: &str) -> Result<String, String> {
    let mut groups = text.split(',');
    let commas_fit = !text.contains(',')
        || groups.next().is_some_and(|first| (1..=3).contains(&first.len()))
            && groups.all(|group| group.len() == 3);
    if !commas_fit || text.split('_').any(str::is_empty) {
        return Err(SPELLINGS.into());
    }
    Ok(text.replace([',', '_'], ""))
}

fn digits(text: &str) -> Result<Typed, String> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(SPELLINGS.into());
    }
    Typed::from_str_radix(text, 10).map_err(|_| TOO_LARGE.into())
}

/// What terms are reduced by. The default, like any modulus above every term, changes nothing.
#[derive(Clone, Copy, Default)]
pub struct Modulus(Option<U256>);

impl Modulus {
    pub fn new(modulus: Typed) -> Result<Self, String> {
        if modulus < 2 {
            return Err("the modulus must be at least 2".into());
        }
        Ok(Self(U256::checked_from_limbs_slice(modulus.as_limbs())))
    }

    pub fn reduce(self, term: U256) -> U256 {
        self.0.map_or(term, |modulus| term % modulus)
    }
}

/// Parses a number of bytes such as `8G`, `1.5GiB` or `500MB`. `kB` to `TB` are powers of 1000,
/// and the other units powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = &text[number.len()..];
    let rank = unit.chars().next().and_then(|letter| "kmgt".find(letter));
    let scale: u64 = match (rank, unit.get(1..)) {
        (Some(rank), Some("" | "i" | "ib")) => 1024_u64.pow(rank as u32 + 1),
        (Some(rank), Some("b")) => 1000_u64.pow(rank as u32 + 1),
        _ if matches!(unit, "" | "b") => 1,
        _ => 0,
    };
    let count = parse(number).map(f64::from).or_else(|_| number.trim().parse::<f64>());
    match count.map(|count| count * scale as f64) {
        Ok(bytes) if bytes >= 1.0 => Ok(bytes as u64),
        _ => Err("write a size such as 500M, 8G or 1.5GiB".into()),
    }
}

/// A number of bytes, rounded so that typing it back as `--memory` keeps its meaning.
pub struct Size {
    bytes: u64,
    round: fn(f64) -> f64,
}

impl Size {
    pub fn at_least(bytes: u64) -> Self {
        Self { bytes, round: f64::ceil }
    }

    pub fn at_most(bytes: u64) -> Self {
        Self { bytes, round: f64::floor }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let rank = (self.bytes.max(1).ilog2() / 10).min(4);
        let tenths = (self.round)(self.bytes as f64 / (1_u64 << (10 * rank)) as f64 * 10.0);
        write!(formatter, "{} {}", tenths / 10.0, ["B", "KiB", "MiB", "GiB", "TiB"][rank as usize])
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn every_spelling_is_exact() {
        for text in [
            "1000000",
            "1_000_000",
            "1,000,000",
            "1e6",
            "1E+6",
            "0.1e7",
            "10^6",
            "10**6",
            "2^20-48576",
            " 4*500^2 ",
        ] {
            assert_eq!(parse(text), Ok(Typed::from(1_000_000)), "{text}");
        }
        assert_eq!(parse("9.007199254740993e15"), parse("2^53+1"));
    }

    #[test]
    fn each_refusal_names_its_cause() {
        for (texts, cause) in [
            (&["-5", "2-3"][..], "negative"),
            (&["1.5", "1.2345e3"], "must be whole"),
            (&["2^999999999", "1e999999999", "2^4096"], "too large"),
            (
                &[
                    "", "abc", "1,5", "1__0", "_1", "2^", "2^2^2", "1+", "0x10", "1.000", ".5e1",
                    "1e-3",
                ],
                "such as",
            ),
        ] {
            for text in texts {
                assert!(parse(text).unwrap_err().contains(cause), "{text}");
            }
        }
    }

    #[test]
    fn sizes_have_binary_and_decimal_units() {
        for (text, bytes) in
            [("8G", 8 << 30), ("1.5 GiB", 3 << 29), ("500MB", 500_000_000), ("2^20", 1 << 20)]
        {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        for text in ["", "G", "0", "-1G", "8 parsecs", "nan", "1é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(85_582), failure_persistence: None, ..Default::default() })]

        #[test]
        fn written_numbers_read_back(n: u64, point in 1_usize..20) {
            let digits = n.to_string();
            let (whole, fraction) = digits.split_at(point.min(digits.len()));
            let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
            for text in [groups.join(","), groups.join("_"), format!("{whole}.{fraction}0e{}", fraction.len())] {
                prop_assert_eq!(parse(&text), Ok(Typed::from(n)));
            }
        }

        #[test]
        fn whatever_parses_is_near_its_floating_value(text in "[0-9e.,_^*+ -]{0,9}") {
            if let (Ok(exact), Ok(rough)) = (parse(&text), text.parse::<f64>()) {
                prop_assert!(rough.is_infinite() || (f64::from(exact) - rough).abs() <= 1e-12 * rough);
            }
        }

        #[test]
        fn a_reported_need_is_enough_when_typed_back(bytes in 1_u64..1 << 45) {
            prop_assert!(parse_size(&Size::at_least(bytes).to_string()).unwrap() >= bytes);
        }
    }
}
