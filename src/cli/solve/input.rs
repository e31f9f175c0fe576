//! Tells a ground program in aspif from a program in the language, by its first bytes.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::cli::diagnostics;
use crate::cli::flags::ProgramArguments;
use crate::cli::loading::Unloaded;
use crate::ground::aspif;
use crate::limits::Limits;
use crate::program::{self, Input, Loaded};
use crate::syntax::{Dialect, decode};

/// Enough for a header in any encoding, after a few blank lines.
const START_BYTES: u64 = 64;

pub enum Source {
    Ground { name: String, text: String },
    Rules(Box<Loaded>),
}

pub fn read(arguments: &ProgramArguments, limits: &Limits) -> Result<Source, Unloaded> {
    let mut inputs = arguments.inputs_or_standard_input(limits)?;
    for input in &mut inputs {
        if let Input::File(path) = input
            && let Some(text) = text_if_ground(path, limits)?
        {
            *input = Input::Text { name: path.display().to_string(), text, dialect: Dialect::of(path) };
        }
    }
    let count = inputs.len();
    let is_ground = |input: &mut Input| matches!(input, Input::Text { text, .. } if aspif::is_aspif(text));
    let ground = inputs.extract_if(.., is_ground).next();
    match ground {
        Some(Input::Text { name, text, .. }) if count == 1 => Ok(Source::Ground { name, text }),
        Some(Input::Text { name, .. }) => {
            diagnostics::error(format!("{name} is in aspif, which cannot be joined with other files"));
            Err(Unloaded::Invalid)
        }
        _ => arguments.load_inputs(&inputs, limits).map(|loaded| Source::Rules(Box::new(loaded))),
    }
}

/// The text of a file in aspif, or of a pipe, which can be read only once. Any other file, and any
/// that cannot be read, is left to the loader.
fn text_if_ground(path: &Path, limits: &Limits) -> Result<Option<String>, Unloaded> {
    let Ok(mut file) = File::open(path) else { return Ok(None) };
    let mut start = Vec::new();
    if (&mut file).take(START_BYTES).read_to_end(&mut start).is_err()
        || path.is_file() && !aspif::is_aspif(&decode(start.clone()))
    {
        return Ok(None);
    }
    Ok(program::read(start.chain(file), limits).map_err(Unloaded::Stopped)?.ok().map(decode))
}
