mod json;
mod random_tables;
mod xz;

use std::io::Write;

use proptest::prelude::*;

use super::*;
use crate::{Format, Report, verify_bytes};
use latrect_core::unstable::job::{Dialect, Job, Settings};
use latrect_core::{Options, U256};

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(85_582);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn verify_reader(input: &[u8], options: &Options) -> Result<Report> {
    let settings = Settings::from(options);
    Job::run(options, |job| verify_bytes(job, input, None, &settings))
}

const OPTIONS: ReadOptions = ReadOptions {
    decoder_bytes: 1 << 27,
    strict_from: Some(1),
    column: None,
    has_offset: false,
    dialect: Dialect::Rust,
};

fn rows(bytes: &[u8]) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    read(bytes, OPTIONS, &mut |row| {
        rows.push(row);
        Ok(())
    })?;
    Ok(rows)
}

fn pairs(bytes: &[u8]) -> Vec<(Option<u64>, U256)> {
    rows(bytes)
        .unwrap_or_else(|error| panic!("{}: {error}", bytes.escape_ascii()))
        .iter()
        .map(|row| (row.n, row.value))
        .collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz_at(preset: u32, bytes: &[u8]) -> Vec<u8> {
    let options = lzma_rust2::XzOptions::with_preset(preset);
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    xz_at(0, bytes)
}

/// Every way that `text` gets saved.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        (mark.to_owned() + text).encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let (early, late) = text.as_bytes().split_at(text.len() / 2);
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\u{feff}{text}").into(),
        [b"# caf\xe9 \x93\xfa\x96\x7b\n\n", text.as_bytes()].concat(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        gzip(&utf16("\u{feff}", u16::to_le_bytes)),
        [gzip(early), gzip(late)].concat(),
        [xz(early), xz(late)].concat(),
    ]
}

#[test]
fn every_form_with_indices_is_read_however_it_is_saved() {
    let expected = [(1, 0), (2, 1), (8, 1192)].map(|(n, value)| (Some(n), U256::from(value)));
    for text in [
        "1 0\n2 1\n8 1192\n",
        "  1\t0\n\n2    1 # a remark\n8\u{a0}1192\n\n",
        "Table of n, a(n) for n = 1..8\n\nn a(n)\n1 0\n2 1\n8 1192\n",
        "100 terms of A085582\n1 0\n2 1\n8 1192\n",
        "value,n\n0,1\n1,2\n1192,8\n",
        "n,value\n1,0\n2, 1\n8,1192\n",
        "sep=;\n\"n\";\"value\"\n\"1\";\"0\"\n;\n2;1\n8;1,192\n",
        "n,value,\n1,0,\n,,\n2,1.0,\n8,\"1,192\",\n",
        "{\"n\":1,\"value\":\"0\"}\n{\"value\": 1, \"n\": 2}\n{\"n\":8,\"value\":\"1192\"}\n",
        "{{1, 0}, {2, 1},\n {8, 1192}}\n",
        "[(1, 0), (2, 1), (8, 1192)]\n",
    ] {
        savings(text).iter().for_each(|saved| assert_eq!(pairs(saved), expected, "{text}"));
    }
}

#[test]
fn no_encoding_is_guessed() {
    for bytes in [&b"1 0\n2\xff1\n"[..], b"1 0\n2 \xa0 1\n", b"1\0 \x000\0\n\0"] {
        assert!(rows(bytes).unwrap_err().to_string().contains("as UTF-8"));
    }
}

#[test]
fn every_form_without_indices_is_read_however_it_is_saved() {
    let expected = [0, 1, 10, 44, 130].map(|value| (None, U256::from(value)));
    for text in [
        "0\n1\n10\n44\n130\n",
        "value\n\"0\"\n\"1\"\n\"10\"\n\"44\"\n\"130\"\n",
        "0, 1, 10, 44, 130\n",
        "0 1 10 44 130\n",
        "0;1;10;44;130\n",
        "0,1,10,44,130\n",
        "A085582: 0, 1, 10,\n44, 130, …\n",
        "0, 1, 10,\n44, 130, ...\n",
        "0,\n1,\n10,\n44,\n130\n",
        "%1 = [0, 1, 10, 44, 130]\n",
        "terms = [\n    0,\n    1,\n    10,\n    44,\n    130,\n]\n",
        "Out[1]= {0, 1, 10, 4\\\n4, 130};\n",
        "['0', '1', '10', '44', '130']\n",
    ] {
        savings(text).iter().for_each(|saved| assert_eq!(pairs(saved), expected, "{text}"));
    }
}

