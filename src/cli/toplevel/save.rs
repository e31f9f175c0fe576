//! `:save`: writes the current program to a file.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::state::{Done, Toplevel, refuse};
use crate::program::Input;
use crate::syntax::Dialect;

pub fn save(top: &mut Toplevel, name: &str, overwrite: bool) -> Done {
    let name = name.trim_matches(['\'', '"']);
    let path = Path::new(name);
    if name.is_empty() {
        return refuse("`:save` needs the name of a file");
    }
    if path.exists() && !path.is_file() {
        return refuse(format!("cannot write {name}: it is not an ordinary file"));
    }
    let text = match top.session.text_in(Dialect::of(path), &top.limits) {
        Ok(text) => text,
        Err(rejected) => return top.conclude(Err(rejected)),
    };
    if path.exists()
        && !overwrite
        && !top.limits.excluding(|| top.console.confirm(&format!("Overwrite {name}?")))?
    {
        top.tell("Nothing was written.");
        return if top.console.is_terminal() {
            Ok(None)
        } else {
            refuse(format!("{name} exists; `:save! {name}` overwrites it"))
        };
    }
    if let Err(error) = write_atomically(path, &text) {
        return refuse(format!("cannot write {name}: {error}"));
    }
    // A loaded file that now holds the whole program becomes its only input. Otherwise the next `make` would load the
    // assertions a second time.
    let input = Input::File(path.into());
    let is_loaded = top
        .session
        .loaded()
        .document
        .files()
        .any(|source| input.is_same_file(&Input::File(source.name.clone().into())));
    let outcome = if is_loaded { top.session.adopt(input, &top.limits) } else { Ok(()) };
    top.saved = top.session.version();
    top.conclude(outcome.map(|()| format!("Saved {name}.")))
}

/// Whatever happens, the file has either its old text or all of the new. It keeps its permissions, and a
/// link to it stays one.
fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let permissions = fs::metadata(&path).ok().map(|old| old.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::other("it is read-only"));
    }
    let temporary = path.with_added_extension(format!("{}.tmp", std::process::id()));
    let mut file = File::create_new(&temporary)?;
    let write = || {
        permissions.map_or(Ok(()), |permissions| file.set_permissions(permissions))?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        fs::rename(&temporary, &path)
    };
    write().inspect_err(|_| _ = fs::remove_file(&temporary))
}
