//! A stream to or from one node, on a thread and a connection of its own.
//!
//! cpal's streams give their channels no places. WirePlumber then links ports in the order of their
//! object IDs, which the server reuses in any order, and the channels come out shuffled.

use std::{
    io::Cursor,
    sync::{Arc, atomic::Ordering::Relaxed, mpsc},
    time::Duration,
};

use cpal::{ErrorKind, SampleFormat};
use pipewire::{
    core::CoreRc,
    main_loop::MainLoopRc,
    properties::{PropertiesBox, properties},
    spa::{
        param::{
            ParamType,
            audio::{AudioFormat, AudioInfoRaw, MAX_CHANNELS},
        },
        pod::{Object, Pod, Value, serialize::PodSerializer},
        utils::{self, SpaTypes},
    },
    stream::{self, StreamFlags, StreamRc, StreamState},
};

use super::{connection::Connection, positions::Positions, route::Route};
use crate::{
    backend::{
        hardware::{Bridge, Callback, Config},
        identity::Identity,
    },
    error::{Error, Result, fail},
};

/// What a stream is to be.
pub(super) struct Wish {
    pub identity: Identity,
    pub route: Arc<Route>,
    pub monitors: bool,
    pub positions: Positions,
    pub config: Config,
}

impl Wish {
    fn properties(&self, plays: bool) -> PropertiesBox {
        let identity = &self.identity;
        let mut properties = properties! {
            "application.name" => identity.name_or_file(),
            "application.icon-name" => identity.icon.as_deref().unwrap_or(Identity::USUAL_ICON),
            "media.name" => identity.stream_name.as_deref().unwrap_or(Identity::USUAL_STREAM_NAME),
            "media.type" => "Audio",
            "media.category" => if plays { "Playback" } else { "Capture" },
            "stream.capture.sink" => self.monitors.to_string(),
            "node.latency" => format!("{}/{}", self.config.period_frames, self.config.spec.rate()),
            // The streams of a group run on one clock, so duplex does not drift.
            "node.group" => format!("aulos-{}", std::process::id()),
        };
        let target = self.route.target.map(|serial| serial.to_string());
        for (key, value) in
            [("application.id", &identity.id), ("media.role", &identity.role), ("target.object", &target)]
        {
            value.iter().for_each(|value| properties.insert(key, value.as_str()));
        }
        properties
    }

    fn format(&self) -> Result<Vec<u8>> {
        let native = |little, big| if cfg!(target_endian = "little") { little } else { big };
        let mut info = AudioInfoRaw::new();
        info.set_format(match self.config.hardware_format {
            SampleFormat::F32 => native(AudioFormat::F32LE, AudioFormat::F32BE),
            SampleFormat::I32 => native(AudioFormat::S32LE, AudioFormat::S32BE),
            SampleFormat::I24 => native(AudioFormat::S24_32LE, AudioFormat::S24_32BE),
            SampleFormat::I16 => native(AudioFormat::S16LE, AudioFormat::S16BE),
            SampleFormat::U8 => AudioFormat::U8,
            SampleFormat::I8 => AudioFormat::S8,
            other => fail!(Unsupported, "the sample format {other} is not supported"),
        });
        let (mut positions, channels) = ([0; MAX_CHANNELS], self.positions.0.len());
        let Some(used) = positions.get_mut(..channels) else {
            fail!(Unsupported, "it has {channels} channels, and a stream can have {MAX_CHANNELS}")
        };
        used.copy_from_slice(&self.positions.0);
        info.set_position(positions);
        info.set_channels(channels as u32);
        info.set_rate(self.config.spec.rate());
        let (type_, id) = (SpaTypes::ObjectParamFormat.as_raw(), ParamType::EnumFormat.as_raw());
        let object = Value::Object(Object { type_, id, properties: info.into() });
        let (bytes, _) = PodSerializer::serialize(Cursor::new(Vec::new()), &object).map_err(driver_error)?;
        Ok(bytes.into_inner())
    }
}

fn driver_error(error: impl ToString) -> Error {
    Error::Driver(error.to_string())
}

