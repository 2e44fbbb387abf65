//! Does `wasm-bindgen --target no-modules`. That command takes minutes to install, and must have exactly
//! the crate's version. This one builds quickly, and gets its version from the same lock file.
//!
//! It also lists the module's relaxed instructions, for `web/module.js`. With `LATRECT_WEB_NAMES` set,
//! it keeps the functions' names for a profiler.

use std::error::Error;
use std::fs;
use std::path::Path;

use wasm_bindgen_cli_support::Bindgen;
use wasm_encoder::{CustomSection, Section};
use wasmparser::Operator::{F64x2RelaxedMadd, F64x2RelaxedMax, F64x2RelaxedNmadd};
use wasmparser::{Parser, Payload};

const PMAX: [u8; 3] = [0xfd, 0xf7, 0x01];

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: latrect-bindgen MODULE FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("latrect").no_modules(true)?;
    bindgen.remove_name_section(std::env::var_os("LATRECT_WEB_NAMES").is_none());
    bindgen.generate(folder)?;

    // The list is the last section: each offset and then their count, as little-endian words.
    let path = Path::new(folder).join("latrect_bg.wasm");
    let mut bytes = fs::read(&path)?;
    let offsets = settle_relaxed(&mut bytes)?;
    let count = offsets.len();
    let data = offsets.into_iter().chain([count]).flat_map(|word| (word as u32).to_le_bytes());
    CustomSection { name: "relaxed".into(), data: data.collect() }.append_to(&mut bytes);
    Ok(fs::write(path, bytes)?)
}

/// Leaves no relaxed instruction but the two products, which the core tests before it relies on them,
/// and returns their offsets.
fn settle_relaxed(module: &mut [u8]) -> Result<Vec<usize>, Box<dyn Error>> {
    let (mut products, mut maxima) = (Vec::new(), Vec::new());
    for payload in Parser::new(0).parse_all(module) {
        let Payload::CodeSectionEntry(body) = payload? else { continue };
        for instruction in body.get_operators_reader()?.into_iter_with_offsets() {
            match instruction? {
                (F64x2RelaxedMadd | F64x2RelaxedNmadd, offset) => products.push(offset),
                (F64x2RelaxedMax, offset) => maxima.push(offset),
                // The relaxed opcodes are those from 0x100 on.
                (other, offset) if matches!(module[offset..], [0xfd, 0x80..=0xff, 2, ..]) => {
                    return Err(format!("the module has a relaxed {other:?}").into());
                }
                _ => {}
            }
        }
    }
    // The compiler relaxes each `f64x2.pmax` unasked.
    maxima.into_iter().for_each(|offset| module[offset..][..PMAX.len()].copy_from_slice(&PMAX));
    Ok(products)
}
