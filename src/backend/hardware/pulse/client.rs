//! A cpal host with one stream, and the client that it is to the server.

use cpal::traits::HostTrait;
use parking_lot::Mutex;
use pulseaudio::protocol::{
    ClientInfoList, Command, MoveStreamParams, ServerInfo, SinkInputInfoList, SourceOutputInfoList,
};

use super::{connection::Connection, survey::Found};
use crate::{
    backend::Direction,
    error::{Result, fail},
};

/// Each stream has a host of its own, so that its callback can wait without stalling another's.
pub(super) struct Client {
    host: cpal::Host,
    pub stream: Option<cpal::Stream>,
    /// The server's cookie, and its number for this client.
    identity: Option<(u32, u32)>,
    direction: Direction,
    device_index: u32,
}

/// The clients that cpal has made for this process.
fn ours(connection: &mut Connection) -> Result<Vec<u32>> {
    let name = format!("cpal-pulseaudio-{}", std::process::id());
    let clients: ClientInfoList = connection.ask(&Command::GetClientInfoList)?;
    Ok(clients.iter().filter(|client| client.name.as_bytes() == name.as_bytes()).map(|client| client.index).collect())
}

fn cookie(connection: &mut Connection) -> Result<u32> {
    Ok(connection.ask::<ServerInfo>(&Command::GetServerInfo)?.cookie)
}

impl Client {
    pub fn connect(connection: &mut Connection, found: &Found) -> Result<(Self, cpal::Device)> {
        // The new client is known only as the one that was not there before.
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let turn = ONE_AT_A_TIME.lock();
        let (cookie, before) = (cookie(connection)?, ours(connection)?);
        let host = cpal::host_from_id(cpal::HostId::PulseAudio)?;
        let mut new = ours(connection)?;
        drop(turn);
        new.retain(|index| !before.contains(index));
        let identity = <[u32; 1]>::try_from(new).ok().map(|[index]| (cookie, index));
        let endpoint = &found.endpoint;
        let client = Self { host, stream: None, identity, direction: endpoint.direction, device_index: found.index };
        let id = cpal::DeviceId::new(cpal::HostId::PulseAudio, &endpoint.key);
        let matches = |device: &cpal::Device| cpal::traits::DeviceTrait::id(device).is_ok_and(|own| own == id);
        let device = match endpoint.direction {
            Direction::Playback => client.host.output_devices()?.find(matches),
            Direction::Recording => client.host.input_devices()?.find(matches),
        };
        Ok((client, device.ok_or_else(|| endpoint.gone())?))
    }

    /// Undoes the server's habit of taking a stream along when its device stops being the default.
    pub fn return_to_device(&self, connection: &mut Connection) -> Result<()> {
        let client = self.identity.map(|(_, index)| index);
        let is_stray =
            |owner: Option<u32>, device: u32| owner.is_some() && owner == client && device != self.device_index;
        let back =
            |index| MoveStreamParams { index: Some(index), device_index: Some(self.device_index), device_name: None };
        let command = if self.direction == Direction::Playback {
            let streams: SinkInputInfoList = connection.ask(&Command::GetSinkInputInfoList)?;
            let stray = streams.iter().find(|stream| is_stray(stream.client_index, stream.sink_index));
            stray.map(|stream| Command::MoveSinkInput(back(stream.index)))
        } else {
            let streams: SourceOutputInfoList = connection.ask(&Command::GetSourceOutputInfoList)?;
            let stray = streams.iter().find(|stream| is_stray(stream.client_index, stream.source_index));
            stray.map(|stream| Command::MoveSourceOutput(back(stream.index)))
        };
        command.map_or(Ok(()), |command| connection.tell(&command))
    }

    fn disconnect(&self) -> Result<()> {
        let Some((our_cookie, index)) = self.identity else { fail!(Driver, "the client is not known") };
        let connection = &mut Connection::open()?;
        if cookie(connection)? == our_cookie && ours(connection)?.contains(&index) {
            connection.tell(&Command::KillClient(index))?;
        }
        Ok(())
    }
}

/// A dropped host keeps its thread and its socket until the server next writes to it, which may be
/// never, and dropping a stream that the server has killed waits for ever. So the server is asked to
/// hang up first.
impl Drop for Client {
    fn drop(&mut self) {
        if let (Err(_), Some(stream)) = (self.disconnect(), self.stream.take()) {
            // The connection may still stand, so let the stream end wherever it can take its time.
            let _ = std::thread::Builder::new().name("aulos closer".into()).spawn(move || drop(stream));
        }
    }
}
