//! Mixers on a device, which the tests step.

use std::{
    io::{self, Cursor, Read, Seek, SeekFrom},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
    thread,
};

use aulos::{
    Decoder, DeviceId, Direction, Hints, ManualDriver,
    mixer::{Audio, Loops, Mixer, Placement, TrackState},
};
use aulos_test_support::{
    measure::{Tone, channel},
    process::wait_until,
};

use crate::rig::*;

pub const PERIOD: usize = 480;

pub struct Speaker {
    driver: ManualDriver,
    id: DeviceId,
    channels: usize,
}

impl Speaker {
    pub fn with_mixer(channels: usize) -> (Self, Mixer) {
        Self::with_hints(channels, Hints::new())
    }

    pub fn with_hints(channels: usize, hints: Hints) -> (Self, Mixer) {
        let driver = ManualDriver::with_hints(hints).unwrap();
        let id = driver.add_device(Direction::Playback, "Speaker", spec(channels, RATE), PERIOD).unwrap();
        let mixer = Mixer::on_device(driver.system().open(DeviceId::DEFAULT_PLAYBACK).unwrap()).unwrap();
        (Self { driver, id, channels }, mixer)
    }

    /// Makes another device the default, which the mixer follows.
    pub fn replaced(self, name: &str, channels: usize, rate: u32) -> Self {
        let id = self.driver.add_device(Direction::Playback, name, spec(channels, rate), PERIOD).unwrap();
        self.driver.set_default(id).unwrap();
        Self { id, channels, ..self }
    }

    pub fn hear(&self, periods: usize) -> Vec<f32> {
        let mut samples = vec![0.0; periods * PERIOD * self.channels];
        self.driver.pull(self.id, &mut samples).unwrap();
        samples
    }
}

#[derive(Default)]
pub struct DiskState {
    pub stalled: AtomicBool,
    pub is_waiting: AtomicBool,
    read_until: AtomicUsize,
    /// The first read from this byte on fails, unless it is 0.
    pub fails_once_at: AtomicUsize,
    pub readers: Mutex<Vec<String>>,
}

/// A file on a disk that can be made to hang or fail.
struct Disk(Cursor<Vec<u8>>, Arc<DiskState>);

impl Read for Disk {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.is_waiting.store(self.1.stalled.load(SeqCst), SeqCst);
        wait_until("the disk to wake", || !self.1.stalled.load(SeqCst));
        self.1.readers.lock().unwrap().push(thread::current().name().unwrap().to_owned());
        let is_due = |at: usize| (1..=self.0.position() as usize).contains(&at).then_some(0);
        if self.1.fails_once_at.fetch_update(SeqCst, SeqCst, is_due).is_ok() {
            return Err(io::Error::other("a bad sector"));
        }
        self.0.read(buffer).inspect(|_| self.1.read_until.store(self.0.position() as usize, SeqCst))
    }
}

