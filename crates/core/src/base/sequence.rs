//! The OEIS sequences that count rectangles on grids, and those that count steps of Euclid's
//! algorithm.

use std::fmt;
use std::str::FromStr;

use crate::base::error::Error;
use crate::base::number::U256;

/// What is counted. Parses from its name or its A-number, in either case.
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
    /// `euclid-remainders`, A049817: the nonzero remainders of Euclid's algorithm on `(n, k)`, over
    /// all `k ≤ n`.
    EuclidRemainders,
    /// `euclid-divisions`, A049826: the divisions of Euclid's algorithm on `(n, k)`, over all `k < n`.
    EuclidDivisions,
    /// `euclid-total`, A367690: its divisions on `(x, y)`, over all `x, y ≤ n`.
    EuclidTotal,
    /// `euclid-lower`, A367892: its divisions on `(x, y)`, over all `y ≤ x ≤ n`.
    EuclidLower,
    /// `euclid-upper`, A367954: its divisions on `(x, y)`, over all `x < y ≤ n`.
    EuclidUpper,
    /// `euclid-total-remainders`, A049818: its nonzero remainders on `(x, y)`, over all `y ≤ x ≤ n`.
    EuclidTotalRemainders,
}

/// What the engines compute for one index, from which the terms of sequences follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    /// The rectangles on the index's grid: `F(n)`, if that is square.
    Rectangles,
    /// `e(n) = X_n/2`, the nonzero remainders of Euclid's algorithm on `(n, k)` over all `k ≤ n`.
    Remainders,
    /// `E(n) = e(1) + … + e(n)`.
    TotalRemainders,
}

impl Quantity {
    /// Its letter in messages.
    pub fn symbol(self) -> char {
        match self {
            Self::Rectangles => 'F',
            Self::Remainders => 'e',
            Self::TotalRemainders => 'E',
        }
    }

    /// The quantity at a table's end that depends on every entry which this one's table uses.
    pub(crate) fn cumulative(self) -> Self {
        match self {
            Self::Rectangles => self,
            Self::Remainders | Self::TotalRemainders => Self::TotalRemainders,
        }
    }
}

/// Which grids a sequence counts on, and how a grid's rectangles make a term.
#[derive(Clone, Copy)]
pub enum SequenceKind {
    /// The tilted rectangles, with or without those that are aligned with the axes. Term `n` is
    /// for the `n×n` grid, or for `n×height`.
    OnAnyGrid { with_aligned: bool },
    /// A function of `n` and `F(n)`.
    OnSquares(fn(u64, U256) -> U256),
    /// All the rectangles, on each grid of a triangle that is read by rows.
    TriangleOfGrids,
    /// A function of `n` and of `e(n)` or `E(n)`. It counts on no grid.
    OfEuclid(Quantity, fn(u64, U256) -> U256),
}

/// All that there is to know of one sequence.
struct Definition {
    name: &'static str,
    oeis: &'static str,
    first_index: u64,
    kind: SequenceKind,
    /// Roughly term `n`, from roughly `F(n)`. `None` if the terms do not follow from that.
    estimate: Option<fn(f64, f64) -> f64>,
}

/// `C(n, 2)`.
fn pairs(n: u64) -> u128 {
    u128::from(n) * u128::from(n.saturating_sub(1)) / 2
}

