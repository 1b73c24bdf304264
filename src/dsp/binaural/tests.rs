//! The renderer with the built-in set. `decode/sofa` has its comparison with the measurements.

use aulos_test_support::measure::{Tone, agreement_db, channel, sine};

use super::*;
use crate::dsp::{
    analysis::{energy, gain_db},
    tests::noise,
};

/// Renders one voice in blocks, each with the direction that `aim` gives for its last frame.
pub(crate) fn render(
    (isa, hrtf, rate): (Isa, &Hrtf, u32),
    input: &[f32],
    block_frames: usize,
    aim: impl Fn(usize) -> [f32; 3],
) -> [Vec<f32>; 2] {
    let (mut binaural, mut source) = (Binaural::new(hrtf, rate).unwrap(), BinauralSource::default());
    let [mut left, mut right] = [vec![0.0; input.len()], vec![0.0; input.len()]];
    for (index, block) in input.chunks(block_frames).enumerate() {
        let (range, half) = (index * block_frames..index * block_frames + block.len(), block.len() / 2);
        binaural.add(isa, &mut source, &block[..half], 0, aim(range.end), 1.0, block_frames as u32);
        binaural.add(isa, &mut source, &block[half..], half, aim(range.end), 1.0, block_frames as u32);
        binaural.render(isa, &mut left[range.clone()], &mut right[range]);
    }
    [left, right]
}

pub(crate) fn responses(hrtf: &Hrtf, rate: u32, direction: [f32; 3]) -> [Vec<f32>; 2] {
    let impulse: Vec<f32> = (0..rate / 200 + 24).map(|frame| f32::from(frame == 0)).collect();
    render((Isa::best(), hrtf, rate), &impulse, BLOCK_FRAMES, |_| direction)
}

#[test]
fn the_built_in_set_is_small() {
    assert!(include_bytes!("kemar.bin").len() < 150_000);
}

#[test]
fn the_sound_is_the_same_in_any_blocks_and_on_every_instruction_set() {
    let (input, hrtf) = (noise(&mut fastrand::Rng::with_seed(1), 1_500), Hrtf::built_in());
    let expected = render((Isa::best(), &hrtf, 48_000), &input, 512, |_| [0.5, 0.2, 0.7]).concat();
    for (isa, block_frames) in Isa::supported().flat_map(|isa| [3, 64, 101].map(|frames| (isa, frames))) {
        let heard = render((isa, &hrtf, 48_000), &input, block_frames, |_| [0.5, 0.2, 0.7]).concat();
        assert!(agreement_db(&expected, &heard) > 110.0, "{isa:?}, {block_frames} frames");
    }
}

#[test]
fn moving_voices_in_any_pieces_add_up_to_what_each_gives_alone() {
    let (rng, hrtf, isa) = (&mut fastrand::Rng::with_seed(2), Hrtf::built_in(), Isa::best());
    let voices: Vec<_> = [0, 256, 256, 100, 256, 7, 0, 100, 256].map(|cut| (noise(rng, 512), cut)).into();
    let mix = |chosen: &[usize]| {
        let (mut binaural, mut ears) = (Binaural::new(&hrtf, 48_000).unwrap(), [[0.0; 512]; 2]);
        for &index in chosen {
            let ((input, cut), mut source) = (&voices[index], BinauralSource::default());
            binaural.add(isa, &mut source, &input[..*cut], 0, [index as f32 - 4.0, 1.0, 1.0], 1.0, 0);
            binaural.add(isa, &mut source, &input[*cut..], *cut, [index as f32 - 3.5, 0.0, 1.0], 0.5, 300);
        }
        let [left, right] = &mut ears;
        binaural.render(isa, left, right);
        ears.concat()
    };
    let all: Vec<_> = (0..voices.len()).collect();
    let alone: Vec<_> = all.chunks(1).map(mix).collect();
    let sum: Vec<f32> = (0..1_024).map(|index| alone.iter().map(|ears| ears[index]).sum()).collect();
    assert!(agreement_db(&sum, &mix(&all)) > 110.0);
}

