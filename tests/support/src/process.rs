//! Running programs, and waiting, with deadlines that a loaded machine meets.

use std::{
    io::{Read, Seek},
    process::{Child, Command, ExitStatus, Output, Stdio},
    thread,
    time::{Duration, Instant},
};

/// How long anything may take before it counts as hung.
pub const PATIENCE: Duration = Duration::from_secs(180);

/// Polls until `check` gives something.
#[track_caller]
pub fn wait_for<T>(what: &str, check: impl FnMut() -> Option<T>) -> T {
    let Some(found) = poll(Duration::from_secs(30), check) else { panic!("gave up waiting for {what}") };
    found
}

/// Polls until `check` holds.
#[track_caller]
pub fn wait_until(what: &str, mut check: impl FnMut() -> bool) {
    wait_for(what, || check().then_some(()));
}

fn poll<T>(patience: Duration, mut check: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        let found = check();
        if found.is_some() || start.elapsed() > patience {
            return found;
        }
        thread::sleep((start.elapsed() / 8).clamp(Duration::from_millis(1), Duration::from_millis(20)));
    }
}

/// A child process that is killed when this is dropped.
#[derive(Debug)]
pub struct Running(pub Child);

impl Running {
    /// Starts the command.
    #[track_caller]
    pub fn start(command: &mut Command) -> Self {
        let program = command.get_program().to_owned();
        Self(command.spawn().unwrap_or_else(|error| panic!("cannot start {program:?}: {error}")))
    }

    /// Starts the command with nothing to read, and its output thrown away.
    #[track_caller]
    pub fn quietly(command: &mut Command) -> Self {
        Self::start(command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()))
    }

    /// Sends a signal, named as `kill` names it.
    pub fn signal(&self, name: &str) {
        run(Command::new("sh").args(["-c", r#"kill -s "$0" "$1""#, name, &self.0.id().to_string()]));
    }

    /// Waits for the end, or gives `None` if the process has hung.
    pub fn finish(&mut self) -> Option<ExitStatus> {
        poll(PATIENCE, || self.0.try_wait().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // It may have ended by itself.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs a command to its end, whatever its status.
#[track_caller]
pub fn output(command: &mut Command) -> Output {
    let files = [(); 2].map(|()| tempfile::tempfile().unwrap());
    command.stdout(files[0].try_clone().unwrap()).stderr(files[1].try_clone().unwrap());
    let status = Running::start(command).finish();
    let [stdout, stderr] = files.map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
        bytes
    });
    let status = status.unwrap_or_else(|| panic!("{command:?} hung:\n{}{}", text(&stdout), text(&stderr)));
    Output { status, stdout, stderr }
}

/// Runs a command that must succeed.
#[track_caller]
pub fn run(command: &mut Command) -> Output {
    let output = output(command);
    let Output { status, stdout, stderr } = &output;
    assert!(status.success(), "{command:?} ended with {status}:\n{}{}", text(stdout), text(stderr));
    output
}

/// A program's output as text.
pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Checks that `cycle`, once it has run a first time, leaves no more threads or descriptors behind.
///
/// The counts are the whole process's, so call this in an isolated test.
#[track_caller]
pub fn assert_leaves_nothing(mut cycle: impl FnMut()) {
    let counts = || ["/proc/self/task", "/proc/self/fd"].map(|folder| std::fs::read_dir(folder).unwrap().count());
    let threads = counts()[0];
    cycle();
    wait_until("the first cycle's threads to end", || counts()[0] == threads);
    let before = counts();
    (0..10).for_each(|_| cycle());
    poll(Duration::from_secs(10), || (counts() == before).then_some(()));
    assert_eq!(counts(), before, "threads and descriptors");
}
