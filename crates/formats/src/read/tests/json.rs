//! Bare numbers in JSON, which go around the parser.

use super::{U256, pairs, rows};

#[test]
fn bare_numbers_of_any_size_are_exact() {
    for (number, value) in [
        ("18446744073709551617", U256::from(u64::MAX) + U256::from(2)),
        (&U256::MAX.to_string(), U256::MAX),
        ("9007199254740993.0", U256::from(9_007_199_254_740_993_u64)),
        ("1.30E2", U256::from(130)),
    ] {
        let text = format!(
            "[{{\"note\": \"a \\\"b\\\\\", \"seconds\": -1.5e-999,\n\"n\": 5, \"value\": {number}}}]"
        );
        assert_eq!(pairs(text.as_bytes()), [(Some(5), value)], "{text}");
    }
}

#[test]
fn a_bad_number_is_refused_on_its_line() {
    let malformed = ["01", "-", "--1", "1.", "1.e2", "1e", "1e+", "-.5"];
    let others = [
        ("1.0.0", "expected `,` or `}`"),
        ("1 2", "expected `,` or `}`"),
        ("1, 3: 10", "key must be a string"),
        ("-1", "\"-1\" is negative"),
        ("-0", "\"-0\" is negative"),
        ("1.5", "\"1.5\" is not a whole number"),
    ];
    for (number, cause) in malformed.map(|it| (it, "invalid number")).into_iter().chain(others) {
        let text = format!("[{{\"n\": 1, \"value\": 0}},\n{{\"n\": 2, \"value\": {number}}}\n]");
        let error = rows(text.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with("line 2: ") && error.contains(cause), "{number}: {error}");
    }
}

#[test]
fn no_key_makes_an_object_a_number() {
    assert!(rows(br#"{"n": 3, "value": {"$serde_json::private::Number": "10"}}"#).is_err());
}