/// The stream runs until its connection is dropped.
pub(super) fn start(wish: Wish, callback: Callback, bridge: Arc<Bridge>) -> Result<Connection> {
    let (format, pump) = (wish.format()?, Pump { callback, bridge, last: None });
    let (started, told) = mpsc::channel();
    let ended = started.clone();
    let work = move |main_loop: &_, core| run(&wish, &format, pump, main_loop, core, || _ = started.send(Ok(())));
    let connection = Connection::start("pipewire", work, move |outcome| _ = ended.send(outcome))?;
    told.recv().map_err(driver_error)?.map_err(driver_error)?;
    Ok(connection)
}

fn run(
    wish: &Wish,
    format: &[u8],
    pump: Pump,
    main_loop: &MainLoopRc,
    core: CoreRc,
    started: impl FnOnce(),
) -> Result<(), pipewire::Error> {
    let (plays, bridge) = (matches!(pump.callback, Callback::Playback(_)), pump.bridge.clone());
    let stream = StreamRc::new(core, &wish.identity.name_or_file(), wish.properties(plays))?;
    let listener = stream.add_local_listener_with_user_data(pump).process(|stream, pump| _ = pump.turn(stream));
    let route = wish.route.clone();
    let listener = listener.state_changed(move |stream, pump, _, state| {
        let cause = match state {
            StreamState::Error(cause) => cause,
            StreamState::Unconnected => "it has been disconnected".into(),
            StreamState::Connecting => return,
            _ => return route.note_stream(stream.node_id(), &pump.bridge.telemetry),
        };
        pump.bridge.report(&cpal::Error::with_message(ErrorKind::StreamInvalidated, cause));
    });
    let _listener = listener.register()?;
    // Without `RT_PROCESS` both callbacks run on this thread, which their shared state needs.
    let flags = StreamFlags::AUTOCONNECT | StreamFlags::MAP_BUFFERS;
    let direction = if plays { utils::Direction::Output } else { utils::Direction::Input };
    stream.connect(direction, None, flags, &mut [Pod::from_bytes(format).ok_or(pipewire::Error::CreationFailed)?])?;
    bridge.make_real_time();
    started();
    main_loop.run();
    Ok(())
}

/// Moves one buffer in each of the graph's cycles.
struct Pump {
    callback: Callback,
    bridge: Arc<Bridge>,
    /// The graph's time at the last buffer, and that buffer's length.
    last: Option<(Duration, Duration)>,
}

impl Pump {
    fn turn(&mut self, stream: &stream::Stream) -> Option<()> {
        // The graph's time and the delay to the device, once the graph runs.
        let times = stream.time().ok().filter(|time| time.now() > 0 && time.rate().denom > 0).map(|time| {
            let duration = |ticks: f64| Duration::try_from_secs_f64(ticks / f64::from(time.rate().denom));
            [time.ticks() as f64, time.delay() as f64].map(|ticks| duration(ticks).unwrap_or_default())
        });
        let (delay, frame_bytes) = (times.map_or(Duration::ZERO, |[_, delay]| delay), self.bridge.layout.frame_bytes());
        let mut buffer = stream.dequeue_buffer()?;
        let requested = buffer.requested() as usize;
        let data = buffer.datas_mut().first_mut()?;
        let frames = match &mut self.callback {
            Callback::Playback(fill) => {
                let bytes = data.data()?;
                let frames = requested.min(bytes.len() / frame_bytes);
                fill(&mut bytes[..frames * frame_bytes], delay);
                let chunk = data.chunk_mut();
                *chunk.offset_mut() = 0;
                *chunk.stride_mut() = frame_bytes as i32;
                *chunk.size_mut() = (frames * frame_bytes) as u32;
                frames
            }
            Callback::Recording(take) => {
                let (offset, size) = (data.chunk().offset() as usize, data.chunk().size() as usize);
                take(data.data()?.get(offset..)?.get(..size)?, delay);
                size / frame_bytes
            }
        };
        let ([now, _], length) = (times?, self.bridge.spec.duration_of(frames as u64));
        // The graph does not wait for us, so a cycle that we missed shows as a jump in its time.
        let (then, last_length) = self.last.replace((now, length))?;
        if self.bridge.telemetry.transferred() > 0 && now.saturating_sub(then) > length.max(last_length) * 3 / 2 {
            // Only counted, since mixing further ahead is no cure.
            let (telemetry, plays) = (&self.bridge.telemetry, matches!(self.callback, Callback::Playback(_)));
            if plays { &telemetry.underruns } else { &telemetry.overruns }.fetch_add(1, Relaxed);
        }
        Some(())
    }
}
