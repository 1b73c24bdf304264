//! Tracks, each of which plays once and is then released.

use std::cell::RefCell;

use aulos::{
    Result,
    mixer::{DistanceModel, Loops, Placement, PlayOptions, Track},
};

use super::{
    Session,
    numbers::{frames, given, reply_with, update, vector},
};

pub struct Playing {
    track: Track,
    /// The sound's.
    rate: u32,
}

thread_local! {
    /// Apart from the session, which is borrowed while a stopped callback runs.
    static ENDED: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

impl Session {
    /// Does nothing for a track that has ended, since the page may not have heard of that yet.
    fn with_track(&self, id: f64, work: impl FnOnce(&Track, u32) -> Result<()>) -> Result<()> {
        self.tracks.find(id).map_or(Ok(()), |Playing { track, rate }| work(track, *rate))
    }

    fn release_track(&mut self, id: f64) {
        self.tracks.remove(id).inspect(|playing| playing.track.clear_stopped_callback());
    }

    /// Replies with their numbers.
    pub(super) fn release_ended_tracks(&mut self) {
        ENDED.with_borrow_mut(|ended| {
            reply_with(ended);
            ended.drain(..).for_each(|id| self.release_track(id));
        });
    }
}

commands! {
    fn track_create(session, id, sound) {
        let (audio, track) = (session.sounds.get(sound)?, session.mixer.create_track()?);
        track.set_audio(audio)?;
        track.set_stopped_callback(move |_| ENDED.with_borrow_mut(|ended| ended.push(id)));
        session.tracks.insert(id, Playing { track, rate: audio.spec().rate() });
        Ok(())
    }

    fn track_free(session, id) {
        session.release_track(id);
        Ok(())
    }

    fn track_play(session, id, when, offset, end, loops, loop_start, fade_in, priority) {
        session.with_track(id, |track, rate| {
            let options = PlayOptions::new()
                .start(frames(offset, rate))
                .loops(if loops.is_finite() { Loops::Times(loops as u32) } else { Loops::Forever })
                .loop_start(frames(loop_start, rate))
                .fade_in(frames(fade_in, rate))
                .priority(priority as i32);
            let options = given(when).map_or(options, |when| options.start_at(session.frame_at(when)));
            track.play(given(end).map_or(options, |end| options.end(frames(end, rate))))
        })
    }

    fn track_stop(session, id, when, fade_out) {
        let (start, fade_frames) = (session.frame_at(when), session.span(fade_out));
        session.with_track(id, |track, _| {
            track.stop_at(start.saturating_add(fade_frames), fade_frames);
            Ok(())
        })
    }

    fn track_pause(session, id, paused) {
        session.with_track(id, |track, _| {
            if paused == 0.0 { track.resume() } else { track.pause() }
            Ok(())
        })
    }

    fn track_seek(session, id, seconds) {
        session.with_track(id, |track, rate| track.seek(frames(seconds, rate)))
    }

    /// Replies with seconds, or with nothing once the track has ended.
    fn track_offset(session, id) {
        let seconds = session.tracks.find(id).map(|it| it.track.position() as f64 / f64::from(it.rate));
        reply_with(seconds.as_slice());
        Ok(())
    }

    fn track_gain(session, id, gain, seconds) {
        session.with_track(id, |track, _| track.glide_gain(gain as f32, session.span(seconds)))
    }

    fn track_playback_rate(session, id, ratio, seconds) {
        session.with_track(id, |track, _| track.glide_frequency_ratio(ratio as f32, session.span(seconds)))
    }

    fn track_pan(session, id, pan, seconds) {
        let placement = Placement::Stereo { left: (1.0 - pan).min(1.0) as f32, right: (1.0 + pan).min(1.0) as f32 };
        session.with_track(id, |track, _| track.glide_placement(placement, session.span(seconds)))
    }

    fn track_position(session, id, x, y, z, seconds) {
        let [x, y, z] = vector([x, y, z]);
        session.with_track(id, |track, _| track.glide_placement(Placement::Point { x, y, z }, session.span(seconds)))
    }

    fn track_velocity(session, id, x, y, z) {
        session.with_track(id, |track, _| track.set_velocity(vector([x, y, z])))
    }

    fn track_direction(session, id, x, y, z) {
        session.with_track(id, |track, _| track.set_direction(vector([x, y, z])))
    }

    fn track_occlusion(session, id, amount) {
        session.with_track(id, |track, _| track.set_occlusion(amount as f32))
    }

    fn track_tempo(session, id, tempo) {
        session.with_track(id, |track, _| track.set_tempo(tempo as f32))
    }

    fn track_pitch(session, id, semitones) {
        session.with_track(id, |track, _| track.set_pitch(semitones as f32))
    }

    fn track_low_pass(session, id, hertz) {
        session.with_track(id, |track, _| track.set_low_pass(given(hertz).map(|hertz| hertz as f32)))
    }

    fn track_priority(session, id, priority) {
        session.with_track(id, |track, _| {
            track.set_priority(priority as i32);
            Ok(())
        })
    }

    fn track_group(session, id, group) {
        session.with_track(id, |track, _| track.set_group(session.groups.get_unless_zero(group)?))
    }

    fn track_send(session, id, group, level, seconds) {
        let group = session.groups.get(group)?;
        session.with_track(id, |track, _| track.glide_send(group, level as f32, session.span(seconds)))
    }

    fn track_emitter(
        session, id, model, min_distance, max_distance, rolloff, inner_degrees, outer_degrees, outer_gain,
        air_absorption, relative
    ) {
        session.with_track(id, |track, _| {
            let models = [DistanceModel::Inverse, DistanceModel::Linear, DistanceModel::Exponential];
            let mut emitter = track.emitter();
            emitter.distance_model = given(model).map_or(emitter.distance_model, |index| models[index as usize]);
            emitter.relative = given(relative).map_or(emitter.relative, |relative| relative != 0.0);
            update([
                (&mut emitter.min_distance, min_distance),
                // JavaScript says "no limit" with `Infinity`.
                (&mut emitter.max_distance, max_distance.clamp(f64::MIN, f32::MAX.into())),
                (&mut emitter.rolloff, rolloff),
                (&mut emitter.cone_inner_degrees, inner_degrees),
                (&mut emitter.cone_outer_degrees, outer_degrees),
                (&mut emitter.cone_outer_gain, outer_gain),
                (&mut emitter.air_absorption, air_absorption),
            ]);
            track.set_emitter(emitter)
        })
    }
}
