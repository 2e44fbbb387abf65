//! A table on a cluster: the client's plan, and the tasks that the workers run. The Python package
//! hands them to Dask. One machine runs the same tasks in turn when it is short of memory.

mod client;
mod partial;
pub(crate) mod rounds;

pub use client::ClientStore;
pub use partial::add as add_partials;
pub use rounds::{Round, RoundLayout};
