//! Decimal digits of wide integers.

use latrect_core::U256;

const TEN_TO_8: u64 = 10_u64.pow(8);
const TEN_TO_12: u64 = 10_u64.pow(12);
const TEN_TO_16: u64 = 10_u64.pow(16);

/// The digits of every number below `10^4`.
static FOUR_DIGITS: [[u8; 4]; 10_000] = {
    let (mut table, mut value) = ([*b"0000"; 10_000], 0);
    while value < 10_000 {
        let digits = [value / 1000, value / 100 % 10, value / 10 % 10, value % 10];
        let mut place = 0;
        while place < 4 {
            table[value][place] += digits[place] as u8;
            place += 1;
        }
        value += 1;
    }
    table
};

/// The first four decimal places of `fraction/2^64`, and the fraction that has the later ones.
#[inline(always)]
fn next_four(fraction: u64) -> ([u8; 4], u64) {
    let product = u128::from(fraction) * 10_000;
    (FOUR_DIGITS[(product >> 64) as usize], product as u64)
}

/// A number below `10^16` as a fraction of that. It is rounded up by less than `2/2^64`, which is less
/// than one in its last digit.
#[inline(always)]
fn fraction_of(value: u64) -> u64 {
    const UNIT: u128 = u128::MAX / TEN_TO_16 as u128 + 1;
    ((u128::from(value) * UNIT) >> 64) as u64 + 1
}

/// The digits of a number below `10^8`. As a fraction of `10^8`, it is rounded up by less than
/// `10^8/2^64`, which is less than one in its last digit.
#[inline(always)]
fn eight_digits(value: u64) -> [u8; 8] {
    let (first, rest) = next_four(value * (u64::MAX / TEN_TO_8 + 1));
    let (second, _) = next_four(rest);
    (u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(second)) << 32)
        .to_le_bytes()
}

/// Divides by `10^16`, for `value < 2^106`.
#[inline(always)]
fn split_short(value: u128) -> (u64, u64) {
    const RECIPROCAL: u128 = (1 << 117) / TEN_TO_16 as u128;
    // Each of the two truncations takes less than 2^−11 off the quotient.
    let top = ((value >> 64) as u64) << 22 | value as u64 >> 42;
    let high = ((u128::from(top) * RECIPROCAL) >> 75) as u64;
    let low = (value as u64).wrapping_sub(high.wrapping_mul(TEN_TO_16));
    if low < TEN_TO_16 { (high, low) } else { (high + 1, low - TEN_TO_16) }
}

/// The same for any 128 bits. As `10^16 = 2^16·5^16`, the first remainder leaves less than `2^106`.
#[inline(always)]
fn split_long(value: u128) -> (u128, u64) {
    const FIVE_TO_16: u64 = 5_u64.pow(16);
    let top = (value >> 68) as u64;
    let (high, low) = split_short(u128::from(top % FIVE_TO_16) << 68 | value & ((1 << 68) - 1));
    ((u128::from(top / FIVE_TO_16) << 52) + u128::from(high), low)
}

/// Rows are gathered in this many bytes, which stay in the first-level cache.
const GATHERED: usize = 1 << 12;
/// More than the longest row, and than the 16 bytes that the last number may write ahead.
const ROW_ROOM: usize = 256;
/// A power of two above every [`Row`]'s length. Indexing modulo it spares a check of the bounds.
const REACH: usize = (GATHERED + ROW_ROOM).next_power_of_two();

/// A number below `10^8` with its digits, which have no leading zeros.
///
/// The leading digits of a table's `n` and of its terms seldom change from one row to the next.
/// Keeping them spares their conversion, and the rest of the row the wait for their number.
#[derive(Clone, Copy)]
struct Leading {
    value: u64,
    digits: [u8; 8],
    len: usize,
}

impl Leading {
    #[inline(always)]
    fn of(value: u64) -> Self {
        let digits = u64::from_le_bytes(eight_digits(value));
        let zeros = (digits & 0x0f0f_0f0f_0f0f_0f0f | 1 << 56).trailing_zeros() / 8;
        Self { value, digits: (digits >> (8 * zeros)).to_le_bytes(), len: 8 - zeros as usize }
    }

    #[inline(always)]
    fn set(&mut self, value: u64) -> Self {
        if value != self.value {
            *self = Self::of(value);
        }
        *self
    }
}

/// A cursor at which one row is written.
pub(super) struct Row<'a> {
    room: &'a mut [u8; REACH + ROW_ROOM],
    len: usize,
    of_index: Leading,
    /// The first of the `10^4` indices that have those leading digits.
    first_index: u64,
    of_number: Leading,
}

/// Appends what `write` makes of each of `items`. A vector's own length would be stored and loaded
/// again for every few bytes, where a cursor's stays in a register.
#[inline(always)]
pub(super) fn write_each<T>(
    text: &mut Vec<u8>,
    items: impl Iterator<Item = T>,
    write: impl Fn(&mut Row, T),
) {
    let (room, zero) = (&mut [0; REACH + ROW_ROOM], Leading::of(0));
    let mut row =
        Row { room, len: 0, of_index: Leading::of(1), first_index: 10_000, of_number: zero };
    for item in items {
        if row.len >= GATHERED {
            text.extend_from_slice(&row.room[..std::mem::take(&mut row.len)]);
        }
        write(&mut row, item);
    }
    text.extend_from_slice(&row.room[..row.len]);
}

