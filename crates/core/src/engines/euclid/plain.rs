//! The sums over one pair's triangle, by Euclid's algorithm in wide words. This *plain walk* is the
//! reference for the vector code, and the fallback for the few pairs that lie outside its proved
//! bounds.
//!
//! For a pair `(y, x)`, the points `a > y`, `s ≥ 1` with `ax + ys ≤ L` are a triangle
//! `p·u + q·v ≤ room` in `u, v ≥ 0`. The *slack* `r` is `room − p·u − q·v`, which is `L − m`.
//!
//! ```text
//! while room ≥ 0:
//!     cut off the trapezoid v < slope·(last − u) + height, with slope = ⌊p/q⌋, and add its sums
//!     shear what is left back into a corner: p becomes p mod q
//!     swap the roles of u and v
//! ```
//!
//! The sums use only addition, subtraction and multiplication, so they are right modulo any word
//! size.

use std::num::Wrapping;
use std::ops::{Add, Mul, Sub};

use crate::base::number::U256;

pub trait Arithmetic: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {}
impl<W: Copy + Add<Output = W> + Sub<Output = W> + Mul<Output = W>> Arithmetic for W {}

/// `3·Σ 1`, `6·Σ r`, `6·Σ a` and `18·Σ a·r`: the multiples that need no division.
pub type Scaled<W> = [W; 4];

/// Columns `j = last − u` from 0 to `last`, of height `slope·j + height`.
struct Trapezoid<W> {
    p: W,
    q: W,
    last: W,
    slope: W,
    height: W,
    /// The slack at the foot of column 0.
    slack: W,
    /// `last·(last + 1)/2`.
    triangular: W,
    /// `slope·last + height`.
    tallest: W,
}

/// The sums so far, and `a = at_corner + along_u·u + along_v·v` in the triangle that is left.
struct Remainder<W> {
    sums: Scaled<W>,
    at_corner: W,
    along_u: W,
    along_v: W,
}

fn thrice<W: Arithmetic>(value: W) -> W {
    value + value + value
}

impl<W: Arithmetic> Remainder<W> {
    fn cut(&mut self, trapezoid: Trapezoid<W>, one: W) {
        let Trapezoid { p, q, last, slope, height, slack, triangular, tallest } = trapezoid;
        // Three times the sums of j^k, and then of j^k·e^l for the column height e.
        let (j0, j1) = (thrice(last + one), thrice(triangular));
        let (j2, j3) = (triangular * (last + last + one), triangular * j1);
        let (e, je, jje) =
            (slope * j1 + height * j0, slope * j2 + height * j1, slope * j3 + height * j2);
        let (ee, jee) = (slope * je + height * e, slope * jje + height * je);
        let eee = slope * jee + height * ee;
        // Over the points: six times the sums of 1, j, j², v and j·v, and 18 times that of v².
        let (count, j, jj, v, jv) = (e + e, je + je, jje + jje, ee - e, jee - je);
        let vv = eee + eee - thrice(ee) + e;
        // r = slack + p·j − q·v, and a = at_foot − along_u·j + along_v·v.
        let r = slack * count + p * j - q * v;
        let (jr, vr) = (slack * j + p * jj - q * jv, thrice(slack * v + p * jv) - q * vv);
        let (along_u, along_v) = (self.along_u, self.along_v);
        let at_foot = self.at_corner + along_u * last;
        let a = at_foot * count - along_u * j + along_v * v;
        let ar = thrice(at_foot * r - along_u * jr) + along_v * vr;
        self.sums = [self.sums[0] + e, self.sums[1] + r, self.sums[2] + a, self.sums[3] + ar];
        self.at_corner = self.at_corner + along_v * tallest;
        (self.along_u, self.along_v) = (along_v, along_u - along_v * slope);
    }
}

/// A wrapping integer type in which the plain walk keeps its sums.
pub trait Scalar: Arithmetic {
    fn new(value: u128) -> Self;
    fn widened(self) -> U256;
}

impl Scalar for Wrapping<u128> {
    fn new(value: u128) -> Self {
        Wrapping(value)
    }
    fn widened(self) -> U256 {
        U256::from(self.0)
    }
}

impl Scalar for U256 {
    fn new(value: u128) -> Self {
        U256::from(value)
    }
    fn widened(self) -> U256 {
        self
    }
}

/// The sums over `p·u + q·v ≤ left`, where `a` is `weight·[1, u, v]`. They must fit `W`.
pub fn weighted_triangle<W: Scalar>(
    [mut p, mut q]: [u64; 2],
    mut left: Option<u64>,
    weight: [u64; 3],
) -> Scaled<U256> {
    let word = |value: u64| W::new(value.into());
    let [at_corner, along_u, along_v] = weight.map(word);
    let mut walk = Remainder { sums: [word(0); 4], at_corner, along_u, along_v };
    while let Some(room) = left {
        let (last, slack, slope) = (room / p, room % p, p / q);
        let height = slack / q + 1;
        let tallest = slope * last + height;
        let trapezoid = Trapezoid {
            p: word(p),
            q: word(q),
            last: word(last),
            slope: word(slope),
            height: word(height),
            slack: word(slack),
            triangular: W::new(u128::from(last) * u128::from(last + 1) / 2),
            tallest: word(tallest),
        };
        walk.cut(trapezoid, word(1));
        // Once q divides p, the trapezoid is the whole triangle.
        (p, q, left) = (q, p % q, room.checked_sub(q * tallest));
    }
    walk.sums.map(W::widened)
}
