//! The OEIS sequences that count rectangles on grids.

use std::fmt;
use std::str::FromStr;

use crate::base::error::Error;
use crate::base::number::U256;

/// Which rectangles are counted. Parses from its name or its A-number, in either case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sequence {
    /// `rectangles`, A085582: `F(n)`.
    #[default]
    Rectangles,
    /// `oblique`, A113751: those not parallel to the axes, `F(n) − (n(n−1)/2)²`.
    Oblique,
    /// `nonsquare-quarter`, A122225: `(F(n) − n²(n²−1)/12)/4`.
    NonsquareQuarter,
    /// `triangle`, A289832: `R(r + 1, c + 1)` for `1 ≤ c ≤ r`, read by rows, where `R(n, k)` counts
    /// the rectangles on an `n×k` grid of points.
    Triangle,
}

impl Sequence {
    pub(crate) const ALL: [Sequence; 4] =
        [Self::Rectangles, Self::Oblique, Self::NonsquareQuarter, Self::Triangle];

    /// The index of the first term in the OEIS. The terms below it are zero.
    pub fn first_index(self) -> u64 {
        if self == Self::NonsquareQuarter { 3 } else { 1 }
    }

    /// The A-number, such as `"A085582"`.
    pub fn oeis(self) -> &'static str {
        match self {
            Self::Rectangles => "A085582",
            Self::Oblique => "A113751",
            Self::NonsquareQuarter => "A122225",
            Self::Triangle => "A289832",
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Rectangles => "rectangles",
            Self::Oblique => "oblique",
            Self::NonsquareQuarter => "nonsquare-quarter",
            Self::Triangle => "triangle",
        }
    }

    /// Itself if its terms follow from `F`, or else the refusal of `user`, which has only that.
    pub(crate) fn on_squares(self, user: &str) -> Result<Self, Error> {
        if self == Self::Triangle {
            return Err(Error::Invalid(format!(
                "{user} is for square grids only, and cannot be used with A289832"
            )));
        }
        Ok(self)
    }

    /// Term `n`, given the rectangles on its grid. For all but the triangle that is `F(n)`.
    pub(crate) fn term(self, n: u64, rectangles: U256) -> U256 {
        let square = u128::from(n) * u128::from(n);
        match self {
            Self::Rectangles | Self::Triangle => rectangles,
            Self::Oblique => {
                let pairs = U256::from((square - u128::from(n)) / 2);
                rectangles - pairs * pairs
            }
            Self::NonsquareQuarter => {
                // Dividing a factor first keeps the division narrow: 3 divides n² or n² − 1.
                let below = square.saturating_sub(1);
                let (a, b) =
                    if n.is_multiple_of(3) { (square / 3, below) } else { (square, below / 3) };
                (rectangles - ((U256::from(a) * U256::from(b)) >> 2)) >> 2
            }
        }
    }
}

impl fmt::Display for Sequence {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Sequence {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let is_named = |sequence: &Self| {
            [sequence.name(), sequence.oeis()].iter().any(|name| name.eq_ignore_ascii_case(text))
        };
        Self::ALL.into_iter().find(is_named).ok_or_else(|| {
            let names = Self::ALL.map(|sequence| format!("{sequence} ({})", sequence.oeis()));
            Error::Invalid(format!(
                "no sequence is called {text:?}; choose from {}",
                names.join(", ")
            ))
        })
    }
}
