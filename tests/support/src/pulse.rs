//! A private PulseAudio server with null sinks, and recorders on their monitors.

use std::{
    fs::{self, File},
    path::PathBuf,
    process::Stdio,
};

use crate::{
    measure::floats,
    process::{Running, output, run, text, wait_until},
    sandbox::Sandbox,
};

/// A server that ends on drop.
#[derive(Debug)]
pub struct Pulse<'a> {
    sandbox: &'a Sandbox,
    /// The server's process.
    pub process: Running,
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
        let server = Self { sandbox, process: Running::quietly(&mut command) };
        wait_until("PulseAudio to start", || output(sandbox.command("pactl").arg("info")).status.success());
        if let Some(first) = names.first() {
            server.pactl(&["set-default-sink", first]);
        }
        server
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
        let path = self.sandbox.file(&format!("{sink}.monitor.raw"));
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