#[test]
fn nothing_that_could_hold_a_value_is_skipped() {
    let long = format!("1 {}\n", "9".repeat(80));
    for (text, message) in [
        ("1 0\r\n2 1\r\noops 7 times\r\n3 10\r\n", "line 3: it does not fit the rows from line 1"),
        ("1 0\n2 l\n", "line 2"),
        ("[NaN, 1, 10]", "line 1: \"NaN\" is not a number"),
        ("１,０\n2,1\n", "line 1"),
        ("1,0\n2,#N/A", "line 2"),
        ("n,value\n,0\n2,1\n", "line 2: \"\" is not a number"),
        ("1 0\n2\n3 10\n", "line 2: it does not fit"),
        ("1 0\n2 1 3 10\n", "line 2: it does not fit"),
        ("0\n1\n10 44\n", "line 3: it does not fit"),
        ("1 0\n2 -1\n", "line 2: \"-1\" is negative"),
        ("1 0\n2 1.5\n", "line 2: \"1.5\" is not a whole number"),
        ("7;640\n8;1.192\n", "line 2: \"1.192\" is ambiguous"),
        ("n;value\n1;0\n5400;1,23457E+15\n", "rounded"),
        ("[0, 1,\n10, 4", "line 2: the list ends in a backslash or an open bracket"),
        ("[0, 1, 10]\n[44]\n", "line 2: it does not fit the list"),
        ("0, 1, 10, ..., 640\n", "line 1: it does not fit the list"),
        ("{0, 1, 1\\\n", "cut short"),
        ("{\"n\":1,\"value\":\"0\"}\n{\"n\":2,\"val", "line 2: the JSON is"),
        ("m,h,c,X,Y\n1,0,0,0,0\n2,0,0,0,0\n", "line 2: no column is named"),
        ("281474976710657 1\n", "line 1: the index 281474976710657 is above the limit"),
        (&long, "limit is 77 digits"),
        ("PK\x03\x04", "workbook"),
    ] {
        let error = rows(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
}

#[test]
fn compressed_data_that_is_cut_or_followed_by_junk_is_refused() {
    for packed in [gzip(b"1 0\n2 1\n3 10\n"), xz(b"1 0\n2 1\n3 10\n")] {
        assert!((6..packed.len()).all(|len| rows(&packed[..len]).is_err()));
        assert!(rows(&[&packed[..], b"4 45\n"].concat()).is_err());
    }
}

/// Second differences must fit 127 bits.
fn pack(values: &[i128]) -> Vec<u8> {
    let codes: Vec<u128> = values
        .windows(3)
        .map(|v| v[2] - 2 * v[1] + v[0])
        .map(|v| ((v << 1) ^ (v >> 127)) as u128)
        .collect();
    let width = 128 - codes.iter().fold(1, |all, code| all | code).leading_zeros();
    let mut bytes = [
        &b"ABP2"[..],
        &(values.len() as u64).to_le_bytes(),
        &(width as u16).to_le_bytes(),
        b"\x01\x01\n",
    ]
    .concat();
    for text in values.iter().take(2).map(i128::to_string) {
        bytes.push(text.len() as u8);
        bytes.extend(text.bytes());
    }
    for plane in 0..width {
        bytes.extend(codes.chunks(8).map(|codes| {
            codes.iter().rev().fold(0, |byte, code| byte << 1 | (code >> plane) as u8 & 1)
        }));
    }
    bytes
}

#[test]
fn a_packed_table_longer_than_one_slice_is_read() {
    let table: Vec<i128> = latrect_core::table(1..=140_003, &Options::new())
        .unwrap()
        .iter()
        .map(|value| value.to())
        .collect();
    let report = verify_reader(&pack(&table)[..], &Options::new()).unwrap();
    assert_eq!((report.checked, report.wrong), (140_003, 0));
}

#[test]
fn a_packed_header_must_match_its_body() {
    let sound = pack(&[0, 1, 10, 44, 130]);
    let with = |at: usize, bytes: &[u8]| {
        [&sound[..at], bytes, &sound[(at + bytes.len()).min(sound.len())..]].concat()
    };
    for (bytes, message) in [
        (with(4, &(1_u64 << 34).to_le_bytes()), "promises 17179869184 rows"),
        (with(4, &[0xff; 8]), "limit is 2^35"),
        (with(12, &[129]), "bit width"),
        (with(12, &[0]), "bit width"),
        (with(15, &[0xff]), "longer than any value"),
        (with(18, b"x"), "not a number"),
        (with(sound.len(), &[0]), "more follows"),
    ] {
        assert!(rows(&xz(&bytes)).unwrap_err().to_string().contains(message), "{message}");
    }
    assert!((4..sound.len()).all(|len| rows(&sound[..len]).is_err()));
}

#[test]
fn one_changed_digit_anywhere_is_caught_and_named() {
    let (table, options) =
        (latrect_core::table(1..=25, &Options::new()).unwrap(), Options::new().threads(1));
    for format in [Format::Bfile, Format::Plain, Format::Csv, Format::Jsonl] {
        let mut clean = Vec::new();
        format.write_rows(&mut clean, 1, table.iter().copied());
        for at in (0..clean.len()).filter(|&at| clean[at].is_ascii_digit()) {
            for step in [1, 4, 9] {
                let mut text = clean.clone();
                text[at] = b'0' + (text[at] - b'0' + step) % 10;
                let line = 1 + text[..at].iter().filter(|&&byte| byte == b'\n').count() as u64;
                if let Err(refusal) = rows(&text).map_err(|error| error.to_string()) {
                    let is_named = refusal.starts_with(&format!("line {line}: \"0"));
                    assert!(is_named && refusal.contains("end of a longer number"), "{refusal}");
                    continue;
                }
                // F(0) = F(1), so this one change gives another true row.
                if format != Format::Plain && pairs(&text)[0] == (Some(0), U256::ZERO) {
                    continue;
                }
                let report = verify_reader(&text[..], &options).unwrap();
                let named = pairs(&text)[line as usize - 1].0.unwrap_or(line);
                assert_eq!((report.checked, report.wrong), (25, 1), "{}", text.escape_ascii());
                assert_eq!((report.first_wrong[0].line, report.first_wrong[0].n), (line, named));
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn written_rows_read_back(first in 2_u64..1 << 47, limbs in prop::collection::vec((any::<[u64; 4]>(), 0_usize..256), 1..20), format in 0_usize..4, saving in 0_usize..11) {
        let values: Vec<U256> = limbs.into_iter().map(|(limbs, shift)| U256::from_limbs(limbs) >> shift).collect();
        let format = [Format::Bfile, Format::Plain, Format::Csv, Format::Jsonl][format];
        let mut text = format.header().as_bytes().to_vec();
        format.write_rows(&mut text, first, values.iter().copied());
        let expected: Vec<_> = (first..).map(|n| (format != Format::Plain).then_some(n)).zip(values).collect();
        prop_assert_eq!(pairs(&savings(&String::from_utf8(text).unwrap())[saving]), expected);
    }

    #[test]
    fn lists_read_back(values in prop::collection::vec(any::<u128>(), 3..30), brackets in 0_usize..3, gap in "(, |,|,\n|\t| ,  )") {
        let (open, close) = [("[", "]"), ("{", "}"), ("v = [", "];\n")][brackets];
        let text = format!("{open}{}{close}", values.iter().map(u128::to_string).collect::<Vec<_>>().join(&gap));
        prop_assert_eq!(pairs(text.as_bytes()), values.into_iter().map(|value| (None, U256::from(value))).collect::<Vec<_>>());
    }

    #[test]
    fn short_numbers_agree_with_the_standard_parser(text in "[0-9]{0,20}[0-9/: é]?[0-9]{0,17}") {
        prop_assert_eq!(numeral::short_number(text.as_bytes()), text.parse().ok());
    }

    #[test]
    fn packed_tables_read_back(values in prop::collection::vec(0..i128::MAX >> 2, 0..40), shift in 0..125) {
        let values: Vec<i128> = values.into_iter().map(|value| value >> shift).collect();
        let expected: Vec<_> = (1..).map(Some).zip(values.iter().map(|&value| U256::from(value))).collect();
        prop_assert_eq!(pairs(&pack(&values)), expected);
    }

    /// With no letters there are no titles, so success must account for every number.
    #[test]
    fn text_is_read_whole_or_refused(text in "[0-9 ;\n\r\\[\\]]{0,40}") {
        if let Ok(rows) = rows(text.as_bytes()) {
            let numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty()).count();
            prop_assert_eq!(rows.iter().map(|row| 1 + usize::from(row.n.is_some())).sum::<usize>(), numbers);
        }
    }
}

#[test]
fn the_largest_xz_preset_fits_200_mib_and_is_never_called_damaged() {
    let packed = xz_at(9, b"1 0\n2 1\n");
    let verify =
        |mib: u64| verify_reader(&packed[..], &Options::new().threads(8).memory(mib << 20));
    assert_eq!(verify(200).unwrap().checked, 2);
    let refusal = verify(100).unwrap_err().to_string();
    assert!(refusal.contains("raise Options::memory") && !refusal.contains("damaged"), "{refusal}");
}
