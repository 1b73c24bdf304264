//! A private folder, and an environment in which no sound server but a test's own can be found.

use std::{
    env,
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
    process::{Command, ExitStatus},
    thread,
};

use tempfile::TempDir;

use crate::process::{output, text};

const MARKER: &str = "TEST_SANDBOX";

/// A private folder, removed on drop.
#[derive(Debug)]
pub struct Sandbox {
    path: PathBuf,
    _folder: Option<TempDir>,
}

impl Default for Sandbox {
    fn default() -> Self {
        Self::new()
    }
}

impl Sandbox {
    /// Makes the folder, with an ALSA configuration that has no devices.
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("asound.conf"), "").unwrap();
        Self { path: folder.path().to_owned(), _folder: Some(folder) }
    }

    /// The sandbox that this process was started in by `run_this_program_again` or [`isolated`].
    pub fn around_this_process() -> Option<Self> {
        Some(Self { path: env::var_os(MARKER)?.into(), _folder: None })
    }

    /// Runs this program inside the sandbox, with the same arguments and hints.
    pub fn run_this_program_again(&self) -> ExitStatus {
        self.run_this_program_with(&[])
    }

    /// The same, with more in the environment.
    pub fn run_this_program_with(&self, variables: &[(&str, &str)]) -> ExitStatus {
        let mut command = self.command(env::current_exe().unwrap());
        command.envs(variables.iter().copied());
        command.envs(env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("AULOS_")));
        command.args(env::args_os().skip(1)).env(MARKER, &self.path).status().unwrap()
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A file in the folder.
    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// A command that runs in the folder, sees only its servers, and inherits no hints.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        let inherited = ["AULOS_", "SDL_", "PULSE_", "PIPEWIRE_", "JACK_", "XDG_", "DISPLAY"];
        for (name, _) in env::vars_os() {
            if inherited.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
                command.env_remove(name);
            }
        }
        let no_bus = format!("unix:path={}", self.file("bus").display());
        command.current_dir(&self.path).env("HOME", &self.path).env("XDG_RUNTIME_DIR", &self.path);
        command.env("PULSE_SERVER", format!("unix:{}", self.file("pulse/native").display()));
        command.env("PULSE_COOKIE", self.file("cookie")).env("ALSA_CONFIG_PATH", self.file("asound.conf"));
        command.env("DBUS_SESSION_BUS_ADDRESS", &no_bus).env("DBUS_SYSTEM_BUS_ADDRESS", &no_bus);
        command.env("JACK_DEFAULT_SERVER", self.path.file_name().unwrap()).env("JACK_NO_AUDIO_RESERVATION", "1");
        command
    }
}

/// Runs the calling test's body in a process of its own, inside a sandbox.
///
/// Sound libraries find their servers through the environment, which the threads of one process
/// share. The test fails if anything is written to stderr.
pub fn isolated(body: impl FnOnce(&Sandbox)) {
    if let Some(sandbox) = Sandbox::around_this_process() {
        return body(&sandbox);
    }
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(env::current_exe().unwrap());
    command.args(["--exact", "--nocapture", thread::current().name().unwrap()]).env(MARKER, sandbox.path());
    let done = output(&mut command);
    let (stdout, stderr) = (text(&done.stdout), text(&done.stderr));
    print!("{stdout}");
    assert!(done.status.success() && stdout.contains(" 1 passed"), "{}:\n{stderr}", done.status);
    assert_eq!(stderr, "", "something wrote to stderr");
}

/// Sets a variable of an [`isolated`] test's process, while no audio system is running in it.
#[allow(unsafe_code)]
pub fn set_variable(name: &str, value: &str) {
    assert!(Sandbox::around_this_process().is_some(), "other tests share this process");
    // SAFETY: the process has one test, whose other threads do not read the environment now.
    unsafe { env::set_var(name, value) };
}