#[test]
fn every_rate_has_the_same_response() {
    let expected = responses(&Hrtf::built_in(), 44_100, [0.0, 0.3, -1.0]);
    for rate in [4_000, 22_050, 48_000, 96_000, 384_000] {
        let heard = responses(&Hrtf::built_in(), rate, [0.0, 0.3, -1.0]);
        for hertz in [100.0, 700.0, 4_000.0, 12_000.0].into_iter().filter(|hertz| *hertz < 0.26 * f64::from(rate)) {
            for ear in 0..2 {
                let error = gain_db(&heard[ear], hertz, rate) - gain_db(&expected[ear], hertz, 44_100);
                assert!(error.abs() < 0.2, "{hertz} Hz at {rate} Hz: {error} dB");
            }
        }
    }
}

#[test]
fn a_voice_that_circles_the_head_or_jumps_makes_no_click() {
    let tone = sine(500.0, 48_000, 24_000, 0.5);
    let circle = |frame: usize| [(frame as f32 / 3_000.0).sin(), 0.3, (frame as f32 / 3_000.0).cos()];
    let jumps = |frame: usize| [if frame % 6_000 < 3_000 { -1.0 } else { 1.0 }, 0.0, 0.0];
    for (aim, ceiling_db) in [(&circle as &dyn Fn(usize) -> [f32; 3], -70.0), (&jumps, -50.0)] {
        for ear in render((Isa::best(), &Hrtf::built_in(), 48_000), &tone, 256, aim) {
            // The fourth difference keeps what is far above the tone, and has a gain of 16 at the top.
            let rough = ear[500..].array_windows().map(|[a, b, c, d, e]| (a - 4.0 * b + 6.0 * c - 4.0 * d + e).abs());
            let worst_db = 20.0 * (rough.fold(0.0, f32::max) / 16.0 / 0.5).log10();
            assert!(worst_db < ceiling_db, "{worst_db} dB");
        }
    }
}

#[test]
fn no_direction_is_ahead_and_what_is_not_a_number_is_silent() {
    let hrtf = Hrtf::built_in();
    assert_eq!(responses(&hrtf, 48_000, [0.0; 3]), responses(&hrtf, 48_000, [0.0, 0.0, -5.0]));
    assert_eq!(energy(&responses(&hrtf, 48_000, [f32::NAN, 0.0, 0.0]).concat()), 0.0);
    assert_eq!(energy(&render((Isa::best(), &hrtf, 48_000), &[f32::NAN; 99], 50, |_| [1.0; 3]).concat()), 0.0);
}

#[test]
fn surround_channels_sound_from_their_speakers_and_the_lfe_from_nowhere() {
    let fold = |speaker: usize, input: &[f32]| {
        let (mut surround, mut stereo) = (vec![0.0; 8 * 1_400], vec![0.0; 2 * 1_400]);
        surround[8 * 500 + speaker..].iter_mut().step_by(8).zip(input).for_each(|(slot, sample)| *slot = *sample);
        Surround::new(&Hrtf::built_in(), 48_000).unwrap().fold(Isa::best(), &surround, &mut stereo);
        [0, 1].map(|ear| channel(&stereo[2 * 500..], 2, ear))
    };
    for (speaker, degrees) in [(0, -30.0f32), (1, 30.0), (2, 0.0), (4, -135.0), (5, 135.0), (6, -90.0), (7, 90.0)] {
        let expected =
            responses(&Hrtf::built_in(), 48_000, [degrees.to_radians().sin(), 0.0, -degrees.to_radians().cos()]);
        assert!(fold(speaker, &[1.0]).iter().zip(expected).all(|(heard, ear)| agreement_db(&ear, heard) > 100.0));
    }
    let [left, right] = fold(3, &sine(60.0, 48_000, 900, 1.0));
    assert!(left == right && (Tone::fit(&left, 60.0, 48_000).amplitude - 0.5).abs() < 1e-4);
}
