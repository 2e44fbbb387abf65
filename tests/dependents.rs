//! What a program that depends on `latrect` can rely on.

use std::collections::BTreeSet;
use std::process::Command;

use latrect::{Options, verify_reader};
use serde_derive::Deserialize;

#[derive(Debug, Deserialize, PartialEq)]
#[serde(tag = "kind")]
enum Shape {
    Circle { radius: f64 },
}

#[derive(Debug, Deserialize, PartialEq)]
struct Length {
    metres: f64,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Rod {
    #[serde(flatten)]
    length: Length,
}

/// Cargo shares a crate's features across a program, and `serde_json/arbitrary_precision` breaks
/// both of these.
#[test]
fn a_dependent_parses_its_own_json_as_before() {
    let shape: Shape = serde_json::from_str(r#"{"kind": "Circle", "radius": 1.5}"#).unwrap();
    assert_eq!(shape, Shape::Circle { radius: 1.5 });
    let rod: Rod = serde_json::from_str(r#"{"metres": 1.5}"#).unwrap();
    assert_eq!(rod, Rod { length: Length { metres: 1.5 } });
}

fn cargo(arguments: &str) -> String {
    let ran = Command::new(env!("CARGO"))
        .args(arguments.split(' '))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    String::from_utf8(ran.stdout).unwrap()
}

#[test]
fn no_dependency_needs_a_c_compiler_or_links_a_native_library() {
    let tree = cargo("tree --locked --package=latrect --edges=no-dev --prefix=none");
    let names: BTreeSet<&str> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
    for tool in ["bindgen", "cc", "cmake", "pkg-config", "system-deps", "vcpkg"] {
        assert!(!names.contains(tool), "{tool} is among {names:?}");
    }
    // Two crates with the same `links` key cannot be in one program. Rayon's names no library: it
    // only keeps a program to one version of rayon-core.
    let metadata = cargo("metadata --locked --format-version=1 --filter-platform=host-tuple");
    let metadata: serde_json::Value = serde_json::from_str(&metadata).unwrap();
    let links: Vec<&str> = (metadata["packages"].as_array().unwrap().iter())
        .filter(|package| names.contains(package["name"].as_str().unwrap()))
        .filter_map(|package| package["links"].as_str())
        .collect();
    assert_eq!(links, ["rayon-core"]);
}

#[test]
fn messages_name_settings_as_rust_writes_them() {
    let plain = || Options::new().threads(1);
    for (text, options, advice) in [
        ("1 0\n2 1\n", plain().offset(5), "leave out Options::offset"),
        ("a(2..4) = 0, 1, 10\n", plain().offset(1), "by Options::offset they"),
        ("5\n0\n1\n10\n44\n", plain(), "give Options::offset"),
        ("n,mine,yours\n3,10,11\n", plain(), "with Options::column"),
        ("3 10 11\n4 44 45\n5 130 131\n", plain(), "give Options::column"),
        ("n,value\n3,10\n", plain().column("--x"), r#""--x"; change Options::column"#),
        (r#"{"a": [0, 1], "b": [0, 1]}"#, plain(), "with Options::column"),
        ("# A000045\n1 1\n", plain(), "give Options::sequence"),
        ("0, 0, 1, 8, 30, 88", plain(), "with Options::sequence(Sequence::Oblique)"),
    ] {
        let message = match verify_reader(text.as_bytes(), &options) {
            Ok(report) => format!("{report} {}", report.warnings.join(" ")),
            Err(error) => error.to_string(),
        };
        assert!(message.contains(advice), "{text}: {message}");
    }
}
