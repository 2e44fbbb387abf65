//! What our other crates need of this one. **Unstable**: any version may change it.

/// What every crate needs to describe a run and to take part in it.
pub mod job {
    pub use crate::base::dialect::Dialect;
    pub use crate::base::limits::MAX_THREADS;
    pub use crate::base::meter::Meter;
    pub use crate::base::needs::Needs;
    pub use crate::base::number::{Modulus, Size, Typed};
    pub use crate::base::sequence::{Quantity, SequenceKind};
    pub use crate::engines::grid::sides::GridSides;
    pub use crate::engines::job::Job;
    pub use crate::engines::settings::Settings;
    pub use crate::math::simd::Isa;

    pub mod asymptotic {
        pub use crate::math::asymptotic::{A, A_DIGITS, B, B_DIGITS, estimate};
    }

    pub mod number {
        pub use crate::base::number::{TOO_LARGE, parse, parse_size};
    }
}

/// For the command, the library, Python, the page and the pictures: planning and making calls.
pub mod calls {
    pub use crate::calls::admission::{Admission, speed_up};
    pub use crate::calls::call::Call;
    pub use crate::calls::grid::stream_grid;
    pub use crate::calls::indices::Indices;
    pub use crate::calls::kernels::{kernels, kernels_into, stream_kernels};
    pub use crate::calls::remainder::{remainders, remainders_at, remainders_into, remainders_of};
    pub use crate::calls::table::{table_into, terms};
    pub use crate::calls::value::values_on_grids;
    pub use crate::engines::pipeline::Sink;
    pub use crate::engines::single::costs::value_cost;
    pub use crate::engines::single::require_within_limit;
    pub use crate::engines::staircase::{Atom, Region, exact as staircase_sum};
    pub use crate::math::buffer::PAGE_ADVISOR;
}

/// For checkpoints, clusters and the page's workers: a single value, part by part.
pub mod parts {
    pub use crate::calls::storage::ValueCheckpoint;
    pub use crate::engines::single::ledger::{Band, Ledger};
    pub use crate::engines::single::parts::Part;
}

/// For the store and a cluster's rounds: a table, stage by stage.
pub mod storage {
    pub use crate::base::ranges::chunks;
    pub use crate::calls::storage::TableStore;
    pub use crate::calls::table::table_range;
    pub use crate::engines::emitter::{BlockVisitor, Emitter};
    pub use crate::engines::planner::KernelPlan;
    pub use crate::engines::recover::{Block, Kernels, Mobius, PrimitiveReader, Recovery, Sums};
    pub use crate::engines::sieve::{ALIGNMENT, BankLoader, Layout, SavedBank, StrideState};
    pub use crate::math::arith::wrapping_sum;

    pub mod sieve {
        pub use crate::engines::sieve::{complete_kernels, run, split_banks};
    }
}

/// For `verify`: the engines that its rows are held to.
pub mod recompute {
    pub use crate::engines::grid::list::GridValues;
    pub use crate::engines::grid::series::GridSeries;
    pub use crate::engines::grid::triangle::grid_at;
    pub use crate::math::arith::signed;

    pub mod single {
        pub use crate::engines::single::{quantities, rectangles};
    }
}

/// For the tests of all our crates.
#[cfg(feature = "testing")]
pub mod testing {
    pub use crate::engines::fault::{Fault, STRUCK};
    pub use crate::testing::{Notices, random_options};
}

/// For the benchmarks of inner loops.
#[cfg(feature = "benches")]
pub mod benches {
    pub use crate::engines::euclid::Route;
    pub use crate::engines::sieve::step::{RINGS, bare_steps};
    pub use crate::engines::sieve::steps;
    pub use crate::engines::single::costs::{layer_and_double_cost, pair_density};
    pub use crate::engines::single::layer::{RowClass, share as layer_share};
    pub use crate::math::buffer::Buffer;
    pub use crate::math::poly::{Field, Ntt, PRIMES};
}
