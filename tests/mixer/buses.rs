//! Groups as buses: nesting, gain, pause, meters and sends.

use aulos::{
    Error,
    mixer::{Group, Mixer, TrackState},
};

use crate::rig::*;

pub fn groups<const N: usize>(mixer: &Mixer) -> [Group; N] {
    std::array::from_fn(|_| mixer.create_group().unwrap())
}

#[test]
fn gains_multiply_on_the_way_out_whichever_group_was_made_first() {
    let mixer = mixer(1);
    let [top, inner, plain, middle] = groups(&mixer);
    inner.set_parent(Some(&plain)).and(plain.set_parent(Some(&middle))).and(middle.set_parent(Some(&top))).unwrap();
    inner.set_gain(0.5).and(middle.set_gain(0.25)).and(top.set_gain(2.0)).and(mixer.set_gain(0.5)).unwrap();
    let _tracks = [steady_in(&inner, 1.0), steady_in(&plain, 0.5), steady_in(&top, 0.125), steady(&mixer, 0.0625)];
    assert_eq!(render(&mixer, 3), [(((0.5 + 0.5) * 0.25 + 0.125) * 2.0 + 0.0625) * 0.5; 3]);
    drop(middle);
    assert_eq!(render(&mixer, 3), [(0.5 + 0.5 + 0.125 * 2.0 + 0.0625) * 0.5; 3]);
}

#[test]
fn the_mixers_gain_is_applied_once_and_only_an_outermost_callback_sees_it() {
    let (mixer, seen) = (mixer(1), Log::new());
    let [outer, inner] = groups(&mixer);
    inner.set_parent(Some(&outer)).and(mixer.set_gain(0.5)).unwrap();
    for group in [&outer, &inner] {
        let seen = seen.clone();
        group.set_postmix(move |_, _, samples| {
            seen.push(samples[0]);
            samples.iter_mut().for_each(|sample| *sample *= 0.25);
        });
    }
    let _track = steady_in(&inner, 1.0);
    assert_eq!((render(&mixer, 1), seen.take()), (vec![0.031_25], vec![1.0, 0.125]));
}

#[test]
fn gains_and_sends_glide_in_straight_lines_at_any_block_size() {
    for block_frames in BLOCK_SIZES {
        let mixer = mixer(1);
        let [source, first, second] = groups(&mixer);
        let track = steady_in(&source, 0.25);
        source.glide_gain(0.0, 1_000).and(track.glide_send(&first, 1.0, 2_000)).unwrap();
        first.glide_send(&second, 0.5, 500).unwrap();
        let line = |frame: usize, frames: f32| (frame as f32 / frames).min(1.0);
        let expected = |at| 0.25 * (1.0 - line(at, 1_000.0) + line(at, 2_000.0) * (1.0 + 0.5 * line(at, 500.0)));
        assert_sound(&render_in(&mixer, 2_500, block_frames), &(0..2_500).map(expected).collect::<Vec<_>>(), 1e-6);
        assert_eq!((source.gain(), track.send(&first), first.send(&second), first.send(&source)), (0.0, 1.0, 0.5, 0.0));
    }
}

#[test]
fn a_send_takes_the_track_as_it_is_placed_also_past_a_callback() {
    for is_watched in [false, true] {
        let mixer = mixer(2);
        let ([wet], track) = (groups(&mixer), steady(&mixer, 0.5));
        track.set_placement(point([2.0, 0.0, 0.0])).and(track.set_gain(0.5)).and(track.set_send(&wet, 0.5)).unwrap();
        track.set_metering(is_watched);
        wet.set_metering(true);
        assert_eq!(render(&mixer, 2), [0.0, 0.1875, 0.0, 0.1875]);
        assert_eq!(wet.levels().unwrap().peak(), [0.0, 0.0625]);
        drop(wet);
        assert_eq!(render(&mixer, 1), [0.0, 0.125]);
    }
}

