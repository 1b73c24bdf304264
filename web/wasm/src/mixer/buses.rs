//! Groups, and what they have in common with the mixer's output, which is the bus with the number 0.

use super::numbers::reply_with;

/// Makes the same call on a group or on the mixer.
macro_rules! on_bus {
    ($session:expr, $bus:expr, $($call:tt)+) => {
        match $session.groups.get_unless_zero($bus)? {
            Some(group) => group.$($call)+,
            None => $session.mixer.$($call)+,
        }
    };
}
pub(super) use on_bus;

commands! {
    fn bus_gain(session, bus, gain, seconds) {
        on_bus!(session, bus, glide_gain(gain as f32, session.span(seconds)))
    }

    /// Replies with each channel's peak, and then each one's RMS.
    fn bus_levels(session, bus) {
        on_bus!(session, bus, set_metering(true));
        let levels = on_bus!(session, bus, levels())?;
        reply_with(&levels.peak().iter().chain(levels.rms()).map(|level| f64::from(*level)).collect::<Vec<_>>());
        Ok(())
    }

    fn group_create(session, id) {
        session.groups.insert(id, session.mixer.create_group()?);
        Ok(())
    }

    fn group_free(session, id) {
        session.effects.items.retain(|_, effect| effect.bus != id);
        session.groups.remove(id);
        Ok(())
    }

    fn group_parent(session, id, parent) {
        session.groups.get(id)?.set_parent(session.groups.get_unless_zero(parent)?)
    }

    fn group_pause(session, id, paused) {
        session.groups.get(id).map(|group| if paused == 0.0 { group.resume() } else { group.pause() })
    }

    fn group_send(session, id, to, level, seconds) {
        session.groups.get(id)?.glide_send(session.groups.get(to)?, level as f32, session.span(seconds))
    }
}