/// The rectangles of an `n×k` grid that are parallel to the axes: `C(n,2)·C(k,2)`.
pub fn aligned(n: u64, k: u64) -> U256 {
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
        let euclid = |name, oeis, quantity, term| Definition {
            name,
            oeis,
            first_index: 1,
            kind: SequenceKind::OfEuclid(quantity, term),
            estimate: None,
        };
        match self {
            Self::Rectangles => Definition {
                name: "rectangles",
                oeis: "A085582",
                first_index: 1,
                kind: SequenceKind::OnAnyGrid { with_aligned: true },
                estimate: Some(|_, rectangles| rectangles),
            },
            Self::Oblique => Definition {
                name: "oblique",
                oeis: "A113751",
                first_index: 1,
                kind: SequenceKind::OnAnyGrid { with_aligned: false },
                estimate: Some(|n, rectangles| rectangles - (n * (n - 1.0) / 2.0).powi(2)),
            },
            Self::NonsquareQuarter => Definition {
                name: "nonsquare-quarter",
                oeis: "A122225",
                first_index: 3,
                kind: SequenceKind::OnSquares(nonsquare_quarter),
                estimate: Some(|n, rectangles| (rectangles - n.powi(4) / 12.0) / 4.0),
            },
            Self::Triangle => Definition {
                name: "triangle",
                oeis: "A289832",
                first_index: 1,
                kind: SequenceKind::TriangleOfGrids,
                estimate: None,
            },
            Self::EuclidRemainders => {
                euclid("euclid-remainders", "A049817", Quantity::Remainders, |_, e| e)
            }
            Self::EuclidDivisions => {
                euclid("euclid-divisions", "A049826", Quantity::Remainders, |n, e| {
                    e + U256::from(n.saturating_sub(1))
                })
            }
            Self::EuclidTotal => {
                euclid("euclid-total", "A367690", Quantity::TotalRemainders, |n, e| {
                    e + e + U256::from(3 * pairs(n) + u128::from(n))
                })
            }
            Self::EuclidLower => {
                euclid("euclid-lower", "A367892", Quantity::TotalRemainders, |n, e| {
                    e + U256::from(pairs(n + 1))
                })
            }
            Self::EuclidUpper => {
                euclid("euclid-upper", "A367954", Quantity::TotalRemainders, |n, e| {
                    e + U256::from(2 * pairs(n))
                })
            }
            Self::EuclidTotalRemainders => {
                euclid("euclid-total-remainders", "A049818", Quantity::TotalRemainders, |_, e| e)
            }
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
    pub const ALL: [Sequence; 10] = [
        Self::Rectangles,
        Self::Oblique,
        Self::NonsquareQuarter,
        Self::Triangle,
        Self::EuclidRemainders,
        Self::EuclidDivisions,
        Self::EuclidTotal,
        Self::EuclidLower,
        Self::EuclidUpper,
        Self::EuclidTotalRemainders,
    ];

    /// The sequence whose six digits are in a file's name.
    pub fn numbered_in(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|sequence| name.contains(&sequence.oeis()[1..]))
    }

    /// Every name with its A-number, for a help text or a refusal.
    pub fn choices() -> String {
        Self::ALL.map(|sequence| format!("{sequence} ({})", sequence.oeis())).join(", ")
    }

    #[inline]
    pub fn kind(self) -> SequenceKind {
        self.definition().kind
    }

    /// What its terms follow from.
    pub fn quantity(self) -> Quantity {
        match self.kind() {
            SequenceKind::OnAnyGrid { .. }
            | SequenceKind::OnSquares(_)
            | SequenceKind::TriangleOfGrids => Quantity::Rectangles,
            SequenceKind::OfEuclid(quantity, _) => quantity,
        }
    }

    /// Itself if it counts rectangles, or else the refusal of `user`, which is only for those.
    pub fn of_rectangles(self, user: &str) -> Result<Self, Error> {
        match self.quantity() {
            Quantity::Rectangles => Ok(self),
            Quantity::Remainders | Quantity::TotalRemainders => Err(self.refusal_of_euclid(user)),
        }
    }

    pub(crate) fn refusal_of_euclid(self, user: &str) -> Error {
        Error::Invalid(format!(
            "{self} ({}) counts steps of Euclid's algorithm, and cannot be used with {user}",
            self.oeis()
        ))
    }

    /// Itself if its terms follow from the kernels, or else the refusal of `user`, which has only
    /// those.
    pub fn on_squares(self, user: &str) -> Result<Self, Error> {
        match self.kind() {
            SequenceKind::OnAnyGrid { .. }
            | SequenceKind::OnSquares(_)
            | SequenceKind::OfEuclid(..) => Ok(self),
            SequenceKind::TriangleOfGrids => Err(Error::Invalid(format!(
                "{user} is for square grids only, and cannot be used with {}",
                self.oeis()
            ))),
        }
    }

    /// Whether a term is just the number of rectangles on its grid.
    pub fn counts_every_rectangle(self) -> bool {
        match self.kind() {
            SequenceKind::OnAnyGrid { with_aligned } => with_aligned,
            SequenceKind::OnSquares(_) | SequenceKind::OfEuclid(..) => false,
            SequenceKind::TriangleOfGrids => true,
        }
    }

    /// Term `n`, given its [`Quantity`].
    #[inline]
    pub fn term(self, n: u64, rectangles: U256) -> U256 {
        self.term_on(n, n, rectangles)
    }

    /// The term for the `n×k` grid, given its rectangles. The sequence must have such a grid.
    #[inline]
    pub fn term_on(self, n: u64, k: u64, rectangles: U256) -> U256 {
        match self.kind() {
            SequenceKind::OnAnyGrid { with_aligned: true } | SequenceKind::TriangleOfGrids => {
                rectangles
            }
            SequenceKind::OnAnyGrid { with_aligned: false } => rectangles - aligned(n, k),
            SequenceKind::OnSquares(term) | SequenceKind::OfEuclid(_, term) => term(n, rectangles),
        }
    }

    /// Roughly term `n`, from roughly `F(n)`. NaN if the terms do not follow from that.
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
            Error::Invalid(format!(
                "no sequence is called {text:?}; choose from {}",
                Self::choices()
            ))
        })
    }
}