#[test]
fn a_cycle_is_refused_and_changes_nothing() {
    let mixer = mixer(1);
    let [a, b, c] = groups(&mixer);
    let _track = steady_in(&a, 0.25);
    a.set_parent(Some(&b)).and(b.set_send(&c, 1.0)).unwrap();
    for refused in [a.set_parent(Some(&a)), c.set_parent(Some(&a)), c.set_send(&a, 0.1), b.set_send(&b, 1.0)] {
        assert!(matches!(refused, Err(Error::InvalidArgument(cause)) if cause.contains("cycle")));
    }
    assert_eq!(render(&mixer, 2), [0.5; 2]);
    // A send stands in the way until it has faded out.
    b.glide_send(&c, 0.0, 100).unwrap();
    assert!(c.set_parent(Some(&a)).is_err());
    render(&mixer, 100);
    c.set_parent(Some(&a)).unwrap();
    assert!(b.set_send(&c, 1.0).is_err());
    assert_eq!(render(&mixer, 2), [0.25; 2]);
}

#[test]
fn bad_levels_strange_groups_and_a_ninth_send_are_refused() {
    let (mixer, other) = (mixer(1), mixer(1));
    let (many, [stranger], track) = (groups::<9>(&mixer), groups(&other), steady(&mixer, 0.0625));
    for level in [-1.0, f32::NAN, f32::INFINITY] {
        assert!(many[0].set_gain(level).is_err() && track.set_send(&many[0], level).is_err());
        assert!(many[0].set_send(&many[1], level).is_err());
    }
    assert!(track.set_send(&stranger, 1.0).is_err() && many[0].set_parent(Some(&stranger)).is_err());
    many[..8].iter().for_each(|group| track.set_send(group, 1.0).unwrap());
    assert!(matches!(track.set_send(&many[8], 1.0), Err(Error::TooLarge(_))));
    assert_eq!(render(&mixer, 1), [9.0 * 0.0625]);
    track.set_send(&many[0], 0.0).and(track.set_send(&many[8], 1.0)).unwrap();
}

#[test]
fn a_pause_holds_every_track_below_it_and_leaves_their_own_states() {
    let (mixer, samples) = (mixer(1), ramp(100));
    let [outer, inner] = groups(&mixer);
    inner.set_parent(Some(&outer)).unwrap();
    let [running, late, paused] = [(); 3].map(|()| loaded(&mixer, &mono(&samples)));
    [&running, &late, &paused].into_iter().for_each(|track| track.set_group(Some(&inner)).unwrap());
    running.play(once().stop_after(30)).and(paused.play(once())).unwrap();
    paused.pause();
    assert_eq!(render(&mixer, 10), samples[..10]);

    outer.pause();
    late.play(once().start(90)).unwrap();
    assert_eq!(render(&mixer, 700), [0.0; 700]);
    assert_eq!((running.state(), running.position(), outer.is_paused()), (TrackState::Playing, 10, true));
    assert!(!inner.is_paused());

    outer.resume();
    let expected: Vec<_> = (10..30).map(|at| samples[at] + samples.get(at + 80).unwrap_or(&0.0)).collect();
    assert_sound(&render(&mixer, 50), &expected, 0.0);
    assert_eq!(paused.state(), TrackState::Paused);
}

#[test]
fn a_groups_meter_reads_after_its_effects_and_gain_and_counts_silence() {
    let (mixer, done) = (mixer(1), Log::new());
    let ([group], finished) = (groups(&mixer), done.clone());
    assert!(group.levels().is_err());
    group.set_metering(true);
    group.add_effect(|_, samples| samples.iter_mut().for_each(|x| *x *= 2.0), move || finished.push(())).unwrap();
    group.set_gain(0.25).unwrap();
    let track = steady_in(&group, 1.0);
    track.stop_at(250, 0);
    render(&mixer, 1_000);
    let levels = group.levels().unwrap();
    assert_eq!((levels.peak(), levels.rms(), done.take().len()), (&[0.5][..], &[0.25][..], 0));
    drop(group);
    assert_eq!(done.take().len(), 1);
}

#[test]
fn a_callback_may_rewire_the_groups_while_they_are_being_finished() {
    let mixer = mixer(1);
    let [early, rewirer, late] = groups(&mixer).map(std::sync::Arc::new);
    early.set_gain(1.0).and(late.set_gain(1.0)).unwrap();
    let (_track, mut others) = (steady_in(&late, 0.25), Some((early.clone(), late.clone())));
    rewirer.set_postmix(move |_, _, _| others.take().map_or((), |(to, from)| from.set_send(&to, 1.0).unwrap()));
    // The send comes too late for this block, and leaves nothing behind for the next.
    assert_eq!([render(&mixer, 2), render(&mixer, 2)], [[0.25; 2], [0.5; 2]]);
}
