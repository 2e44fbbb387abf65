//! The parser of typed numbers and sizes.
#![no_main]

use latrect_core::unstable::job::number;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = number::parse_size(text);
    if let Ok(parsed) = number::parse(text) {
        assert_eq!(number::parse(&parsed.to_string()), Ok(parsed));
    }
});
