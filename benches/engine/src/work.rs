//! What SDL3 and Aulos are given to do, and how it is timed.

use std::{
    ffi::c_int,
    ptr,
    sync::{
        LazyLock,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    thread,
    time::Duration,
};

use cpu_time::ProcessTime;

use crate::library::{F32, Handle, Library, Quality, S16, Spec, Stream};

/// Frames read at a time.
pub const BLOCK: usize = 512;
pub const SPEAKERS: Spec = Spec { format: F32, channels: 2, rate: 48_000 };

/// Gives at least so many output frames, and returns how many it gave and the processor time taken.
pub type Work = Box<dyn FnMut(u64) -> (u64, Duration)>;

pub fn nanoseconds_per_frame(work: &mut Work, frames: u64) -> f64 {
    let (frames, time) = work(frames);
    time.as_nanos() as f64 / frames as f64
}

/// Work that calls `block`, which returns its frames, over and over.
pub fn repeated(mut block: impl FnMut() -> usize + 'static) -> Work {
    Box::new(move |wanted| {
        let (start, mut frames) = (ProcessTime::now(), 0);
        while frames < wanted {
            frames += block() as u64;
        }
        (frames, start.elapsed())
    })
}

/// Two tones, as samples of any number of channels.
pub fn tones() -> &'static [f32] {
    static TONES: LazyLock<Vec<f32>> = LazyLock::new(|| {
        (0..1 << 16).map(|n| 0.4 * (n as f32 * 0.031).sin() + 0.3 * (n as f32 * 0.57).sin()).collect()
    });
    &TONES
}

pub fn sound(format: u32) -> &'static [u8] {
    static INTEGERS: LazyLock<Vec<i16>> = LazyLock::new(|| tones().iter().map(|x| (x * 32_767.0) as i16).collect());
    if format == S16 { bytemuck::cast_slice(&INTEGERS) } else { bytemuck::cast_slice(tones()) }
}

/// Puts a block's worth and reads a block, with `backlog_seconds` always queued in between.
pub fn streaming(stream: Stream, from: Spec, to: Spec, pitch: f32, backlog_seconds: usize) -> Work {
    let frames = (BLOCK as f32 * pitch * from.rate as f32 / to.rate as f32) as usize;
    let input = &sound(from.format)[..frames * from.frame_bytes()];
    (0..backlog_seconds * from.rate as usize / frames).for_each(|_| stream.put(input));
    let mut output = vec![0; BLOCK * to.frame_bytes()];
    repeated(move || {
        stream.put(input);
        stream.get(&mut output) / to.frame_bytes()
    })
}

/// Makes a stream for each block.
pub fn short_lived(library: &'static Library) -> Work {
    let mut output = vec![0; BLOCK * SPEAKERS.frame_bytes()];
    repeated(move || {
        let stream =
            Stream::new(library, Spec { format: S16, channels: 1, rate: 22_050 }, SPEAKERS, 1.0, Quality::Good);
        stream.put(&sound(S16)[..600]);
        stream.get(&mut output) / SPEAKERS.frame_bytes()
    })
}

/// A stereo voice from 44.1 kHz whose gain is zero.
pub fn muted(library: &'static Library) -> Work {
    let from = Spec { format: S16, channels: 2, rate: 44_100 };
    let stream = Stream::new(library, from, SPEAKERS, 1.0, Quality::Good);
    // SAFETY: the stream is live.
    assert!(unsafe { (library.set_gain)(stream.handle, 0.0) });
    streaming(stream, from, SPEAKERS, 1.0, 0)
}

/// Adds a block of stereo sound to another, at half volume.
pub fn adding(library: &'static Library, format: u32) -> Work {
    let (first, second) = sound(format).split_at(BLOCK * Spec { format, ..SPEAKERS }.frame_bytes());
    let mut sum = first.to_vec();
    repeated(move || {
        sum.copy_from_slice(first);
        // SAFETY: the second sound is longer than the sum.
        assert!(unsafe { (library.mix)(sum.as_mut_ptr(), second.as_ptr(), format, sum.len() as u32, 0.5) });
        BLOCK
    })
}

/// A voice's spec and pitch. Half are mono and a quarter stereo at 44.1 kHz, and a quarter are mono
/// at 22.05 kHz.
pub fn voice(index: usize, pitched: bool) -> (Spec, f32) {
    let (channels, rate) = [(2, 44_100), (1, 44_100), (1, 44_100), (1, 22_050)][index % 4];
    let pitch = if pitched { 0.8 + 0.4 * (index as f32 * 0.618_034).fract() } else { 1.0 };
    (Spec { format: S16, channels, rate }, pitch)
}

/// A device with callback-fed voices. It is open only while it is timed, since it never rests.
pub fn voices(library: &'static Library, count: usize, pitched: bool) -> Work {
    static MIXED_FRAMES: AtomicU64 = AtomicU64::new(0);

    unsafe extern "C" fn feed(library: Handle, stream: Handle, bytes: c_int, _: c_int) {
        let sound = &sound(S16)[..bytes as usize];
        // SAFETY: the user data is the library, and the sound is that long.
        unsafe { ((*library.cast::<Library>()).put)(stream, sound.as_ptr(), bytes) };
    }

    unsafe extern "C" fn count_frames(_: Handle, spec: &Spec, _: *mut f32, bytes: c_int) {
        MIXED_FRAMES.fetch_add((bytes / 4 / spec.channels) as u64, Relaxed);
    }

    /// Waits until the device has mixed so many more frames, and tells its count and the time.
    fn mix(frames: u64) -> (u64, ProcessTime) {
        let end = MIXED_FRAMES.load(Relaxed) + frames;
        while MIXED_FRAMES.load(Relaxed) < end {
            thread::sleep(Duration::from_millis(5));
        }
        (MIXED_FRAMES.load(Relaxed), ProcessTime::now())
    }

    let start = |index: usize| {
        let (spec, pitch) = voice(index, pitched);
        let stream = Stream::new(library, spec, SPEAKERS, pitch, Quality::Good);
        // SAFETY: the stream is live, and the library lives for ever.
        assert!(unsafe {
            (library.set_gain)(stream.handle, 0.9 / count as f32)
                && (library.set_feed)(stream.handle, feed, ptr::from_ref(library).cast_mut().cast())
        });
        stream
    };
    let streams: Vec<Stream> = (0..count).map(start).collect();
    Box::new(move |frames| {
        let handles: Vec<Handle> = streams.iter().map(|stream| stream.handle).collect();
        // SAFETY: the handles are live until after the device is closed.
        unsafe {
            let device = (library.open)(u32::MAX, &SPEAKERS);
            assert!((library.bind)(device, handles.as_ptr(), count as c_int));
            assert!((library.set_postmix)(device, count_frames, ptr::null_mut()));
            let (start, end) = (mix(3 * BLOCK as u64), mix(frames.max(16 * BLOCK as u64)));
            (library.close)(device);
            (end.0 - start.0, end.1.duration_since(start.1))
        }
    })
}
