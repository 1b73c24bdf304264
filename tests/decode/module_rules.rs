//! The playback rules of MOD, S3M, XM and IT: a small module for each, tick by tick beside openmpt123.
//!
//! A rule that begins with `!` is one on which Aulos is known to differ, for the reason in the line above it.

use aulos_test_support::measure::floats;

use crate::{
    check::*,
    module_files::{Envelope, Format, Module, Sample},
    song_files::{Bytes, bytes},
    tools::Folder,
};

const RATE: usize = 48_000;
/// A tick at 125 beats a minute.
const TICK_FRAMES: usize = 960;
/// The start of a tick is left out, where each player fades one note into the next in its own way.
const SKIPPED_FRAMES: usize = 270;
/// Levels may differ by this share of a full note's, and by twice this of their own. Pitches may differ by 12 cents.
const LEVEL_TOLERANCE: f64 = 0.035;
const PITCH_TOLERANCE: f64 = 0.007;

/// The mean square of some values, with less weight towards their ends.
fn power(values: impl ExactSizeIterator<Item = f32>) -> f64 {
    let count = values.len() as f64;
    let weight = |index: usize| (std::f64::consts::PI * index as f64 / count).sin().powi(4) / (0.375 * count);
    values.enumerate().map(|(index, value)| weight(index) * f64::from(value).powi(2)).sum()
}

/// The frequency of a sine, from how large its steps are. For a mixture it is a mean.
pub fn pitch(stereo: &[f32], rate: usize) -> f64 {
    let lag = rate / 12_000;
    let [sizes, steps] = [0.0, 1.0].map(|before| {
        let side = |side: usize| {
            power(stereo.windows(2 * lag + 2).step_by(2).map(|part| part[2 * lag + side] - before * part[side]))
        };
        side(0) + side(1)
    });
    ((steps / sizes).sqrt() / 2.0).asin() * rate as f64 / lag as f64 / std::f64::consts::PI
}

/// For each tick, the level of each side and the pitch. All are 0 if nothing sounds but an offset.
fn ticks_of(stereo: &[f32]) -> Vec<[f64; 3]> {
    let level = |tick: &[f32], side: usize| power(tick[side..].iter().step_by(2).copied()).sqrt();
    let ticks = stereo
        .chunks_exact(2 * TICK_FRAMES)
        .map(|tick| &tick[2 * SKIPPED_FRAMES..])
        .map(|tick| [level(tick, 0), level(tick, 1), pitch(tick, RATE)]);
    ticks.map(|tick| if tick[2] > 90.0 && tick[0] + tick[1] > 1e-3 { tick } else { [0.0; 3] }).collect()
}

/// What an option in a rule changes.
fn apply(option: &str, song: &mut Module) {
    let shape = |points: &[(u16, u8)]| Envelope { points: points.to_vec(), ..Envelope::default() };
    let (name, value) = option.split_once('=').unwrap_or((option, "0"));
    let (value, instruments, samples) = (value.parse::<i16>().unwrap() as u8, &mut song.instruments, &mut song.samples);
    match name {
        "flags" => song.flags = value.into(),
        // openmpt123 plays a song again if it comes back to the top with a loop unfinished.
        "any-length" => {}
        "gravis" => song.is_for_gravis = true,
        "skip" => song.orders.insert(1, 254),
        "finetune" => samples[0].finetune = value as i8,
        "transpose" => samples[0].transpose = value as i8,
        "bidirectional" => samples[4].is_bidirectional = true,
        "sustain" => samples[4].sustain = Some((256, 768)),
        "early-loop" => samples[4].repeat = Some((0, 512)),
        "vibrato" => samples[0].vibrato = [value, if song.format == Format::Xm { 12 } else { 255 }, 15, 20],
        "action" => instruments.iter_mut().for_each(|each| each.actions[0] = value),
        "duplicate" => instruments.iter_mut().for_each(|each| each.actions[1] = value),
        "duplicate-action" => instruments.iter_mut().for_each(|each| each.actions[2] = value),
        "carry" => instruments.iter_mut().flat_map(|each| &mut each.envelopes).for_each(|each| each.carries = true),
        "held-loop" => instruments[7].envelopes[0].sustain = Some(value),
        "pan" => instruments[0].pan = Some(value),
        "pitch-pan" => instruments[0].pitch_pan = value,
        "cutoff" => instruments[0].cutoff = Some(value),
        "keys-up" => instruments.iter_mut().for_each(|each| each.transpose = value),
        "pitch-envelope" | "filter-envelope" => {
            (instruments[0].envelopes[2], instruments[0].filters) =
                (shape(&[(0, 32), (8, 44), (20, 8)]), name.starts_with('f'));
        }
        "ends-silent" => instruments[0].envelopes[0] = shape(&[(0, 64), (8, 0)]),
        _ => panic!("there is no option {name}"),
    }
}

