//! Finding the drop-ins, and naming them to the dynamic linker and to SDL.

use std::{
    env,
    ffi::{OsStr, OsString},
    fs::File,
    io::{self, Read},
    os::unix::{
        ffi::OsStrExt,
        fs::{MetadataExt, symlink},
        process::CommandExt,
    },
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::{Builder, TempDir};

use crate::run::{Failure, say};
pub use crate::signals::{end_as, run};

/// Whether `LD_PRELOAD` and `SDL_DYNAMIC_API` would take a path whole and as it is.
fn is_plain(path: &Path) -> bool {
    path.is_absolute() && !path.as_os_str().as_bytes().iter().any(|byte| b" :,$".contains(byte))
}

pub fn temporary_folder(builder: &Builder) -> io::Result<TempDir> {
    let usual =
        Some(env::temp_dir()).filter(|folder| is_plain(folder)).and_then(|usual| builder.tempdir_in(usual).ok());
    usual.map_or_else(|| builder.tempdir_in("/tmp").or_else(|_| builder.tempdir_in("/dev/shm")), Ok)
}

/// Puts `value` before what the variable holds.
fn prepend(command: &mut Command, variable: &str, value: impl Into<OsString>) {
    let parts = [Some(value.into()), env::var_os(variable).filter(|old| !old.is_empty())];
    command.env(variable, parts.into_iter().flatten().collect::<Vec<_>>().join(OsStr::new(":")));
}

/// Many games are set-group-ID for the sake of a shared table of high scores, and the system preloads nothing
/// into a program that gains a privilege. So such a game runs as the player alone.
fn give_up_group(command: &mut Command) {
    say(format_args!(
        "{} runs without its set-group-ID bit, so it may not save the high scores that players share",
        command.get_program().display()
    ));
    // SAFETY: this only makes a system call. If that fails, the game runs as it always does.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_usize, 0_usize, 0_usize, 0_usize);
            Ok(())
        })
    };
}

/// Looks at the program's file, and returns what it shows to be in Aulos's way.
fn inspect(command: &mut Command, has_both_sizes: bool) -> Option<String> {
    let program = command.get_program();
    let path = if program.as_bytes().contains(&b'/') {
        program.into()
    } else {
        env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(program)).find(|path| path.is_file())?
    };
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    // A program names its libraries near its start.
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(1 << 20).read_to_end(&mut start));
    // SAFETY: these cannot fail.
    let (user, group) = unsafe { (libc::getuid(), libc::getgid()) };
    let gains_user = metadata.mode() & libc::S_ISUID != 0 && metadata.uid() != user;
    let gains_group = metadata.mode() & libc::S_ISGID != 0 && metadata.gid() != group;
    if gains_group && !gains_user && start.windows(7).any(|bytes| bytes == b"\0libSDL") {
        give_up_group(command);
    } else if gains_user || gains_group {
        return Some("it is set-user-ID or set-group-ID, so the system preloads nothing into it".into());
    }
    (start.starts_with(b"\x7fELF\x01") && cfg!(target_pointer_width = "64") && !has_both_sizes)
        .then(|| "it is a 32-bit program, and the 32-bit drop-ins are not installed".into())
}

/// Sets the program's environment, and returns what is seen to be in the way.
pub fn prepare(
    command: &mut Command,
    only: Option<&str>,
    own_folder: &Path,
    temporary: &Path,
) -> Result<Option<String>, Failure> {
    let file = |name: &str| format!("libaulos_{name}.so");
    let main_file = file(only.unwrap_or("preload"));
    // In the folder where cargo leaves them, the libraries lie beside this program.
    let mut lib: PathBuf =
        if own_folder.join(&main_file).is_file() { own_folder.into() } else { own_folder.with_file_name("lib") };
    if !lib.join(&main_file).is_file() {
        return Err(Failure(format!("{} is not installed", lib.join(main_file).display()), 1));
    }
    if !is_plain(&lib) {
        let link = temporary.join("lib");
        symlink(&lib, &link).map_err(|error| Failure(format!("cannot make {}: {error}", link.display()), 1))?;
        lib = link;
    }
    // The dynamic linker puts each process's kind of processor in place of the last word.
    let has_both_sizes = lib.join("aulos/i686").is_dir();
    if has_both_sizes {
        lib.push("aulos/$PLATFORM");
    }

    if only != Some("sdl3") {
        prepend(command, "LD_PRELOAD", lib.join(main_file));
        // A program that was built with AddressSanitizer would refuse to start.
        prepend(command, "ASAN_OPTIONS", "verify_asan_link_order=0");
    }
    // These also reach an SDL that is linked statically.
    if matches!(only, None | Some("sdl2")) {
        command.env("SDL_DYNAMIC_API", lib.join(file("sdl2")));
    }
    if matches!(only, None | Some("sdl3" | "sdl3_mixer")) {
        command.env("SDL3_DYNAMIC_API", lib.join(file(only.unwrap_or("sdl3_mixer"))));
    }
    Ok(inspect(command, has_both_sizes))
}
