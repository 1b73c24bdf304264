//! Tracker modules from Debian's games, beside openmpt123, and the player's controls.

use std::{f32::consts::PI, fs, sync::LazyLock};

use aulos::{Decoder, DecoderOptions, Error, Length};
use aulos_test_support::measure::{agreement_db, channel, floats, rms};

use crate::{check::*, damage::assert_survives_mutation, tools::Folder};

const RATE: usize = 48_000;
/// A row of six ticks, at 125 beats a minute.
const ROW_FRAMES: usize = 6 * 960;
const PATTERN_FRAMES: usize = 64 * ROW_FRAMES;

static SONGS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let packages = "biniax2-data circuslinux-data gl-117-data njam-data pekka-kana-2-data";
    let list = Folder::new().run(&format!("dpkg -L {packages} | grep -E '[.](mod|s3m|xm|it)$'"));
    String::from_utf8(list).unwrap().lines().map(String::from).collect()
});

fn song(name: &str) -> Vec<u8> {
    fs::read(SONGS.iter().find(|path| path.ends_with(name)).unwrap()).unwrap()
}

/// The magnitudes of both sides over time. Players round periods differently, so phases drift apart.
fn spectrogram(stereo: &[f32]) -> Vec<f32> {
    let window: [f32; 1024] = std::array::from_fn(|index| (PI * index as f32 / 1024.0).sin().powi(2));
    let mut magnitudes = Vec::new();
    for side in [0, 1] {
        for block in channel(stereo, 2, side).as_chunks::<1024>().0 {
            let mut block = std::array::from_fn(|index| block[index] * window[index]);
            magnitudes.extend(microfft::real::rfft_1024(&mut block).iter().map(|bin| bin.norm_sqr().sqrt()));
        }
    }
    magnitudes
}

#[test]
#[cfg(unix)]
fn the_songs_of_five_games_sound_and_last_as_in_openmpt() {
    let (folder, mut figures) = (Folder::new(), Vec::new());
    assert!(SONGS.len() >= 39);
    for path in &*SONGS {
        let info = String::from_utf8(folder.run(&format!("openmpt123 --subsong 0 --info {path}"))).unwrap();
        let duration = info.lines().find(|line| line.starts_with("Duration")).unwrap();
        let seconds =
            duration.split(':').skip(1).fold(0.0, |sum, part| 60.0 * sum + part.trim().parse::<f64>().unwrap());
        let mut decoder = Decoder::open(path).unwrap();
        let our_seconds = decoder.duration().unwrap().as_secs_f64();

        let render =
            "openmpt123 --quiet --batch --subsong 0 --filter 4 --float --samplerate 48000 --end-time 20 --stdout";
        let expected = floats(&folder.run(&format!("{render} {path}")));
        let ours = read_frames(&mut decoder, expected.len() / 2);
        let (expected, ours) = (spectrogram(&expected[..ours.len()]), spectrogram(&ours));
        // openmpt123 also imitates the loudness of the editor that saved the file.
        let louder = (rms(&ours) / rms(&expected)) as f32;
        let agreement = agreement_db(&expected, &ours.iter().map(|size| size / louder).collect::<Vec<_>>());
        assert!((our_seconds - seconds).abs() < 0.01, "{path}: {our_seconds} s, not {seconds}");
        assert!(agreement > 10.0 && (0.9..2.2).contains(&louder), "{path}: {agreement} dB, {louder} times as loud");
        figures.push(agreement);
    }
    figures.sort_by(f64::total_cmp);
    println!("the spectrograms agree to {figures:.1?} dB");
    assert!(figures[figures.len() / 2] > 20.0);
}

#[test]
#[cfg(unix)]
fn each_kind_seeks_exactly_and_survives_damage() {
    for (name, format) in [("hiscreen.mod", "MOD"), ("loser.s3m", "S3M"), ("dali.xm", "XM"), ("common02.it", "IT")] {
        let file = song(name);
        let mut decoder = DecoderOptions::new().synthesis_rate(16_000).open_bytes(file.clone()).unwrap();
        assert_eq!(decoder.format_name(), format);
        let whole = samples_of(&mut decoder);
        assert_seeks_exactly(name, &mut decoder, &whole);

        let cut = DecoderOptions::new().synthesis_rate(16_000).open_bytes(file[..file.len() - 40].to_vec());
        let (samples, error) = read_on(&mut cut.unwrap());
        assert!(samples.len() == whole.len() && matches!(error, Some(Error::CutOff(_))), "{name}: {error:?}");
        assert_survives_mutation(name, &file, 100, false);
    }
}

