//! Does `wasm-bindgen --target no-modules`. That command takes minutes to install, and must have exactly
//! the crate's version. This one builds quickly, and gets its version from the same lock file.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: latrect-bindgen MODULE FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("latrect").no_modules(true)?.remove_name_section(true);
    Ok(bindgen.generate(folder)?)
}
