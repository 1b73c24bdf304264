//! The command line, and the steps that are the same on every system.

use std::{
    env,
    ffi::OsString,
    fmt::Display,
    fs::{self, File},
    io::{self, ErrorKind, Write},
    path::Path,
    process::{self, Command, ExitStatus},
};

use aulos_host::report;

#[cfg(target_os = "linux")]
use crate::linux as system;
use crate::verdict::verdict;
#[cfg(windows)]
use crate::windows as system;

const USAGE: &str = "\
usage: aulos-run [OPTION...] PROGRAM [ARGUMENT...]

Starts a program, a launcher script or an interpreter. It and its children get their sound from Aulos,
whichever SDL each uses. If Aulos never answered, a line on stderr says so at the end.

  --headphones   Offer the game 7.1 sound, and play that on headphones.
  --sdl1, --sdl2, --sdl3, --sdl3-mixer
                 Use only that drop-in. With the first three, a game keeps its own SDL_mixer.";

/// What to say, and the exit status.
pub struct Failure(pub String, pub i32);

/// How the program ended.
pub struct Ending {
    pub status: ExitStatus,
    pub left_children: bool,
}

struct Options {
    /// The end of the name of the one drop-in to use.
    only: Option<&'static str>,
    headphones: bool,
    program: OsString,
    arguments: Vec<OsString>,
}

/// Stderr may be closed.
pub fn say(text: impl Display) {
    let _ = writeln!(io::stderr(), "aulos-run: {text}");
}

fn options() -> Result<Options, Failure> {
    let (mut words, mut only, mut headphones) = (env::args_os().skip(1), None, false);
    let program = loop {
        let Some(word) = words.next() else { break None };
        match &*word.to_string_lossy() {
            "--sdl1" => only = Some("sdl1"),
            "--sdl2" => only = Some("sdl2"),
            "--sdl3" => only = Some("sdl3"),
            "--sdl3-mixer" => only = Some("sdl3_mixer"),
            "--headphones" => headphones = true,
            "-h" | "--help" => process::exit(writeln!(io::stdout(), "{USAGE}").is_err().into()),
            "--" => break words.next(),
            option if option.starts_with('-') => return Err(Failure(format!("there is no option {option}"), 2)),
            _ => break Some(word),
        }
    };
    let program = program.ok_or_else(|| Failure(format!("no program was named\n{USAGE}"), 2))?;
    Ok(Options { only, headphones, program, arguments: words.collect() })
}

fn run() -> Result<ExitStatus, Failure> {
    let Options { only, headphones, program, arguments } = options()?;
    let no_folder = |error: io::Error| Failure(format!("cannot make a temporary folder: {error}"), 1);
    let mut folder = system::temporary_folder(tempfile::Builder::new().prefix("aulos-run-")).map_err(no_folder)?;
    let report_path = folder.path().join("report");
    File::create(&report_path).map_err(no_folder)?;

    let mut command = Command::new(&program);
    command.args(arguments).env(report::VARIABLE, &report_path).envs(headphones.then_some(("AULOS_HEADPHONES", "1")));
    let own_path = env::current_exe().map_err(|error| Failure(format!("cannot find the drop-ins: {error}"), 1))?;
    let own_folder = own_path.parent().unwrap_or(Path::new("."));
    let obstacle = system::prepare(&mut command, only, own_folder, folder.path())?;

    let name = program.to_string_lossy();
    let ending = system::run(command).map_err(|error| match error.kind() {
        ErrorKind::NotFound if Path::new(&program).is_file() => {
            Failure(format!("cannot start {name}: its interpreter or its loader is not installed"), 127)
        }
        ErrorKind::NotFound => Failure(format!("there is no program {name}"), 127),
        _ => Failure(format!("cannot start {name}: {error}"), 126),
    })?;

    let report = fs::read(&report_path).unwrap_or_default();
    let preloads = cfg!(unix) && only.is_none();
    verdict(&String::from_utf8_lossy(&report), obstacle, preloads, ending.left_children).inspect(|text| say(text));
    // What is left in the folder may be the way to the drop-ins.
    let _ = fs::remove_file(report_path);
    folder.disable_cleanup(ending.left_children && fs::read_dir(folder.path()).is_ok_and(|files| files.count() > 0));
    Ok(ending.status)
}

pub fn main() {
    match run() {
        Ok(status) => system::end_as(status),
        Err(Failure(text, status)) => {
            say(text);
            process::exit(status)
        }
    }
}
