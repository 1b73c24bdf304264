//! Channels come out in SDL's order.

use aulos_test_support::measure::{Tone, channel};

use crate::{check::*, tools::Folder};

#[test]
fn every_speaker_gets_its_own_tone() {
    // The subwoofer's tone is low enough for the codecs that filter it.
    let hertz = |speaker: &str| match speaker {
        "LFE" => 70,
        _ => {
            300 + 110
                * ["FL", "FR", "FC", "BL", "BR", "BC", "SL", "SR"].iter().position(|each| *each == speaker).unwrap()
        }
    };
    let folder = Folder::new();
    for (layout, speakers) in [
        ("quad", "FL FR BL BR"),
        ("5.1", "FL FR FC LFE BL BR"),
        ("6.1", "FL FR FC LFE BC SL SR"),
        ("7.1", "FL FR FC LFE BL BR SL SR"),
    ] {
        let tones: Vec<_> = speakers.split(' ').map(|speaker| format!("0.3*sin(2*PI*{}*t)", hertz(speaker))).collect();
        let names = ["a.wav", "a.aiff", "a.flac", "a.oga", "a.ogg", "a.opus"];
        folder.run(&format!(
            "ff -f lavfi -i 'aevalsrc={}:c={layout}:s=48000:d=0.5' {}",
            tones.join("|"),
            names.join(" ")
        ));
        // ffmpeg 5 puts the channels of 6.1 into Opus in the wrong order.
        if layout == "6.1" {
            folder.run("opusenc --quiet a.flac a.opus");
        }
        // It labels 7.1 in AIFF with Apple's order, which has the sides first, but does not reorder.
        if layout == "7.1" {
            folder.run("ff -i a.wav -af 'channelmap=0|1|2|3|6|7|4|5:7.1' a.aiff");
        }
        for name in names {
            let samples = samples_of(&mut open(&folder.read(name)));
            for (index, speaker) in speakers.split(' ').enumerate() {
                let tone =
                    Tone::fit(&channel(&samples, tones.len(), index)[4800..19_200], hertz(speaker) as f64, 48_000);
                assert!(tone.noise_db() < -15.0, "{layout} {name} {speaker}: {}", tone.noise_db());
            }
        }
    }
}

#[test]
fn opus_with_a_mapping_of_its_own_matches_ffmpeg() {
    let script = "ff -i in.wav -mapping_family 255 -frame_duration 60 a.opus";
    assert_eq!(Folder::with_sound(2, 48_000, 20_000).assert_lossy(script, "a.opus", "-c:a libopus"), 20_000);
}

#[test]
fn vorbis_of_each_channel_count_matches_ffmpeg() {
    for (channels, quality) in [(3, 3), (4, 0), (6, 2), (6, 8), (8, 5)] {
        let script = format!("sox in.wav -C {quality} a.ogg");
        assert_eq!(Folder::with_sound(channels, 44_100, 20_000).assert_lossy(&script, "a.ogg", ""), 20_000);
    }
}
