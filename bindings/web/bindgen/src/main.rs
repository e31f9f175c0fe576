//! `coasp-bindgen MODULE FOLDER`. It stands for wasm-bindgen's own command, whose version would have to be matched by
//! hand with the one in the lock file.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, module, folder] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: coasp-bindgen MODULE FOLDER".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).web(true)?.typescript(true).out_name("engine");
    Ok(bindgen.generate(folder)?)
}
