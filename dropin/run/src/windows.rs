//! On Windows, the drop-ins are named to SDL's dynamic API, and the program is waited for.

use std::{
    env,
    ffi::c_int,
    io,
    path::Path,
    process::{self, Command, ExitStatus},
};

use tempfile::{Builder, TempDir};

use crate::run::{Ending, Failure};

#[link(name = "kernel32")]
unsafe extern "system" {
    fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> c_int, add: c_int) -> c_int;
}

pub fn temporary_folder(builder: &Builder) -> io::Result<TempDir> {
    builder.tempdir()
}

/// Sets the program's environment. SDL cannot read a path beyond ASCII, so the DLLs are found by `PATH`.
pub fn prepare(
    command: &mut Command,
    only: Option<&str>,
    own_folder: &Path,
    _: &Path,
) -> Result<Option<String>, Failure> {
    if only == Some("sdl1") {
        return Err(Failure("there is no drop-in for SDL 1.2 on Windows".into(), 2));
    }
    for (name, variable) in [("sdl2", "SDL_DYNAMIC_API"), ("sdl3", "SDL3_DYNAMIC_API")] {
        let file = format!("aulos_{name}.dll");
        if only.is_none_or(|only| only.starts_with(name)) && own_folder.join(&file).is_file() {
            command.env(variable, file);
        }
    }
    if !command.get_envs().any(|(name, _)| name.to_string_lossy().ends_with("DYNAMIC_API")) {
        return Err(Failure(format!("aulos_sdl2.dll or aulos_sdl3.dll is missing from {}", own_folder.display()), 1));
    }
    let old = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths(env::split_paths(&old).chain([own_folder.into()]));
    command.env("PATH", path.map_err(|error| Failure(format!("cannot extend PATH: {error}"), 1))?);
    Ok(None)
}

pub fn run(mut command: Command) -> io::Result<Ending> {
    /// The console sends Ctrl-C to the program too, which decides whether to end.
    extern "system" fn leave_to_program(_: u32) -> c_int {
        1
    }
    // SAFETY: the handler has the signature that Windows calls.
    unsafe { SetConsoleCtrlHandler(leave_to_program, 1) };
    Ok(Ending { status: command.status()?, left_children: false })
}

pub fn end_as(status: ExitStatus) -> ! {
    process::exit(status.code().unwrap_or(1))
}
