//! The readers of text in every layout, with UTF-16, gzip and xz around it.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = latrect_formats::count_values(bytes) {
        assert!(matches!(error, latrect_core::Error::Invalid(_)));
    }
});
