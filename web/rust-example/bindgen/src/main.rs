//! Writes a module and the JavaScript that loads it into a folder.

use std::{env, error::Error};

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: aulos-bindgen MODULE.wasm OUT_FOLDER".into());
    };
    Ok(Bindgen::new().input_path(module).web(true)?.omit_default_module_path(false).generate(folder)?)
}