/// The names of the rules on which the players disagree, each with where they first do.
fn disagreements(format: Format, rules: &str) -> Vec<String> {
    let folder = Folder::new();
    // The first song gives the loudness of a plain note in each player.
    let rules: Vec<_> = ["plain: C-4 i1;"]
        .into_iter()
        .chain(rules.lines().filter(|line| !line.is_empty() && !line.starts_with('#')))
        .collect();
    let songs = rules.iter().enumerate().map(|(index, rule)| {
        let (name, text) = rule.split_once(':').unwrap();
        let mut song = Module::new(format, text);
        name.split(['[', ']']).nth(1).unwrap_or("").split_whitespace().for_each(|option| apply(option, &mut song));
        std::fs::write(folder.path(&format!("{index}.song")), song.file()).unwrap();
        samples_of(&mut open(&song.file()))
    });
    let songs: Vec<_> = songs.collect();
    folder.run(
        "openmpt123 --quiet --render --output-type raw --subsong 0 --filter 4 --float --samplerate 48000 \
         --ctl render.resampler.emulate_amiga=0 *.song",
    );
    let theirs = |index: usize| floats(&folder.read(&format!("{index}.song.raw")));
    let [our_full, their_full] = [&songs[0], &theirs(0)].map(|song| ticks_of(song)[3]).map(|tick| tick[0].max(tick[1]));
    let differs = |ours: &[[f64; 3]], theirs: &[[f64; 3]], tick: usize| {
        let has_level = |side: usize| {
            // Either player may smooth a change of level over the tick, and then is only so far on with it.
            let levels = |ticks: &[[f64; 3]], full: f64| {
                let [before, now] = [tick.saturating_sub(1), tick].map(|tick| ticks[tick][side] / full);
                [now, before + (now - before) * (0.5 + 0.5 * SKIPPED_FRAMES as f64 / TICK_FRAMES as f64)]
            };
            let ([ours, ours_smoothed], [theirs, theirs_smoothed]) =
                (levels(ours, our_full), levels(theirs, their_full));
            let pairs = [(ours, theirs), (ours, theirs_smoothed), (ours_smoothed, theirs)];
            pairs.iter().any(|(ours, theirs)| (ours - theirs).abs() <= LEVEL_TOLERANCE * (1.0 + 2.0 * theirs))
        };
        let is_faint = theirs[tick][0] + theirs[tick][1] < 0.1 * their_full;
        let has_pitch = is_faint || (ours[tick][2] / theirs[tick][2] - 1.0).abs() <= PITCH_TOLERANCE;
        // The players round off the end of a sample in different ways.
        let falls_silent =
            |ticks: &[[f64; 3]]| ticks[tick][2] > 0.0 && ticks.get(tick + 1).is_none_or(|next| next[2] == 0.0);
        let is_last_of_note = falls_silent(ours) && (falls_silent(theirs) || tick + 1 == ours.len());
        !(is_last_of_note || (has_level(0) && has_level(1) && has_pitch))
    };
    let judge = |(index, ours): (usize, &Vec<f32>)| {
        let (ours, theirs) = (ticks_of(ours), ticks_of(&theirs(index)));
        // openmpt123 adds a tenth of a second in which it fades out.
        let count = theirs.len() - 5;
        let Some(tick) = (0..ours.len().min(count)).find(|&tick| differs(&ours, &theirs, tick)) else {
            return (ours.len() != count && !rules[index].contains("any-length"))
                .then(|| format!("{}\n    lasts {} ticks, not {count}", rules[index], ours.len()));
        };
        let show = |ticks: &[[f64; 3]], full: f64| {
            let text =
                |[left, right, pitch]: &[f64; 3]| format!(" {:.2}/{:.2}@{pitch:<4.0}", left / full, right / full);
            ticks[tick.saturating_sub(1)..].iter().take(5).map(text).collect::<String>()
        };
        Some(format!(
            "{}\n    tick {tick}: ours{}\n    tick {tick}: them{}",
            rules[index],
            show(&ours, our_full),
            show(&theirs, their_full)
        ))
    };
    let found: Vec<_> = songs.iter().enumerate().filter_map(judge).collect();
    println!("{format:?}: {} of {} rules agree", rules.len() - 1 - found.len(), rules.len() - 1);
    found
}

