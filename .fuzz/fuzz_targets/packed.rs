//! The reader of packed tables, behind their magic.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(count) = latrect_formats::count_values(&[b"ABP2", bytes].concat()) {
        assert_eq!(count.to_le_bytes(), bytes[..8]);
    }
});
