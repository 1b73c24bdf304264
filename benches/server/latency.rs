//! The time from making a click to hearing it on the sink's monitor, beside SDL3's and SDL2's.

use std::{
    io::Read,
    process::Stdio,
    sync::{
        atomic::{AtomicBool, Ordering::SeqCst},
        mpsc,
    },
    thread,
    time::{Duration, Instant},
};

use aulos::{DeviceId, OpenOptions};
use aulos_test_support::{measure::floats, process::Running, pulse::Pulse, sandbox::Sandbox};

use crate::{median, mono, sdl2::Sdl2, sdl3::Sdl3, start};

const CLICK: f32 = 0.8;

struct Listener {
    clicks: mpsc::Receiver<Instant>,
    _recorder: Running,
}

impl Listener {
    fn start(sandbox: &Sandbox) -> Self {
        let mut command = sandbox.command("parec");
        command
            .args("--device=speakers.monitor --format=float32le --channels=1 --rate=48000 --latency-msec=2".split(' '));
        let mut recorder = Running::start(command.stdout(Stdio::piped()).stderr(Stdio::null()));
        let (mut pipe, (report, clicks)) = (recorder.0.stdout.take().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut block = [0; 4 * 48];
            while pipe.read_exact(&mut block).is_ok() {
                if floats(&block).iter().any(|sample| *sample > 0.1) && report.send(Instant::now()).is_err() {
                    break;
                }
            }
        });
        Self { clicks, _recorder: recorder }
    }

    /// Milliseconds for each of `count` clicks, which are spread evenly over a cycle of the player's.
    fn time(&self, count: u32, cycle: Duration, mut click: impl FnMut()) -> Vec<f64> {
        thread::sleep(Duration::from_secs(1));
        let time_one = |index| {
            thread::sleep(Duration::from_millis(10) + cycle * index / count);
            self.clicks.try_iter().for_each(drop);
            let made = Instant::now();
            click();
            (self.clicks.recv().unwrap() - made).as_secs_f64() * 1e3
        };
        (0..count).map(time_one).collect()
    }
}

/// Also sets the time against what the device says that it will be.
pub fn of_streams(sandbox: &Sandbox) {
    let (_server, listener, cycle) = (Pulse::start(sandbox), Listener::start(sandbox), Duration::from_millis(80));
    let sdl3 = Sdl3::open("pulseaudio");
    let theirs = median(listener.time(101, cycle, sdl3.clicker(CLICK)));
    drop(sdl3);
    println!("put to monitor, median of 101 clicks: SDL3 {theirs:.1} ms");
    for period_frames in [None, Some(256), Some(128)] {
        let options = OpenOptions::new().spec(mono(48_000)).period_frames(period_frames);
        let stream = start("pulseaudio").open_stream_with(DeviceId::DEFAULT_PLAYBACK, options).unwrap();
        let (device, mut promised) = (stream.device().unwrap(), Vec::new());
        let measured = listener.time(101, cycle, || {
            promised.push(device.status().latency.as_secs_f64() * 1e3);
            stream.put(&[CLICK]).unwrap();
        });
        let error =
            median(measured.iter().zip(promised).map(|(measured, promised)| (measured - promised).abs()).collect());
        let (ours, status) = (median(measured), device.status());
        println!(
            "  Aulos, period {}: {ours:.1} ms; the query is off by {error:.1} ms; {} underruns",
            status.period_frames, status.underruns
        );
    }
}

static IS_WANTED: AtomicBool = AtomicBool::new(false);

extern "C" fn click_if_wanted(sample: &mut f32) {
    *sample = if IS_WANTED.swap(false, SeqCst) { CLICK } else { 0.0 };
}

/// Callbacks for blocks are what the SDL2 drop-in gives a program.
pub fn of_blocks(sandbox: &Sandbox) {
    let (_server, listener, spec) = (Pulse::start(sandbox), Listener::start(sandbox), mono(44_100));
    println!("{:36}{:>8}{:>8}  1.3 blocks and 14 ms", "wish to monitor, mean of 32, in ms", "SDL2", "Aulos");
    for block_frames in [256, 512, 1_024, 2_048, 4_096, 8_192] {
        let block = spec.duration_of(block_frames as u64);
        let mean = || listener.time(32, block, || IS_WANTED.store(true, SeqCst)).iter().sum::<f64>() / 32.0;
        let sdl2 = Sdl2::open(spec.rate(), block_frames, click_if_wanted);
        let theirs = mean();
        drop(sdl2);
        let (options, fill) = (OpenOptions::new().spec(spec), |block: &mut [f32]| click_if_wanted(&mut block[0]));
        let _stream = start("pulseaudio").open_blocks(DeviceId::DEFAULT_PLAYBACK, options, block_frames, fill).unwrap();
        let bound = 1.3e3 * block.as_secs_f64() + 14.0;
        println!("{:36}{theirs:8.1}{:8.1}{bound:8.1}", format!("blocks of {block_frames} frames"), mean());
    }
}