/// A MOD whose orders are patterns 1, 0 and 2. Pattern n starts a square wave on channel n, and
/// silences the others. The last row of the song has this effect.
fn three_orders(last_effect: [u8; 2]) -> Decoder {
    let mut file = vec![0; 1_084 + 3 * 1_024];
    file[..5].copy_from_slice(b"Three");
    file[42..50].copy_from_slice(&[0, 16, 0, 64, 0, 0, 0, 16]);
    file[950..955].copy_from_slice(&[3, 127, 1, 0, 2]);
    file[1_080..1_084].copy_from_slice(b"M.K.");
    for (pattern, channel) in (0..3).flat_map(|pattern| (0..3).map(move |channel| (pattern, channel))) {
        let cell = if pattern == channel { [0x01, 0xAC, 0x10, 0] } else { [0, 0, 0x0C, 0] };
        file[1_084 + 1_024 * pattern + 4 * channel..][..4].copy_from_slice(&cell);
    }
    *file.last_chunk_mut().unwrap() = last_effect;
    file.extend([[0x40; 16], [0xC0; 16]].concat());
    open(&file)
}

#[test]
fn the_player_tells_and_changes_its_place() {
    let mut decoder = three_orders([0, 0]);
    let place =
        |decoder: &mut Decoder| decoder.module().map(|song| (song.order(), song.pattern(), song.row())).unwrap();
    let module = decoder.module().unwrap();
    assert_eq!((module.title(), module.order_count(), module.channel_count()), ("Three", 3, 4));
    let whole = read_frames(&mut decoder, PATTERN_FRAMES + 5 * ROW_FRAMES + 1);
    assert_eq!(place(&mut decoder), (1, 0, 5));

    decoder.module().unwrap().next_order().unwrap();
    assert_eq!((place(&mut decoder), decoder.position()), ((2, 2, 0), 2 * PATTERN_FRAMES as u64));
    assert!(decoder.module().unwrap().next_order().unwrap_err().to_string().contains("no order 3"));
    decoder.module().unwrap().previous_order().unwrap();
    assert!(read_frames(&mut decoder, RATE / 2) == whole[2 * PATTERN_FRAMES..][..RATE]);
    decoder.module().unwrap().set_order(0).unwrap();
    assert!(read_frames(&mut decoder, RATE / 2) == whole[..RATE]);
}

#[test]
fn speed_and_tempo_set_the_length_of_a_row() {
    let mut decoder = three_orders([0, 0]);
    let mut module = decoder.module().unwrap();
    assert!(module.set_speed(0).is_err() && module.set_tempo(31).is_err());
    assert_eq!((module.speed(), module.tempo()), (6, 125));
    module.set_speed(2).unwrap();
    module.set_tempo(250).unwrap();
    assert_eq!(samples_of(&mut decoder).len(), 2 * 3 * PATTERN_FRAMES / 6);
}

#[test]
fn volume_and_muting_scale_the_song() {
    let level = |change: &dyn Fn(&mut aulos::Module)| {
        let mut decoder = three_orders([0, 0]);
        change(&mut decoder.module().unwrap());
        rms(&read_frames(&mut decoder, RATE))
    };
    let full = level(&|_| {});
    assert!(full > 0.05 && (level(&|song| song.set_volume(0.5).unwrap()) - full / 2.0).abs() < 1e-6);
    assert_eq!(level(&|song| song.set_muted(0, true).unwrap()), full);
    assert_eq!(level(&|song| song.set_muted(1, true).unwrap()), 0.0);
    let mute_and_unmute = |song: &mut aulos::Module| {
        for muted in [true, false] {
            song.set_muted(1, muted).unwrap();
            assert_eq!(song.is_muted(1).unwrap(), muted);
        }
        assert!(song.set_muted(4, true).is_err() && song.set_volume(f32::NAN).is_err());
    };
    assert_eq!(level(&mute_and_unmute), full);
}

#[test]
fn a_song_that_jumps_back_ends_after_one_pass_unless_it_is_to_loop() {
    let mut decoder = three_orders([0x0B, 1]);
    let pass = 3 * PATTERN_FRAMES as u64;
    assert_eq!(decoder.length(), Length::Frames(pass));
    decoder.module().unwrap().set_looping(true);
    assert_eq!(decoder.length(), Length::Endless);
    assert_eq!(decoder.decode_all().unwrap().frames(), pass);
    assert_eq!(read_frames(&mut decoder, RATE).len(), 2 * RATE);
    assert_eq!(decoder.module().unwrap().order(), 1);
}
