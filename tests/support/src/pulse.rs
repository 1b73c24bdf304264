//! A private PulseAudio server with null sinks, and recorders on their monitors.

use std::{
    fs::{self, File},
    path::PathBuf,
    process::Stdio,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use crate::{
    measure::floats,
    pipewire::PipeWire,
    process::{Running, output, run, text, wait_until},
    sandbox::Sandbox,
};

static RECORDINGS: AtomicUsize = AtomicUsize::new(0);

/// A server that ends on drop.
#[derive(Debug)]
pub struct Pulse<'a> {
    sandbox: &'a Sandbox,
    /// The server's process.
    pub process: Running,
    /// What it stands on, if it is PipeWire's.
    pipewire: Option<PipeWire>,
}

impl<'a> Pulse<'a> {
    /// Starts a server whose one sink, `speakers`, is stereo floats at 48 kHz.
    pub fn start(sandbox: &'a Sandbox) -> Self {
        Self::with_sinks(sandbox, &["speakers"])
    }

    /// Starts a server with stereo sinks of these names, the first of them the default.
    pub fn with_sinks(sandbox: &'a Sandbox, names: &[&str]) -> Self {
        let mut command = sandbox.command("pulseaudio");
        command.args(["-n", "--daemonize=no", "--exit-idle-time=-1", "--disable-shm", "--use-pid-file=no"]);
        for name in names {
            command
                .arg("-L")
                .arg(format!("module-null-sink {}", sink_arguments(name, 48_000, "front-left,front-right")));
        }
        command.args(["-L", "module-native-protocol-unix auth-anonymous=1"]);
        let server = Self { sandbox, process: Running::quietly(&mut command), pipewire: None };
        wait_until("PulseAudio to start", || output(sandbox.command("pactl").arg("info")).status.success());
        if let Some(first) = names.first() {
            server.pactl(&["set-default-sink", first]);
        }
        server
    }

    /// The same with PipeWire's server for PulseAudio's programs.
    pub fn on_pipewire(sandbox: &'a Sandbox, names: &[&str]) -> Self {
        let pipewire = Some(PipeWire::start(sandbox));
        let server = Self { sandbox, process: Running::quietly(&mut sandbox.command("pipewire-pulse")), pipewire };
        wait_until("the bridge to start", || output(sandbox.command("pactl").arg("info")).status.success());
        names.iter().for_each(|name| _ = server.add_sink(name, 48_000, "front-left,front-right"));
        let has_only_ours = || server.pactl(&["list", "short", "sinks"]).lines().count() == names.len();
        wait_until("the default sink", || {
            server.pactl(&["set-default-sink", names[0]]);
            server.pactl(&["get-default-sink"]) == names[0] && has_only_ours()
        });
        server
    }

    /// Sends a signal to every process that moves sound.
    pub fn signal(&self, name: &str) {
        self.process.signal(name);
        self.pipewire.iter().for_each(|pipewire| pipewire.server.signal(name));
    }

    /// The index of each stream that plays, and the name of its sink.
    pub fn streams(&self) -> Vec<(String, String)> {
        let pairs = |list| {
            let rows = self.pactl(&["list", "short", list]);
            let pair = |row: &str| {
                Some(row.split_once('\t')?).map(|(index, rest)| (index.to_owned(), rest.split('\t').take(1).collect()))
            };
            rows.lines().filter_map(pair).collect::<Vec<(String, String)>>()
        };
        let (streams, sinks) = (pairs("sink-inputs"), pairs("sinks"));
        let name_of = |sink: &String| sinks.iter().find(|(index, _)| index == sink).map(|(_, name)| name.clone());
        streams.into_iter().map(|(index, sink)| (index, name_of(&sink).unwrap_or_default())).collect()
    }

    /// Runs `pactl` and returns what it printed.
    pub fn pactl(&self, arguments: &[&str]) -> String {
        text(&run(self.sandbox.command("pactl").args(arguments).env("LC_ALL", "C.UTF-8")).stdout).trim().to_owned()
    }

    /// Adds a sink with a channel map such as `front-left,front-right`, and returns its module's number.
    pub fn add_sink(&self, name: &str, rate: u32, channel_map: &str) -> String {
        self.pactl(&["load-module", "module-null-sink", &sink_arguments(name, rate, channel_map)])
    }

    /// Records a sink's monitor as floats in the sink's own rate and layout. Returns once sound flows.
    pub fn record(&self, sink: &str) -> Recorder {
        let path = self.sandbox.file(&format!("{sink}.monitor.{}.raw", RECORDINGS.fetch_add(1, Relaxed)));
        let mut command = self.sandbox.command("parec");
        command.args(["--format=float32le", "--fix-rate", "--fix-channels", "--latency-msec=10", "--raw"]);
        command.arg(format!("--device={sink}.monitor")).stdout(File::create(&path).unwrap()).stderr(Stdio::null());
        let recorder = Recorder { path, _process: Running::start(&mut command) };
        recorder.wait_for_more(1);
        recorder
    }
}

fn sink_arguments(name: &str, rate: u32, channel_map: &str) -> String {
    let channels = channel_map.split(',').count();
    // Without `norewinds` a sink renders two seconds ahead, and takes back what its monitor has already given out.
    format!(
        "sink_name={name} sink_properties=device.description={name} format=float32le rate={rate} \
         channels={channels} channel_map={channel_map} norewinds=1"
    )
}

/// A recording in progress.
#[derive(Debug)]
pub struct Recorder {
    path: PathBuf,
    _process: Running,
}

impl Recorder {
    /// The interleaved samples so far.
    pub fn samples(&self) -> Vec<f32> {
        floats(&fs::read(&self.path).unwrap())
    }

    /// Waits until that many more samples have been recorded.
    pub fn wait_for_more(&self, samples: u64) {
        let len = || fs::metadata(&self.path).unwrap().len();
        let goal = len() + 4 * samples;
        wait_until("the monitor to give sound", || len() >= goal);
    }
}
