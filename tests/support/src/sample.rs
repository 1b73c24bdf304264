//! Holding a recording of `sample.wav` to what sox makes of that file.

use std::{fs, process::Command};

use crate::{
    artefacts::SAMPLE_WAV,
    measure::{agreement_db, floats, trimmed},
    process::run,
    pulse::Recorder,
    sandbox::Sandbox,
};

/// What sox writes, without dither.
pub fn sox(arguments: &[&str]) -> Vec<u8> {
    run(Command::new("sox").arg("-D").args(arguments)).stdout
}

/// Stereo floats at 48 kHz, low-passed at 6 kHz if asked: above that, every resampler rolls off in its own way.
pub fn as_floats(input: &[&str], below_6_khz: bool) -> Vec<f32> {
    let filter: &[&str] = if below_6_khz { &["sinc", "-6000"] } else { &[] };
    floats(&sox(&[input, &["-t", "f32", "-c", "2", "-", "rate", "-v", "48000"], filter].concat()))
}

/// Holds a recording, given as sox's arguments, to sox's own conversion of the sample.
pub fn assert_is_the_sample(sandbox: &Sandbox, recording: &[&str]) {
    let [expected, heard] = [&[SAMPLE_WAV][..], recording].map(|input| as_floats(input, false));
    let onset = |samples: &[f32]| samples.iter().position(|sample| sample.abs() > 0.1).unwrap() / 2;
    let at = |offset: usize| agreement_db(&expected[..100_000], &heard[2 * offset..]);
    let guess = onset(&heard) as isize - onset(&expected) as isize;
    let offset =
        (guess - 200..guess + 200).filter_map(|offset| offset.try_into().ok()).max_by(|a, b| at(*a).total_cmp(&at(*b)));
    let start = 2 * offset.unwrap();
    assert!(heard.len() >= start + expected.len() - 2, "the end is cut off");
    assert!(
        trimmed(&heard[(start + expected.len() + 200).min(heard.len())..], 0.0).is_empty(),
        "it goes on past the end"
    );

    let whole_band = agreement_db(&expected, &heard[start..]);
    // sox rounds MS ADPCM's predictions down where SDL and ffmpeg round them to zero, which alone
    // leaves 45 dB. So the resampling is also held to sox's of the samples that ffmpeg decodes.
    let decoded = sandbox.file("decoded.wav");
    run(Command::new("ffmpeg").args(["-nostdin", "-y", "-i", SAMPLE_WAV]).arg(&decoded));
    let [expected, heard] = [&[decoded.to_str().unwrap()][..], recording].map(|input| as_floats(input, true));
    // The median of many pieces, because the few peaks that clip do so differently.
    let pieces = expected.chunks(9_600).zip(heard[start..].chunks(9_600));
    let mut pieces: Vec<_> = pieces.map(|(expected, heard)| agreement_db(expected, heard)).collect();
    pieces.sort_by(f64::total_cmp);
    let pass_band = pieces[pieces.len() / 2];
    println!("agreement with sox: {whole_band:.1} dB, and {pass_band:.1} dB below 6 kHz");
    assert!(whole_band > 35.0 && pass_band > 96.0, "{whole_band} dB, {pass_band} dB");
}

/// The same, for what a 48 kHz stereo monitor has recorded of a program that has now ended.
pub fn assert_monitor_heard_the_sample(sandbox: &Sandbox, monitor: &Recorder) {
    monitor.wait_for_more(10_000);
    let path = sandbox.file("heard.raw");
    fs::write(&path, monitor.samples().iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>()).unwrap();
    assert_is_the_sample(sandbox, &["-t", "f32", "-r", "48000", "-c", "2", path.to_str().unwrap()]);
}
