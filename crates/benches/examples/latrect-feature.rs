//! Times one feature of the Rust library on one thread, for `benches/features.py`:
//! `latrect-feature NAME N` prints the least seconds of a few calls, or nothing for an unknown name.
//! It works in the current folder, where that script has left `table.txt` and `filled`.
//!
//! It is an example because `cargo install --git` wants only one package with binaries.

use std::hint::black_box;
use std::time::Instant;

use latrect::staircase::{Atom, triangle};
use latrect::{Engine, Options, Result, Sequence, remainder};

/// Calls the feature, if the library has it.
fn call(name: &str, n: u64) -> Option<Result<()>> {
    let options = Options::new().threads(1);
    let table = |options: Options| latrect::table(1..=n, &options).map(consume);
    let value = |options: Options| latrect::value(n, &options).map(consume);
    let parts = Atom::new(1, 1);
    Some(match name {
        "table" => table(options),
        "table, checked" => table(options.check(true)),
        "table, staircase" => table(options.engine(Engine::Staircase)),
        "table, oblique" => table(options.sequence(Sequence::Oblique)),
        "table, Euclid" => table(options.sequence(Sequence::EuclidTotal)),
        "table, triangle" => table(options.sequence(Sequence::Triangle)),
        "table, height 100" => table(options.height(100)),
        "table, height n" => table(options.height(n)),
        "table, into a store" => table(options.store("new")),
        "table, from a store" => table(options.store("filled")),
        "table, streamed" => latrect::stream_table(1..=n, &options, |_, _| Ok(())),
        "grid" => latrect::grid(n.isqrt(), n.isqrt(), &options).map(consume),
        "kernels" => latrect::kernels(1..=n, &options).map(consume),
        "staircase sum" => triangle(parts, parts, n.isqrt(), n, &options).map(consume),
        "remainder" => remainder::table(1..=n, &options).map(consume),
        "verify a file" => latrect::verify("table.txt", &options).map(consume),
        "verify a store" => latrect::verify("filled", &options).map(consume),
        "values 1..n" => latrect::values(&Vec::from_iter(1..=n), &options).map(consume),
        "value" => value(options),
        "value, checked" => value(options.check(true)),
        "value, checkpoint" => value(options.checkpoint("new")),
        "value, grid" => value(options.height(n - n / 50)),
        "value, Euclid" => value(options.sequence(Sequence::EuclidRemainders)),
        "value, Euclid total" => value(options.sequence(Sequence::EuclidTotal)),
        "value, remainder" => remainder::values(&[n], &options).map(consume),
        _ => return None,
    })
}

fn consume<T>(result: T) {
    black_box(result);
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, name, n] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: latrect-feature NAME N".into());
    };
    let mut times = Vec::new();
    while times.len() < 5 && times.iter().sum::<f64>() < 0.3 {
        let _ = std::fs::remove_dir_all("new").or_else(|_| std::fs::remove_file("new"));
        let started = Instant::now();
        let Some(outcome) = call(name, n.parse()?) else { return Ok(()) };
        times.push(started.elapsed().as_secs_f64());
        outcome?;
    }
    println!("{}", times.into_iter().fold(f64::INFINITY, f64::min));
    Ok(())
}