impl Seek for Disk {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

pub fn on_disk(samples: &[f32]) -> (Decoder, Arc<DiskState>) {
    let disk = Arc::<DiskState>::default();
    (Decoder::from_reader(Disk(Cursor::new(wav(samples)), disk.clone())).unwrap(), disk)
}

#[test]
fn a_device_plays_what_memory_would_and_refuses_to_generate() {
    let (speaker, on_device) = Speaker::with_mixer(2);
    let in_memory = mixer(2);
    let encoded = Audio::from_bytes(wav(&ramp(40_000))).unwrap();
    let _tracks = [&on_device, &in_memory].map(|mixer| {
        let options = once().start(5_000).loop_start(21_001).end(33_333).loops(Loops::Times(3));
        let music = playing(mixer, &encoded, options);
        music.enqueue(&encoded, once().start(39_000)).unwrap();
        music.set_gain(0.5).unwrap();
        (music, playing(mixer, &tone(440.0, 44_100), forever().start_at(1_000)))
    });
    assert_sound(&speaker.hear(150), &render_in(&in_memory, 150 * PERIOD, PERIOD), 0.0);
    assert!(on_device.generate(&mut [0.0_f32; 2]).unwrap_err().to_string().contains("on a device"));
}

#[test]
fn a_hanging_disk_holds_up_neither_the_device_nor_other_tracks_and_loses_no_frame() {
    let ((speaker, mixer), source) = (Speaker::with_mixer(2), ramp(400_000));
    let (decoder, disk) = on_disk(&source);
    let (music, other) = (mixer.create_track().unwrap(), steady(&mixer, 0.25));
    music.set_placement(Placement::Stereo { left: 1.0, right: 0.0 }).unwrap();
    other.set_placement(Placement::Stereo { left: 0.0, right: 1.0 }).unwrap();
    music.set_decoder(decoder).and(music.play(once())).unwrap();
    wait_until("the file to be read ahead", || disk.read_until.load(SeqCst) > 2 * RATE as usize);
    disk.stalled.store(true, SeqCst);

    let mut heard = speaker.hear(400);
    assert_eq!(channel(&heard, 2, 1), [0.25; 400 * PERIOD]);
    assert_eq!((music.state(), heard[heard.len() - 2]), (TrackState::Playing, 0.0));
    disk.stalled.store(false, SeqCst);
    wait_until("the track to end", || {
        heard.extend(speaker.hear(20));
        music.state() == TrackState::Stopped
    });
    assert!(channel(&heard, 2, 0).into_iter().filter(|sample| *sample != 0.0).eq(source));
    let own_thread = thread::current();
    assert!(
        disk.readers.lock().unwrap().iter().all(|name| name == "aulos decode" || Some(&**name) == own_thread.name())
    );
}

#[test]
fn a_file_restarts_at_once_while_its_disk_hangs_and_is_closed_with_its_track() {
    let ((speaker, mixer), source) = (Speaker::with_mixer(1), ramp(900_000));
    let (decoder, disk) = on_disk(&source);
    let track = mixer.create_track().unwrap();
    track.set_decoder(decoder).and(track.play(once().start(500_000))).unwrap();
    assert_eq!(speaker.hear(2), source[500_000..][..2 * PERIOD]);

    disk.stalled.store(true, SeqCst);
    wait_until("the worker to hang", || (speaker.hear(1), disk.is_waiting.load(SeqCst)).1);
    track.play(once()).unwrap();
    assert_eq!(speaker.hear(4), source[..4 * PERIOD]);
    disk.stalled.store(false, SeqCst);
    drop(track);
    assert_eq!(Arc::strong_count(&disk), 1);
}

#[test]
fn a_mixer_follows_its_device_to_another_layout_and_rate() {
    let (speaker, mixer) = Speaker::with_mixer(2);
    let track = playing(&mixer, &tone(1_000.0, 44_100), forever());
    track.set_placement(Placement::Bearing { degrees: 150.0, distance: 0.0 }).unwrap();
    speaker.hear(2);
    let heard = speaker.replaced("Cinema", 6, 96_000);
    let back_right = Tone::fit(&channel(&heard.hear(10), 6, 5)[PERIOD..], 1_000.0, 96_000);
    assert!((back_right.amplitude - 0.5).abs() < 0.01 && back_right.noise_db() < -96.0, "{back_right:?}");
    assert_eq!(mixer.spec(), spec(6, 96_000));
}

#[test]
fn a_mixer_can_be_dropped_by_its_own_callback_on_the_devices_thread() {
    let (speaker, mixer) = Speaker::with_mixer(1);
    let (track, _other) = (playing(&mixer, &mono(&[0.25; 100]), once()), steady(&mixer, 0.5));
    let mut mixer = Some(mixer);
    track.set_stopped_callback(move |_| drop(mixer.take()));
    speaker.hear(1);
    assert_sound(&speaker.hear(2), &[], 0.0);
    assert!(track.mixer().create_track().is_err());
}

#[test]
fn a_recording_device_is_refused() {
    let driver = ManualDriver::new().unwrap();
    let id = driver.add_device(Direction::Recording, "Microphone", spec(1, RATE), PERIOD).unwrap();
    assert!(Mixer::on_device(driver.system().open(id).unwrap()).unwrap_err().to_string().contains("playback device"));
}
