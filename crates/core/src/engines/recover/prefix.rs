//! `F(n) = F₀(n) + Σ_{m<n} X_m(n−m)² + Y_m(n−m)` from five prefix sums (the paper's section 8).

use super::kernels::Block;
use crate::base::number::U256;
use crate::base::sequence::Quantity;

/// The longest block that [`Sums::advance`] takes. With `X < 2^51` and `Y < 2^85`, its sums stay
/// below `2^117`.
pub const BLOCK_LEN: usize = 1 << 14;

/// `(X_m, Y_m)` from the primitive kernels.
pub fn threshold_weights(m: u64, h: u64, c: u128) -> (u64, u128) {
    (4 * h + 2 * (m.saturating_sub(1) / 2), 4 * c)
}

/// `F₀(n)`: the rectangles along the axes or the diagonals.
pub fn boundary_count(n: u64) -> U256 {
    let (n, below) = (U256::from(n), U256::from(n.saturating_sub(1)));
    n * below * below * (n + below) / U256::from(6)
}

/// `ΣX`, `ΣmX`, `Σm²X`, `ΣY` and `ΣmY` over all `m` below some point: the seeds from which a block
/// of primitive kernels gives its values of `F`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sums(pub [U256; 5]);

impl Sums {
    /// Moves from the start of `block` to its end.
    pub fn advance(&mut self, block: Block) {
        self.add(&Self::of(block));
    }

    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, part)| *sum += part);
    }

    /// The sums over `block` alone.
    pub fn of(block: Block) -> Self {
        debug_assert!(block.h.len() <= BLOCK_LEN);
        // Running sums weigh an entry at the distance `t` from the end by 1, `t` and `t(t + 1)/2`,
        // with no product.
        let (mut x, mut y) = ([0_u128; 3], [0_u128; 2]);
        for (m, h, _) in block.entries() {
            x[0] += u128::from(threshold_weights(m, h, 0).0);
            x[1] += x[0];
            x[2] += x[1];
        }
        for &c in block.c {
            y[0] += c;
            y[1] += y[0];
        }
        let ([x0, x1, x2], [y0, y1]) = (x.map(U256::from), y.map(|sum| U256::from(4 * sum)));
        let end = U256::from(block.end());
        Self([x0, end * x0 - x1, end * (end * x0 - x1 - x1) + x2 + x2 - x1, y0, end * y0 - y1])
    }

    /// `F(n)`, if these are the sums over `m < n`.
    pub fn value(&self, n: u64) -> U256 {
        let ([x0, x1, x2, y0, y1], wide) = (self.0, U256::from(n));
        boundary_count(n) + wide * (wide * x0 - x1 - x1 + y0) + x2 - y1
    }

    /// Appends `quantity` for each `n` of `block`, at whose start these sums stand. Returns its
    /// [cumulative](Quantity::cumulative) form at the last `n`.
    pub fn push(&self, quantity: Quantity, block: Block, values: &mut Vec<U256>) -> U256 {
        // `E(n) < 2^86` for `n ≤ 2^35`, since `X < 2^51`.
        let mut total: u128 = (self.0[0] >> 1_usize).wrapping_to();
        let remainders = block.entries().map(|(m, h, c)| {
            let remainders = threshold_weights(m, h, c).0 / 2;
            total += u128::from(remainders);
            (remainders, total)
        });
        match quantity {
            Quantity::Rectangles => {
                self.push_values(block, values);
                return values.last().copied().unwrap_or_default();
            }
            Quantity::Remainders => values.extend(remainders.map(|(one, _)| U256::from(one))),
            Quantity::TotalRemainders => values.extend(remainders.map(|(_, all)| U256::from(all))),
        }
        U256::from(total)
    }

    /// Appends `F(n)` for each `n` of `block`, at whose start these sums stand.
    ///
    /// It steps by differences. For `n ≤ 2^35` they are below `2^123`, and `F ≤ n⁵` fits three words.
    pub fn push_values(&self, block: Block, values: &mut Vec<U256>) {
        let ([x0, x1, _, y0, _], n) = (self.0, block.start);
        let value = self.value(n);
        let (mut low, mut high) = (value.wrapping_to::<u128>(), value.as_limbs()[2]);
        // F(n+1) − F(n), and the next such difference less this one, but for what X_n and Y_n add.
        let slope =
            boundary_count(n + 1) - boundary_count(n) + U256::from(2 * n + 1) * x0 - x1 - x1 + y0;
        let mut slope: u128 = slope.wrapping_to();
        let mut bend = 2 * x0.wrapping_to::<u128>() + u128::from(n) * u128::from(4 * n + 3) + 1;
        values.extend(block.entries().map(move |(n, h, c)| {
            let limbs = [low as u64, (low >> 64) as u64, high, 0];
            let (x, y) = threshold_weights(n, h, c);
            slope += u128::from(x) + y;
            let (sum, carry) = low.overflowing_add(slope);
            (low, high) = (sum, high + u64::from(carry));
            slope += bend + u128::from(2 * x);
            bend += u128::from(2 * x + 8 * n + 7);
            U256::from_limbs(limbs)
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::recover::Kernels;

    /// The largest kernels that the bounds allow, where `F` is far past 128 bits.
    #[test]
    fn differences_agree_with_the_five_sums_at_the_limit() {
        let mut random = fastrand::Rng::with_seed(6);
        let h: Vec<u64> = (0..2 * BLOCK_LEN).map(|_| random.u64(..1 << 48)).collect();
        let c = h.iter().map(|&h| u128::from(h) << 35).collect();
        let kernels = Kernels { start: (1 << 35) - h.len() as u64, h, c };
        let mut by_blocks = Sums([80, 114, 148, 114, 148].map(|bits| U256::ONE << bits));
        let (mut by_entries, mut values) = (by_blocks, Vec::new());
        for block in kernels.blocks(BLOCK_LEN) {
            by_blocks.push_values(block, &mut values);
            by_blocks.advance(block);
        }
        for (entry, value) in kernels.blocks(1).zip(values) {
            assert_eq!(by_entries.value(entry.start), value);
            assert!(value.bit_len() > 128);
            by_entries.advance(entry);
        }
        assert_eq!(by_blocks, by_entries);
    }
}
