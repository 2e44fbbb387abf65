//! Decimal digits of wide integers.

use latrect_core::U256;

const TEN_TO_16: u64 = 10_u64.pow(16);

/// Eight digits at once, by splitting the lanes of one word: 4 + 4, then 2 + 2, then 1 + 1.
#[inline(always)]
fn eight_digits(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    (tens | ((twos - 10 * tens) << 8) | 0x3030_3030_3030_3030).to_le_bytes()
}

#[inline(always)]
fn push_sixteen(text: &mut Vec<u8>, value: u64) {
    text.extend_from_slice(
        [eight_digits(value / 100_000_000), eight_digits(value % 100_000_000)].as_flattened(),
    );
}

/// Divides by `10^16 = 2^16·5^16` in two steps of 64 bits, for `value < 2^106`.
#[inline(always)]
fn split_short(value: u128) -> (u64, u64) {
    const FIVE_TO_16: u64 = 5_u64.pow(16);
    // The first remainder is below 2^38, so it has room for 26 more bits.
    let high = (value >> 42) as u64;
    let middle = ((high % FIVE_TO_16) << 26) | ((value >> 16) as u64 & ((1 << 26) - 1));
    (
        ((high / FIVE_TO_16) << 26) + middle / FIVE_TO_16,
        ((middle % FIVE_TO_16) << 16) | (value as u64 & 0xffff),
    )
}

#[inline(always)]
pub(super) fn push_word(text: &mut Vec<u8>, value: u64) {
    if value >= TEN_TO_16 {
        return text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }
    let digits = [eight_digits(value / 100_000_000), eight_digits(value % 100_000_000)];
    let digits =
        u128::from(u64::from_le_bytes(digits[0])) | u128::from(u64::from_le_bytes(digits[1])) << 64;
    let zeros = ((digits & u128::from_le_bytes([0x0f; 16])).trailing_zeros() / 8).min(15);
    // A copy of fixed length is far cheaper than one of just the right length.
    text.extend_from_slice(&(digits >> (8 * zeros)).to_le_bytes());
    text.truncate(text.len() - zeros as usize);
}

#[inline(always)]
pub(super) fn push(text: &mut Vec<u8>, value: U256) {
    match u128::try_from(value) {
        Ok(value) if value < TEN_TO_16.into() => push_word(text, value as u64),
        Ok(value) if value < 1 << 106 => {
            let (high, low) = split_short(value);
            push_word(text, high);
            push_sixteen(text, low);
        }
        Ok(value) => text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
        Err(_) => push_wide(text, value),
    }
}

fn push_wide(text: &mut Vec<u8>, value: U256) {
    let (high, low) = value.div_rem(U256::from(TEN_TO_16));
    push(text, high);
    push_sixteen(text, low.wrapping_to());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_match_the_standard_formatter() {
        let mut random = fastrand::Rng::with_seed(12);
        let powers = (0..77).flat_map(|exponent| {
            [0, 1].map(|less| U256::from(10).pow(U256::from(exponent)) - U256::from(less))
        });
        let drawn = (0..100_000)
            .map(|_| U256::from_limbs([(); 4].map(|()| random.u64(..))) >> random.usize(..256));
        // Every group of four digits, in both halves of a word.
        let fours = (0..10_000).map(|four| U256::from(four * 10_001));
        for value in powers.chain(drawn).chain(fours) {
            let mut text = Vec::new();
            push(&mut text, value);
            assert_eq!(text, value.to_string().as_bytes());
        }
    }
}
