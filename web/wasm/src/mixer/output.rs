//! Rendering, and the settings of the whole mixer.

use aulos::{Hrtf, mixer::Limiter};

use super::numbers::{given, reply_with, update, update_time, update_vector};

/// The most that is rendered in one call, and the distance between the planes that it leaves.
pub const MAX_BLOCK_FRAMES: usize = 1_024;

commands! {
    /// Replies with the address of the planes.
    fn mixer_planes(session) {
        reply_with(&[session.planes.as_ptr() as usize as f64]);
        Ok(())
    }

    /// Fills the planes, and replies with the tracks that have ended and so are gone.
    fn mixer_render(session, frames) {
        let channels = session.planes.len() / MAX_BLOCK_FRAMES;
        let samples = &mut session.interleaved[..frames as usize * channels];
        session.mixer.generate(samples)?;
        for (channel, plane) in session.planes.chunks_exact_mut(MAX_BLOCK_FRAMES).enumerate() {
            plane.iter_mut().zip(samples.chunks_exact(channels)).for_each(|(sample, frame)| *sample = frame[channel]);
        }
        session.release_ended_tracks();
        Ok(())
    }

    /// Says which frame of the audio context is rendered next. A browser's count can lag, but never runs ahead.
    fn mixer_align(session, frame) {
        session.origin_frame = session.origin_frame.max((frame as u64).saturating_sub(session.mixer.clock()));
        Ok(())
    }

    fn mixer_headphones(session, on) {
        session.mixer.set_headphones((on != 0.0).then(Hrtf::built_in).as_ref())
    }

    fn mixer_limiter(session, on) {
        session.mixer.set_limiter((on != 0.0).then(Limiter::default))
    }

    fn mixer_voice_budget(session, voices) {
        session.mixer.set_voice_budget(given(voices).map(|voices| voices as usize));
        Ok(())
    }

    fn mixer_listener(
        session, x, y, z, velocity_x, velocity_y, velocity_z, forward_x, forward_y, forward_z, up_x, up_y, up_z,
        speed_of_sound, doppler_factor, meters_per_unit, smoothing
    ) {
        let mut listener = session.mixer.listener().unwrap_or_default();
        update_vector(&mut listener.position, [x, y, z]);
        update_vector(&mut listener.velocity, [velocity_x, velocity_y, velocity_z]);
        update_vector(&mut listener.forward, [forward_x, forward_y, forward_z]);
        update_vector(&mut listener.up, [up_x, up_y, up_z]);
        update([
            (&mut listener.speed_of_sound, speed_of_sound),
            (&mut listener.doppler_factor, doppler_factor),
            (&mut listener.meters_per_unit, meters_per_unit),
        ]);
        update_time(&mut listener.smoothing, smoothing);
        session.mixer.set_listener(Some(listener))
    }
}
