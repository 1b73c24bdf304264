//! Voices of one tone, at rates and pitches of their own.

use std::f64::consts::TAU;

use aulos::AudioStream;

use crate::mono;

pub const HERTZ: f64 = 441.0;

/// Its rate, the ratio that pitches it to the common tone, and a cycle of whole frames.
pub type Voice = (u32, f32, Vec<f32>);

pub fn voices(count: u32) -> impl Iterator<Item = Voice> {
    (0..count).map(|index| {
        let (rate, cycle) = ([22_050, 44_100, 48_000][index as usize % 3], 64 + index);
        let wave = (0..cycle).map(|frame| (TAU * f64::from(frame) / f64::from(cycle)).sin() as f32 / 128.0);
        (rate, (HERTZ * f64::from(cycle) / f64::from(rate)) as f32, wave.collect())
    })
}

pub fn looping((rate, ratio, wave): Voice) -> AudioStream {
    let stream = AudioStream::new(mono(rate), None);
    stream.set_frequency_ratio(ratio).unwrap();
    stream.set_get_callback(move |stream, demand| {
        (0..demand.additional_frames.div_ceil(wave.len())).for_each(|_| stream.put(&wave).unwrap());
    });
    stream
}