impl Row<'_> {
    #[inline(always)]
    pub fn text<const LEN: usize>(&mut self, text: &[u8; LEN]) -> &mut Self {
        self.room[self.len % REACH..][..LEN].copy_from_slice(text);
        self.len += LEN;
        self
    }

    #[inline(always)]
    fn leading(&mut self, Leading { digits, len, .. }: Leading) -> &mut Self {
        // A copy of fixed length is far cheaper than one of just the right length.
        self.text(&digits).len -= digits.len() - len;
        self
    }

    /// The first `LEN` decimal places of `fraction/2^64`.
    #[inline(always)]
    fn places<const LEN: usize>(&mut self, mut fraction: u64) -> &mut Self {
        for group in self.room[self.len % REACH..][..LEN].as_chunks_mut().0 {
            (*group, fraction) = next_four(fraction);
        }
        self.len += LEN;
        self
    }

    /// A number below `10^16`, with its leading zeros.
    #[inline(always)]
    fn sixteen(&mut self, value: u64) -> &mut Self {
        self.places::<16>(fraction_of(value))
    }

    #[inline(always)]
    pub fn word(&mut self, value: u64) -> &mut Self {
        match value {
            0..TEN_TO_8 => self.leading(Leading::of(value)),
            // More than four digits would change too often to be worth keeping.
            TEN_TO_12..TEN_TO_16 => {
                let scaled = u128::from(fraction_of(value)) * 10_000;
                let leading = self.of_number.set((scaled >> 64) as u64);
                self.leading(leading).places::<12>(scaled as u64)
            }
            TEN_TO_8..TEN_TO_12 => {
                let leading = self.of_number.set(value / TEN_TO_8);
                self.leading(leading).text(&eight_digits(value % TEN_TO_8))
            }
            _ => self.leading(Leading::of(value / TEN_TO_16)).sixteen(value % TEN_TO_16),
        }
    }

    /// `before` and the number, if there is one.
    #[inline(always)]
    pub fn optional<const LEN: usize>(
        &mut self,
        before: &[u8; LEN],
        value: Option<u64>,
    ) -> &mut Self {
        if let Some(value) = value { self.text(before).word(value) } else { self }
    }

    /// [`Self::word`] for a number that counts the rows.
    #[inline(always)]
    pub fn index(&mut self, value: u64) -> &mut Self {
        if value.wrapping_sub(self.first_index) >= 10_000 {
            if !(10_000..TEN_TO_12).contains(&value) {
                return self.word(value);
            }
            (self.of_index, self.first_index) =
                (Leading::of(value / 10_000), value - value % 10_000);
        }
        let last_four = &FOUR_DIGITS[(value - self.first_index) as usize];
        self.leading(self.of_index).text(last_four)
    }

    #[inline(always)]
    pub fn number(&mut self, value: U256) -> &mut Self {
        // By its words, since a whole number would be copied through the stack.
        match value.into_limbs() {
            [low @ ..TEN_TO_16, 0, 0, 0] => self.word(low),
            [low, high, 0, 0] if high < 1 << 42 => {
                let (high, low) = split_short(u128::from(high) << 64 | u128::from(low));
                self.word(high).sixteen(low)
            }
            [a, b, c, d] => {
                self.len = Row { room: self.room, ..*self }.wide(a, b, c, d);
                self
            }
        }
    }

    /// The shortest digits that read back as `value`.
    #[inline(always)]
    pub fn double(&mut self, value: f64) -> &mut Self {
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format(value).as_bytes();
        self.room[self.len..][..digits.len()].copy_from_slice(digits);
        self.len += digits.len();
        self
    }

    /// Writes the number with these words, from `2^106` up, and returns the new length.
    #[inline(never)]
    fn wide(mut self, a: u64, b: u64, c: u64, d: u64) -> usize {
        let value = U256::from_limbs([a, b, c, d]);
        let (high, low) = match u128::try_from(value).map(split_long) {
            Ok((high, low)) => (U256::from(high), low),
            Err(_) => {
                let (high, low) = value.div_rem(U256::from(TEN_TO_16));
                (high, low.wrapping_to())
            }
        };
        self.number(high).sixteen(low).len
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kept_leading_digits_follow_the_rows() {
        let starts = (0..19).map(|exponent| 10_u64.pow(exponent).saturating_sub(10_500));
        for rows in starts.map(|start| start..start + 21_000) {
            let (mut text, term) =
                (Vec::new(), |n| U256::from(n) * U256::from(10_u128.pow(20) / 7));
            write_each(&mut text, rows.clone(), |row, n| _ = row.index(n).number(term(n)));
            let expected = rows.flat_map(|n| format!("{n}{}", term(n)).into_bytes());
            assert!(expected.eq(text));
        }
    }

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
        // Zeros and nines at the end are where a rounded fraction would show.
        let ends = (1..10_000_u128).flat_map(|top| {
            [0, 1]
                .map(|less| U256::from(top * 800_000_001 * 10_u128.pow(12 + top as u32 % 8) - less))
        });
        for value in powers.chain(drawn).chain(fours).chain(ends) {
            let mut text = Vec::new();
            write_each(&mut text, [value].into_iter(), |row, value| _ = row.number(value));
            assert_eq!(text, value.to_string().as_bytes());
            write_each(&mut text, value.as_limbs()[..1].iter(), |row, &word| _ = row.word(word));
            assert_eq!(text, format!("{value}{}", value.as_limbs()[0]).as_bytes());
        }
    }
}
