//! The parser of typed numbers and sizes.
#![no_main]

use latrect::internals::parse_number;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(digits) = parse_number(text) {
        assert_eq!(parse_number(&digits), Some(digits));
    }
});
