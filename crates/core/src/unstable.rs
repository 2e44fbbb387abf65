//! What our other crates need of this one. **Unstable**: any version may change it.

pub use crate::base::dialect::Dialect;
pub use crate::base::limits::MAX_THREADS;
pub use crate::base::meter::Meter;
pub use crate::base::needs::Needs;
pub use crate::base::number::{Modulus, Size, Typed};
pub use crate::base::ranges::chunks;
pub use crate::base::sequence::{Quantity, SequenceKind};
pub use crate::calls::admission::{Admission, speed_up};
pub use crate::calls::call::Call;
pub use crate::calls::grid::stream_grid;
pub use crate::calls::indices::Indices;
pub use crate::calls::kernels::{kernels, kernels_into, stream_kernels};
pub use crate::calls::remainder::{remainders, remainders_at, remainders_into, remainders_of};
pub use crate::calls::storage::{TableStore, ValueCheckpoint};
pub use crate::calls::table::{table_into, table_range, terms};
pub use crate::calls::value::values_on_grids;
pub use crate::engines::emitter::{BlockVisitor, Emitter};
pub use crate::engines::euclid::Route;
#[cfg(feature = "testing")]
pub use crate::engines::fault::{Fault, STRUCK};
pub use crate::engines::grid::list::GridValues;
pub use crate::engines::grid::series::GridSeries;
pub use crate::engines::grid::sides::GridSides;
pub use crate::engines::grid::triangle::grid_at;
pub use crate::engines::job::Job;
pub use crate::engines::pipeline::Sink;
pub use crate::engines::planner::KernelPlan;
pub use crate::engines::recover::{Block, Kernels, Mobius, PrimitiveReader, Recovery, Sums};
pub use crate::engines::settings::Settings;
pub use crate::engines::sieve::step::{RINGS, bare_steps};
pub use crate::engines::sieve::{ALIGNMENT, BankLoader, Layout, SavedBank, StrideState, steps};
pub use crate::engines::single::costs::{layer_and_double_cost, pair_density, value_cost};
pub use crate::engines::single::layer::{RowClass, share as layer_share};
pub use crate::engines::single::ledger::{Band, Ledger};
pub use crate::engines::single::parts::Part;
pub use crate::engines::single::require_within_limit;
pub use crate::engines::staircase::{Atom, Region, exact as staircase_sum};
pub use crate::math::arith::{signed, wrapping_sum};
pub use crate::math::buffer::{Buffer, PAGE_ADVISOR};
pub use crate::math::poly::{Field, Ntt, PRIMES};
pub use crate::math::simd::Isa;
#[cfg(feature = "testing")]
pub use crate::testing::{Notices, random_options};

pub mod asymptotic {
    pub use crate::math::asymptotic::{A, A_DIGITS, B, B_DIGITS, estimate};
}

pub mod number {
    pub use crate::base::number::{TOO_LARGE, parse, parse_size};
}

pub mod sieve {
    pub use crate::engines::sieve::{complete_kernels, run, split_banks};
}

pub mod single {
    pub use crate::engines::single::{quantities, rectangles};
}
