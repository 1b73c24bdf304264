//! The secret that a client shows the server.
//!
//! A server that knows us by our user ID takes any cookie of the right size, but cpal sends an empty
//! one if it finds no file. PipeWire makes none, so it is made here, as libpulse would make it.

use std::{
    env,
    fs::{self, DirBuilder, File},
    io::{self, ErrorKind, Read, Write},
    os::unix::fs::{DirBuilderExt, OpenOptionsExt},
    path::PathBuf,
};

use parking_lot::Mutex;

use crate::error::{Error, Result, fail};

const COOKIE_BYTES: usize = 256;

pub(super) fn read() -> Result<Vec<u8>> {
    // So that no thread reads a file that another has only begun.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let path = pulseaudio::cookie_path_from_env().map_or_else(create, Ok).map_err(|error| {
        Error::Driver(format!("there is no cookie, and ~/.config/pulse/cookie cannot be made: {error}"))
    })?;
    match fs::read(&path) {
        Ok(cookie) if cookie.len() == COOKIE_BYTES => Ok(cookie),
        Ok(cookie) => fail!(Driver, "the cookie {} has {} bytes, not {COOKIE_BYTES}", path.display(), cookie.len()),
        Err(error) => fail!(Driver, "cannot read the cookie {}: {error}", path.display()),
    }
}

fn create() -> io::Result<PathBuf> {
    let folder = env::home_dir().ok_or(ErrorKind::NotFound)?.join(".config/pulse");
    let (path, mut cookie) = (folder.join("cookie"), [0; COOKIE_BYTES]);
    File::open("/dev/urandom")?.read_exact(&mut cookie)?;
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    match File::options().write(true).create_new(true).mode(0o600).open(&path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
        file => file?.write_all(&cookie).inspect_err(|_| _ = fs::remove_file(&path))?,
    }
    Ok(path)
}
