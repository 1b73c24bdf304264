//! Telling `aulos-run` what happened in the programs that it started.
//!
//! It names a file in the environment, and reads that when the program has ended. Each line is a
//! keyword, a space and some text.

use std::{
    env,
    ffi::OsString,
    fmt::Display,
    fs::OpenOptions,
    io::{self, Write},
    sync::{LazyLock, Mutex},
};

/// The variable that holds the file's path.
pub const VARIABLE: &str = "AULOS_RUN_REPORT";
/// Aulos stood in for the library that the line names.
pub const ANSWERED: &str = "answered";
/// Aulos opened a device.
pub const OPENED: &str = "opened";
/// Aulos was kept from answering, for the reason that the line gives.
pub const OBSTACLE: &str = "obstacle";
/// A process had the preloaded library.
pub const PRELOADED: &str = "preloaded";
/// A process had loaded the sound library that the line names.
pub const LOADED: &str = "loaded";

/// Writes a line, unless this process has written it before. Returns whether it is new.
pub fn write(keyword: &str, text: &str) -> bool {
    // The first line comes from one of the program's threads. Ours must leave the environment alone.
    static PATH: LazyLock<Option<OsString>> = LazyLock::new(|| env::var_os(VARIABLE));
    static WRITTEN: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let line = format!("{keyword} {}\n", text.replace(char::is_control, " "));
    // Not `lock`, since this may be a child that was forked while another thread wrote.
    if let Ok(mut written) = WRITTEN.try_lock() {
        if written.contains(&line) {
            return false;
        }
        written.push(line.clone());
    }
    // The file is gone if `aulos-run` has ended before this process.
    if let Some(Ok(mut file)) = PATH.as_ref().map(|path| OpenOptions::new().append(true).open(path)) {
        let _ = file.write_all(line.as_bytes());
    }
    true
}

/// Notes that Aulos stands in for `library`, which is built on SDL. With `AULOS_ANNOUNCE`, stderr is told too.
pub fn answered(library: &str) {
    let is_on = |value: String| !matches!(value.to_ascii_lowercase().as_str(), "" | "0" | "false");
    if write(ANSWERED, library) && env::var("AULOS_ANNOUNCE").is_ok_and(is_on) {
        // A program may have closed stderr.
        let _ = writeln!(io::stderr(), "Aulos {} stands in for {library}", env!("CARGO_PKG_VERSION"));
    }
}

/// Notes that the program started the audio of `sdl`, and whether Aulos found a driver.
pub fn audio_started(sdl: &str, failure: Option<&impl Display>) {
    match failure {
        None => _ = write(ANSWERED, sdl),
        Some(error) => obstacle(&format!("Aulos could not start: {error}")),
    }
}

/// Notes that the program uses a device, after [`audio_started`].
pub fn device_opened() {
    write(OPENED, "a device");
}

/// Notes why Aulos could not answer.
pub fn obstacle(reason: &str) {
    write(OBSTACLE, reason);
}
