//! Hears from the kernel when sound cards come and go.

use std::{
    io::{self, PipeWriter},
    os::fd::OwnedFd,
    path::{Path, PathBuf},
};

use rustix::{
    event::{PollFd, PollFlags, poll},
    fs::inotify::{self, CreateFlags, WatchFlags},
    io::Errno,
};

use crate::{
    backend::Wake,
    error::Result,
    threads::{self, ThreadHandle},
};

pub(super) struct Watcher {
    stop: PipeWriter,
    thread: Option<ThreadHandle>,
}

/// The folder exists only while there is a card, so its parent is watched too.
fn watch(notifier: &OwnedFd, folder: &Path) -> io::Result<()> {
    let changes = WatchFlags::CREATE | WatchFlags::DELETE;
    inotify::add_watch(notifier, folder.parent().unwrap_or(folder), changes)?;
    match inotify::add_watch(notifier, folder, changes) {
        Ok(_) | Err(Errno::NOENT) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

impl Watcher {
    /// Calls `wake` whenever a node may have come or gone in `folder`.
    pub fn start(folder: PathBuf, wake: Wake) -> Result<Self> {
        let notifier = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).map_err(io::Error::from)?;
        watch(&notifier, &folder)?;
        let (stopped, stop) = io::pipe()?;
        let thread = threads::spawn("watcher", move || {
            loop {
                let mut sources = [PollFd::new(&notifier, PollFlags::IN), PollFd::new(&stopped, PollFlags::IN)];
                if !matches!(poll(&mut sources, None), Ok(_) | Err(Errno::INTR)) || !sources[1].revents().is_empty() {
                    return;
                }
                while rustix::io::read(&notifier, &mut [0; 4_096]).is_ok() {}
                // If this fails, the parent's watch still stands.
                let _ = watch(&notifier, &folder);
                wake();
            }
        })?;
        Ok(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        // Closing the pipe would not do, since a forked child may hold it open too.
        if io::Write::write_all(&mut self.stop, &[0]).is_ok() {
            self.thread.take().into_iter().for_each(ThreadHandle::join);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{fs, sync::Arc, time::Duration};

    use super::*;

    #[test]
    fn the_first_card_and_later_ones_are_heard_of_and_nothing_else_wakes() {
        let (parent, (wake, woken)) = (tempfile::tempdir().unwrap(), crossbeam_channel::unbounded());
        let folder = parent.path().join("snd");
        let _watcher = Watcher::start(folder.clone(), Arc::new(move || wake.send(()).unwrap())).unwrap();
        let changes: [&dyn Fn() -> io::Result<()>; 3] =
            [&|| fs::create_dir(&folder), &|| fs::write(folder.join("pcmC0D0p"), ""), &|| {
                fs::remove_file(folder.join("pcmC0D0p"))
            }];
        for change in changes {
            assert!(woken.recv_timeout(Duration::from_millis(50)).is_err());
            change().unwrap();
            woken.recv_timeout(Duration::from_secs(30)).unwrap();
        }
    }
}
