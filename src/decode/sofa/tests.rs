//! What is rendered against what was measured, and damaged files. The file is that of Debian's libmysofa1.

use std::{f64::consts::TAU, sync::LazyLock};

use aulos_test_support::measure::agreement_db;

use super::*;
use crate::dsp::{
    analysis::{gain_db, response},
    binaural::tests::responses,
};

const KEMAR: &str = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa";
const RATE: u32 = 44_100;

static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| std::fs::read(KEMAR).expect("libmysofa1 is installed"));
static CONTENTS: LazyLock<Contents> = LazyLock::new(|| Contents::parse(&FILE).unwrap());

/// By how much the right ear is later: the delay that best fits the phases from 200 Hz to 1.5 kHz.
fn right_lag_ms(ears: [&[f32]; 2], rate: u32) -> f64 {
    let phases = (2..=15).map(|step| f64::from(step) * 100.0).map(|hertz| {
        let [left, right] = ears.map(|ear| response(ear, hertz, rate)).map(|[re, im]| im.atan2(re));
        (hertz, right - left)
    });
    let phases: Vec<_> = phases.collect();
    let fit = |ms: f64| phases.iter().map(|(hertz, phase)| (phase + TAU * hertz * ms / 1e3).cos()).sum::<f64>();
    let fits = (-100..=100).map(|step| f64::from(step) / 100.0).map(|ms| (ms, fit(ms)));
    fits.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

/// The mean level, in decibels, of the octaves around 500 Hz to 8 kHz.
fn octaves_db(ear: &[f32]) -> [f64; 5] {
    let level_db = |hertz: f64| gain_db(&ear[..ear.len().min(256)], hertz, RATE);
    let sixths = [-2.5, -1.5, -0.5, 0.5, 1.5, 2.5].map(|sixths: f64| (sixths / 6.0).exp2());
    let power = |middle: f64| sixths.iter().map(|factor| 10f64.powf(level_db(middle * factor) / 10.0)).sum::<f64>();
    [500.0, 1e3, 2e3, 4e3, 8e3].map(|middle| 10.0 * (power(middle) / 6.0).log10())
}

/// `scripts/reduce-hrtf` runs this with `RECORD_HRTF` set.
#[test]
fn the_built_in_set_is_what_the_measurements_reduce_to() {
    let loaded = Hrtf::load(KEMAR).unwrap();
    if std::env::var_os("RECORD_HRTF").is_some() {
        return std::fs::write("src/dsp/binaural/kemar.bin", loaded.to_bytes()).unwrap();
    }
    for direction in CONTENTS.directions.iter().step_by(29) {
        let [built_in, loaded] = [&Hrtf::built_in(), &loaded].map(|hrtf| responses(hrtf, RATE, *direction).concat());
        assert!(agreement_db(&built_in, &loaded) > 30.0, "{direction:?}");
    }
}

#[test]
fn every_direction_has_the_measured_delay_and_level_difference() {
    let (mut worst_ms, mut worst_db, mut squares) = (0.0f64, [0.0f64; 5], [0.0; 5]);
    for measured in CONTENTS.measurements() {
        let [left, right] = responses(&Hrtf::built_in(), RATE, measured.direction);
        let error_ms = right_lag_ms([&left, &right], RATE) - right_lag_ms(measured.responses, RATE);
        worst_ms = worst_ms.max(error_ms.abs());
        let levels = [&left[..], &right, measured.responses[0], measured.responses[1]].map(octaves_db);
        for band in 0..5 {
            let error_db = (levels[0][band] - levels[1][band]) - (levels[2][band] - levels[3][band]);
            (worst_db[band], squares[band]) = (worst_db[band].max(error_db.abs()), squares[band] + error_db * error_db);
        }
    }
    let typical_db = squares.map(|sum| (sum / CONTENTS.directions.len() as f64).sqrt());
    println!("delay within {worst_ms:.3} ms; level difference {typical_db:.1?} dB rms, within {worst_db:.1?} dB");
    assert!(worst_ms < 0.1 && typical_db.iter().all(|db| *db < 1.5) && worst_db.iter().all(|db| *db < 6.0));
}

/// These have no delay or level difference to go by, only their colour.
#[test]
fn front_above_and_back_each_sound_most_like_their_own_measurement() {
    let directions = [[0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let measurements = CONTENTS.measurements();
    let measured = directions.map(|direction| {
        let is_there = |it: &&Measurement| it.direction.iter().zip(direction).all(|(a, b)| (a - b).abs() < 1e-3);
        octaves_db(measurements.iter().find(is_there).unwrap().responses[0])
    });
    let heard = directions.map(|direction| octaves_db(&responses(&Hrtf::built_in(), RATE, direction)[0]));
    for (a, b) in [(0, 1), (0, 2), (1, 2)] {
        let changes = |levels: [[f64; 5]; 3]| (0..5).map(move |band| levels[a][band] - levels[b][band]);
        let size = changes(measured).map(|db| db * db).sum::<f64>().sqrt();
        let error = changes(measured).zip(changes(heard)).map(|(x, y)| (x - y).powi(2)).sum::<f64>().sqrt();
        println!("{a} and {b}: {error:.1} of {size:.1} dB");
        assert!(size > 3.0 && error < size / 2.0, "{a} and {b} differ by {size} dB, with an error of {error}");
    }
}

#[test]
fn a_sparse_set_with_its_delays_apart_is_rendered_as_given() {
    let directions = [[0.0, 1.0, 0.0], [0.0, -1.0, 0.0]].map(|position| direction_of(position, true).unwrap());
    let (responses_given, delays_frames) = (vec![1.0, 0.25, 0.25, 1.0], vec![0.0, 48.0, 48.0, 0.0]);
    let contents = Contents { rate: 96_000, directions: directions.into(), responses: responses_given, delays_frames };
    let [left, right] = responses(&reduce(&contents.measurements(), contents.rate).unwrap(), RATE, [-1.0, 0.0, 0.0]);
    assert!((right_lag_ms([&left, &right], RATE) - 0.5).abs() < 0.1);
    assert!((octaves_db(&left)[3] - octaves_db(&right)[3] - 12.0).abs() < 0.5);
}

#[test]
fn a_bad_file_gets_an_error_that_names_the_fault() {
    let message = |bytes: &[u8]| Hrtf::from_sofa(bytes).unwrap_err().to_string();
    assert!(message(b"RIFF").contains("not a SOFA file"));
    assert!(message(&FILE[..20]).contains("cut off"));
    assert!(message(&FILE[..500_000]).contains("has 500000 of 1173158 bytes"));
    assert!(message(&vec![0; Hrtf::MAX_SOFA_BYTES + 1]).contains("at most 128 MiB"));
    let mut spoilt = FILE.clone();
    spoilt[600_000..600_100].fill(7);
    assert!(message(&spoilt).contains("cannot read Data.IR"));
    let heap = FILE.windows(4).position(|bytes| bytes == b"FRHP").unwrap();
    spoilt[heap + 112..][..8].fill(0);
    assert!(message(&spoilt).contains("cannot read its list of contents"));
    assert!(Hrtf::load("/no/such.sofa").unwrap_err().to_string().contains("cannot read /no/such.sofa"));
}

#[test]
fn damage_to_the_structure_gives_an_error_or_sane_contents() {
    let (rng, mut errors) = (&mut fastrand::Rng::with_seed(6), 0);
    for _ in 0..40 {
        let mut bytes = FILE.clone();
        (0..60).for_each(|_| bytes[rng.usize(..40_000)] = rng.u8(..));
        match Contents::read(&bytes) {
            Ok(contents) => assert_eq!(contents.measurements().len(), 710),
            Err(_) => errors += 1,
        }
    }
    assert!(errors > 10, "{errors}");
}