#[test]
#[cfg(unix)]
fn each_rule_sounds_as_in_openmpt() {
    let tables = [
        (Format::Mod, include_str!("rules/mod.txt")),
        (Format::S3m, include_str!("rules/s3m.txt")),
        (Format::Xm, include_str!("rules/xm.txt")),
        (Format::It, include_str!("rules/it.txt")),
    ];
    let mut found: Vec<_> = tables.into_iter().flat_map(|(format, rules)| disagreements(format, rules)).collect();
    found.retain(|rule| !rule.starts_with('!'));
    assert!(found.is_empty(), "{}", found.join("\n"));
}

fn hertz_at(song: &[f32], seconds: f64) -> f64 {
    pitch(&song[2 * (seconds * RATE as f64) as usize..][..RATE / 10], RATE)
}

fn play(file: &[u8]) -> Vec<f32> {
    samples_of(&mut open(file))
}

/// What a PAL Amiga makes of the first sample, which has 16 frames in a cycle.
fn amiga_hertz(period: f64) -> f64 {
    3_546_895.0 / period / 16.0
}

#[test]
fn a_period_is_its_pitch_on_the_table_and_off_it() {
    for period in [113, 120, 135, 143, 205, 321, 428, 500, 850, 856, 1000, 70] {
        for finetune in [0, -8, -3, 5].into_iter().filter(|&finetune| finetune <= 0 || period > 118) {
            let song =
                Module::new(Format::Mod, &format!("p{period} i1;")).with(|song| song.samples[0].finetune = finetune);
            let expected = amiga_hertz(period.into()) * (f64::from(finetune) / 96.0).exp2();
            let cents = 1200.0 * (hertz_at(&play(&song.file()), 0.05) / expected).log2();
            assert!(cents.abs() < 1.0, "period {period}, finetune {finetune}: {cents} cents");
        }
    }
}

