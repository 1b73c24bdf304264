//! The C API's names as SDL spells them.

use std::{fs, path::PathBuf};

use crate::{artefacts::root, sandbox::Sandbox};

/// Undoes the C API's naming rule.
pub fn as_sdl(text: &str) -> String {
    text.replace("AULOS_MIX_", "MIX_").replace("AULOS_", "SDL_")
}

/// Copies a file of `tests/capi/c` into the sandbox, under SDL's names.
pub fn copy_as_sdl(name: &str, sandbox: &Sandbox) -> PathBuf {
    let source = fs::read_to_string(root().join("tests/capi/c").join(name)).unwrap();
    fs::write(sandbox.file(name), as_sdl(&source)).unwrap();
    sandbox.file(name)
}
