//! The keywords that the package's functions share, as settings.

use pyo3::prelude::*;

use super::convert::Failure;
use latrect_core::U256;
use latrect_core::unstable::job::{Dialect, Settings};

/// The default settings, whose messages name settings as Python writes them.
pub(super) fn defaults() -> Settings {
    Settings { dialect: Dialect::Python, ..Settings::default() }
}

/// What `settings` of `python/latrect/_arguments.py` returns.
pub(super) struct Keywords(pub Settings);

impl<'py> FromPyObject<'_, 'py> for Keywords {
    type Error = PyErr;

    fn extract(keywords: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let given = |name| keywords.get_item(name);
        let text = |name| given(name)?.extract::<Option<String>>();
        Ok(Self(Settings {
            sequence: text("sequence")?
                .map(|name| name.parse())
                .transpose()
                .map_err(Failure::from)?,
            height: given("height")?.extract()?,
            engine: text("engine")?.unwrap_or_default().parse().map_err(Failure::from)?,
            threads: given("threads")?.extract()?,
            memory: given("memory")?.extract()?,
            check: given("check")?.extract()?,
            store_folder: given("store")?.extract()?,
            checkpoint_file: given("checkpoint")?.extract()?,
            column: text("column")?,
            offset: given("offset")?.extract()?,
            modulus: text("modulus")?.map(|digits| digits.parse().unwrap_or(U256::MAX)),
            ..defaults()
        }))
    }
}