/// The rules of ProTracker on which openmpt123 differs.
#[test]
fn protracker_takes_a_new_sample_as_the_amiga_does() {
    let sound =
        |text: &str, option: &str| play(&Module::new(Format::Mod, text).with(|song| apply(option, song)).file());
    let is_near = |hertz: f64, expected: f64| (hertz / expected - 1.0).abs() < 0.002;
    assert!(is_near(hertz_at(&sound("B-5 i3; *2; i1; *2", "finetune=0"), 0.4), amiga_hertz(113.0)));
    assert!(is_near(hertz_at(&sound("C-4 i2; i1 E91; *2", "finetune=0"), 0.3), amiga_hertz(428.0)));
    // The sample falls in pitch, so its end is far below its loop.
    let whole_first = sound("C-4 i5; *5", "early-loop");
    assert!(hertz_at(&whole_first, 0.3) < 0.65 * hertz_at(&whole_first, 0.5));
    // At its highest speed, EFx inverts a frame on each tick: here the whole of a steady loop, in 16.
    let steady = Sample { data: vec![60; 16], repeat: Some((0, 16)), volume: 64, ..Sample::default() };
    let mut decoder = open(&Module::new(Format::Mod, "C-4 i1; EFF; *3").with(|song| song.samples[0] = steady).file());
    let inverted = samples_of(&mut decoder);
    let at = |tick: usize| f64::from(inverted[(2 * tick + 1) * TICK_FRAMES]);
    assert!((at(21) / at(3) + 61.0 / 60.0).abs() < 1e-4);
    assert_seeks_exactly("EFx", &mut decoder, &inverted);
}

#[test]
fn a_high_speed_is_a_tempo_unless_that_makes_the_song_very_long() {
    let seconds = |orders: usize| {
        let song = Module::new(Format::Mod, "C-4 i1 F30; F06; *62").with(|song| song.orders = vec![0; orders]);
        open(&song.file()).duration().unwrap().as_secs_f64()
    };
    // The tempo comes a tick late. Without one, the first row has 48 ticks of a fiftieth of a second.
    assert!((seconds(2) - (0.02 + 767.0 * 2.5 / 48.0)).abs() < 1e-6 && (seconds(30) - 255.6).abs() < 1e-6);
}

/// A MOD of one pattern and one looped sample, whose note is on its last channel.
fn tagged_mod(tag: &[u8], channels: usize, sample: &[u8]) -> Vec<u8> {
    let pattern = Bytes::default().at(4 * channels - 4, [1, 0xAC, 0x10]).up_to(256 * channels);
    Bytes::default().at(42, [0, 16, 0, 64, 0, 0, 0, 16]).at(950, [1]).at(1080, tag).then(pattern).then(sample).0
}

#[test]
fn each_tag_of_mod_gives_its_channels() {
    let sine: Vec<u8> = Module::new(Format::Mod, "").samples[0].data[..32].iter().map(|&value| value as u8).collect();
    // The last is Mod's Grave, which only its size tells from ProTracker.
    let tags = "M.K. 4,M!K! 4,PATT 4,NSMS 4,LARD 4,N.T. 4,FLT4 4,EXO4 4,CD61 6,CD81 8,OKTA 8,WARD 8,TDZ3 3,6CHN 6,12CH 12,\
                64CN 64,FA04\0@\0\0 4,FA08\0@\0\0 8,M.K. 8";
    for (tag, channels) in tags.split(',').map(|entry| entry.split_once(' ').unwrap()) {
        let mut decoder = open(&tagged_mod(tag.as_bytes(), channels.parse().unwrap(), &sine));
        assert_eq!(
            (decoder.module().unwrap().channel_count().to_string(), decoder.format_name()),
            (channels.into(), "MOD")
        );
        assert!((hertz_at(&read_frames(&mut decoder, RATE / 4), 0.05) - amiga_hertz(428.0)).abs() < 0.5, "{tag}");
    }
}

#[test]
fn modplugs_adpcm_is_the_sum_of_its_steps() {
    let codes = [[0x11; 4], [0x22; 4], [0x22; 4], [0x11; 4]].concat();
    let steps = codes.iter().flat_map(|code| [if *code == 0x11 { 12 } else { -12 }; 2]);
    let plain = steps.scan(0_i8, |sum, step| {
        *sum += step;
        Some(*sum as u8)
    });
    let packed = bytes(b"ADPCM\0\x0C\xF4").at(21, &codes);
    assert!(play(&tagged_mod(b"M.K.", 4, &packed.0)) == play(&tagged_mod(b"M.K.", 4, &plain.collect::<Vec<_>>())));
}
