//! A rising tone through each resampler, for spectrograms.

use std::{f64::consts::PI, fs, path::Path};

use crate::library::{AULOS, F32, Quality::*, SDL3, Spec, Stream};

const SECONDS: i32 = 8;

/// Writes mono floats to files such as `good-44100-48000.f32`.
pub fn write(folder: &Path) {
    for (from, to) in [(44_100, 48_000), (96_000, 44_100)] {
        // From 0 Hz to half the rate, just below full scale.
        let frames = SECONDS * from;
        let sample = |frame| (0.99 * (PI * f64::from(frame).powi(2) / f64::from(2 * frames)).sin()) as f32;
        let sweep: Vec<f32> = (0..frames).map(sample).collect();
        let ours = [Fast, Good, Best].map(|quality| (quality.name(), &*AULOS, quality));
        for (name, library, quality) in ours.into_iter().chain([("sdl3", &*SDL3, Good)]) {
            let [input, output] = [from, to].map(|rate| Spec { format: F32, channels: 1, rate });
            let stream = Stream::new(library, input, output, 1.0, quality);
            stream.put(bytemuck::cast_slice(&sweep));
            let mut bytes = vec![0; (SECONDS * to) as usize * output.frame_bytes()];
            stream.get(&mut bytes);
            fs::write(folder.join(format!("{name}-{from}-{to}.f32")), bytes).unwrap();
        }
    }
}
