//! A connection of our own to the server, for all that cpal does not ask it.

use std::{
    io::{BufReader, Read, Write},
    net::Shutdown,
    os::unix::net::UnixStream,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

use pulseaudio::protocol::{
    self, AuthParams, AuthReply, Command, CommandReply, MAX_VERSION, Prop, Props, ProtocolError, SetClientNameReply,
    SubscriptionMask,
};

use crate::error::{Error, Result, fail};

const GREETING_TIMEOUT: Duration = Duration::from_millis(1300);
const REPLY_TIMEOUT: Duration = Duration::from_secs(4);

pub(super) struct Connection {
    socket: BufReader<UnixStream>,
    version: u16,
}

fn explain(error: ProtocolError) -> Error {
    match error {
        ProtocolError::Io(error) if error.kind() == std::io::ErrorKind::WouldBlock => {
            Error::TimedOut("the server does not answer".into())
        }
        ProtocolError::Io(_) => Error::Driver("the server has gone".into()),
        error => Error::Driver(error.to_string()),
    }
}

impl Connection {
    pub fn open() -> Result<Self> {
        let Some(path) = pulseaudio::socket_path_from_env() else { fail!(Driver, "no server is running") };
        let socket = UnixStream::connect(&path)
            .map_err(|error| Error::Driver(format!("cannot reach the server at {}: {error}", path.display())))?;
        socket.set_read_timeout(Some(GREETING_TIMEOUT))?;
        let mut connection = Self { socket: BufReader::new(socket), version: MAX_VERSION };
        let cookie = super::cookie::read()?;
        let auth = AuthParams { version: MAX_VERSION, supports_shm: false, supports_memfd: false, cookie };
        connection.version = connection.ask::<AuthReply>(&Command::Auth(auth))?.version.min(MAX_VERSION);
        let mut properties = Props::new();
        properties.set(Prop::ApplicationName, c"Aulos");
        connection.ask::<SetClientNameReply>(&Command::SetClientName(properties))?;
        connection.socket.get_ref().set_read_timeout(Some(REPLY_TIMEOUT))?;
        Ok(connection)
    }

    fn send(&mut self, command: &Command) -> Result<()> {
        let mut message = Vec::new();
        protocol::encode_command_message(&mut message, 0, command, self.version).map_err(explain)?;
        self.socket.get_mut().write_all(&message).map_err(|error| explain(error.into()))
    }

    pub fn ask<R: CommandReply>(&mut self, command: &Command) -> Result<R> {
        self.send(command)?;
        let message = self.receive()?;
        Ok(protocol::read_reply_message(&mut &message[..], self.version).map_err(explain)?.1)
    }

    pub fn tell(&mut self, command: &Command) -> Result<()> {
        self.send(command)?;
        protocol::read_ack_message(&mut &self.receive()?[..]).map(drop).map_err(explain)
    }

    /// Reads one whole message, so that fields which the parser does not know cannot put us out of step.
    fn receive(&mut self) -> Result<Vec<u8>> {
        let mut read = || {
            let descriptor = protocol::read_descriptor(&mut self.socket)?;
            let mut message = Vec::new();
            protocol::write_descriptor(&mut message, &descriptor)?;
            self.socket.by_ref().take(descriptor.length.into()).read_to_end(&mut message)?;
            Ok(message)
        };
        read().map_err(explain)
    }
}

/// Hears of every change to the server's devices, and of the server's end.
pub(super) struct Watcher {
    socket: UnixStream,
    changed: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Watcher {
    pub fn start(wake: Arc<dyn Fn() + Send + Sync>) -> Result<Self> {
        let mut connection = Connection::open()?;
        let topics = SubscriptionMask::SINK | SubscriptionMask::SOURCE | SubscriptionMask::SERVER;
        connection.tell(&Command::Subscribe(topics))?;
        let socket = connection.socket.get_ref().try_clone()?;
        socket.set_read_timeout(None)?;
        let changed = Arc::new(AtomicBool::new(true));
        let flag = changed.clone();
        let thread = thread::Builder::new().name("aulos watcher".into()).spawn(move || {
            let mut alive = true;
            while alive {
                alive = connection.receive().is_ok();
                flag.store(true, SeqCst);
                wake();
            }
        })?;
        Ok(Self { socket, changed, thread: Some(thread) })
    }

    /// Whether anything has changed since this was last asked.
    pub fn take_change(&self) -> bool {
        self.changed.swap(false, SeqCst)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        // This fails only if the server has already closed the socket.
        let _ = self.socket.shutdown(Shutdown::Both);
        self.thread.take().map(JoinHandle::join);
    }
}
