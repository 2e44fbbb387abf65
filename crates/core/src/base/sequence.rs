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

/// Which grids a sequence counts on, and how a grid's rectangles make a term.
#[derive(Clone, Copy)]
pub enum Terms {
    /// The tilted rectangles, with or without those that are aligned with the axes. Term `n` is
    /// for the `n×n` grid, or for `n×height`.
    OnAnyGrid { with_aligned: bool },
    /// A function of `n` and `F(n)`.
    OnSquares(fn(u64, U256) -> U256),
    /// All the rectangles, on each grid of a triangle that is read by rows.
    TriangleOfGrids,
}

/// All that there is to know of one sequence.
struct Definition {
    name: &'static str,
    oeis: &'static str,
    first_index: u64,
    terms: Terms,
    /// Roughly term `n`, from roughly `F(n)`. `None` if the terms rise and fall.
    estimate: Option<fn(f64, f64) -> f64>,
}

/// The rectangles of an `n×k` grid that are parallel to the axes: `C(n,2)·C(k,2)`.
pub fn aligned(n: u64, k: u64) -> U256 {
    let pairs = |side: u64| u128::from(side) * u128::from(side.saturating_sub(1)) / 2;
    U256::from(pairs(n)) * U256::from(pairs(k))
}

fn nonsquare_quarter(n: u64, rectangles: U256) -> U256 {
    // Dividing a factor first keeps the division narrow: 3 divides n² or n² − 1.
    let square = u128::from(n) * u128::from(n);
    let below = square.saturating_sub(1);
    let (a, b) = if n.is_multiple_of(3) { (square / 3, below) } else { (square, below / 3) };
    (rectangles - ((U256::from(a) * U256::from(b)) >> 2)) >> 2
}

impl Sequence {
    #[inline]
    fn definition(self) -> Definition {
        match self {
            Self::Rectangles => Definition {
                name: "rectangles",
                oeis: "A085582",
                first_index: 1,
                terms: Terms::OnAnyGrid { with_aligned: true },
                estimate: Some(|_, rectangles| rectangles),
            },
            Self::Oblique => Definition {
                name: "oblique",
                oeis: "A113751",
                first_index: 1,
                terms: Terms::OnAnyGrid { with_aligned: false },
                estimate: Some(|n, rectangles| rectangles - (n * (n - 1.0) / 2.0).powi(2)),
            },
            Self::NonsquareQuarter => Definition {
                name: "nonsquare-quarter",
                oeis: "A122225",
                first_index: 3,
                terms: Terms::OnSquares(nonsquare_quarter),
                estimate: Some(|n, rectangles| (rectangles - n.powi(4) / 12.0) / 4.0),
            },
            Self::Triangle => Definition {
                name: "triangle",
                oeis: "A289832",
                first_index: 1,
                terms: Terms::TriangleOfGrids,
                estimate: None,
            },
        }
    }

    /// The index of the first term in the OEIS. The terms below it are zero.
    pub fn first_index(self) -> u64 {
        self.definition().first_index
    }

    /// The A-number, such as `"A085582"`.
    pub fn oeis(self) -> &'static str {
        self.definition().oeis
    }
}

/// Unstable: these are public only for our other crates.
#[doc(hidden)]
impl Sequence {
    pub const ALL: [Sequence; 4] =
        [Self::Rectangles, Self::Oblique, Self::NonsquareQuarter, Self::Triangle];

    #[inline]
    pub fn terms(self) -> Terms {
        self.definition().terms
    }

    /// Itself if its terms follow from `F`, or else the refusal of `user`, which has only `F`.
    pub fn on_squares(self, user: &str) -> Result<Self, Error> {
        match self.terms() {
            Terms::OnAnyGrid { .. } | Terms::OnSquares(_) => Ok(self),
            Terms::TriangleOfGrids => Err(Error::Invalid(format!(
                "{user} is for square grids only, and cannot be used with {}",
                self.oeis()
            ))),
        }
    }

    /// Whether a term is just the number of rectangles on its grid.
    pub fn counts_every_rectangle(self) -> bool {
        match self.terms() {
            Terms::OnAnyGrid { with_aligned } => with_aligned,
            Terms::OnSquares(_) => false,
            Terms::TriangleOfGrids => true,
        }
    }

    /// Term `n`, given the rectangles on its grid. For all but the triangle those are `F(n)`.
    #[inline]
    pub fn term(self, n: u64, rectangles: U256) -> U256 {
        self.term_on(n, n, rectangles)
    }

    /// The term for the `n×k` grid, given its rectangles. The sequence must have such a grid.
    #[inline]
    pub fn term_on(self, n: u64, k: u64, rectangles: U256) -> U256 {
        match self.terms() {
            Terms::OnAnyGrid { with_aligned: true } | Terms::TriangleOfGrids => rectangles,
            Terms::OnAnyGrid { with_aligned: false } => rectangles - aligned(n, k),
            Terms::OnSquares(term) => term(n, rectangles),
        }
    }

    /// Roughly term `n`, from roughly `F(n)`. NaN if the terms rise and fall.
    pub(crate) fn estimate(self, n: f64, rectangles: f64) -> f64 {
        self.definition().estimate.map_or(f64::NAN, |estimate| estimate(n, rectangles))
    }
}

impl fmt::Display for Sequence {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.definition().name)
    }
}

impl FromStr for Sequence {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let is_named = |sequence: &Self| {
            let Definition { name, oeis, .. } = sequence.definition();
            name.eq_ignore_ascii_case(text) || oeis.eq_ignore_ascii_case(text)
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
