//! The callback that always gets the same number of frames.

use std::sync::mpsc;

use aulos::{Direction, OpenOptions};
use aulos_test_support::measure::{Tone, sine};

use crate::{PERIOD, Rig, assert_fails, floats};

fn at(rate: u32) -> OpenOptions {
    OpenOptions::new().spec(floats(1, rate))
}

#[test]
fn blocks_of_any_size_and_rate_join_into_one_clean_tone() {
    for (block_frames, rate) in [(1, 48_000), (37, 48_000), (1000, 48_000), (100, 22_050), (512, 192_000)] {
        let rig = Rig::playback();
        let mut tone = sine(1000.0, rate, 40_000, 0.5).into_iter();
        let fill = move |block: &mut [f32]| {
            assert!(block.len() == block_frames && block.iter().all(|sample| *sample == 0.0));
            block.fill_with(|| tone.next().unwrap());
        };
        let _stream = rig.system().open_blocks(rig.id, at(rate), block_frames, fill).unwrap();
        let heard = Tone::fit(&rig.pull(100)[PERIOD..], 1000.0, 48_000);
        assert!(
            (heard.amplitude - 0.5).abs() < 1e-3 && heard.noise_db() < -96.0,
            "{block_frames} at {rate}: {heard:?}"
        );
    }
}

#[test]
fn recording_gives_whole_blocks_in_order_and_keeps_the_rest() {
    let (rig, (sender, blocks)) = (Rig::new(Direction::Recording), mpsc::channel());
    let keep = move |block: &mut [f32]| sender.send(block.to_vec()).unwrap();
    let stream = rig.system().open_blocks(rig.id, at(48_000), 50, keep).unwrap();
    let sound = sine(1000.0, 48_000, 5 * PERIOD, 0.5);
    rig.driver.push(rig.id, &sound).unwrap();
    assert_eq!(blocks.try_iter().collect::<Vec<_>>(), sound.as_chunks::<50>().0);
    assert_eq!(stream.available_frames(), 5 * PERIOD % 50);
}

#[test]
fn a_paused_start_calls_nothing_until_it_is_resumed() {
    let rig = Rig::playback();
    let stream = rig.system().open_blocks(rig.id, at(48_000).paused(true), 8, |block| block.fill(0.5_f32)).unwrap();
    assert!(rig.pull(1) == [0.0; PERIOD] && stream.queued_bytes() == 0);
    stream.device().unwrap().resume();
    assert_eq!(rig.pull(20).last(), Some(&0.5));
}

#[test]
fn the_spec_must_be_given_and_fit_the_callback() {
    let rig = Rig::playback();
    let open = |options, block_frames| rig.system().open_blocks(rig.id, options, block_frames, |_: &mut [f32]| {});
    assert_fails(open(OpenOptions::new(), 8), "needs a spec");
    assert_fails(open(at(48_000), 0), "not 0");
    assert_fails(open(at(48_000), 65_537), "not 65537");
    assert_fails(rig.system().open_blocks(rig.id, at(48_000), 8, |_: &mut [i16]| {}), "takes S16");
}
