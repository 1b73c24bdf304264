//! MOD, S3M, XM and IT with the player's controls, and MIDI.
#![no_main]

use std::sync::LazyLock;

use aulos::DecoderOptions;

/// Keeps the system's SoundFont loaded.
static OPTIONS: LazyLock<DecoderOptions> = LazyLock::new(|| DecoderOptions::new().synthesis_rate(16_000));

libfuzzer_sys::fuzz_target!(init: aulos_fuzz::allow_panics_in_dependencies(), |file: &[u8]| {
    let Some(mut decoder) = aulos_fuzz::open(&OPTIONS, file, "mod") else { return };
    let exact = matches!(decoder.format_name(), "MOD" | "S3M" | "XM");
    aulos_fuzz::exercise(&mut decoder, exact);
    for &choice in file.iter().rev().take(3) {
        let (Some(mut module), value) = (decoder.module(), choice / 8) else { return };
        // Refusals are as good as successes here.
        let _ = match choice % 8 {
            0 | 1 => module.set_order(value.into()),
            2 => module.next_order(),
            3 => module.previous_order(),
            4 => module.set_speed(value.into()),
            5 => module.set_tempo(8 * u32::from(value)),
            6 => module.set_muted(value.into(), true),
            _ => {
                module.set_looping(true);
                Ok(())
            }
        };
        assert!(module.order() < module.order_count());
        let mut samples = [0.0_f32; 1000];
        let _ = decoder.read(&mut samples);
        assert!(samples.iter().all(|sample| sample.is_finite()));
    }
});
