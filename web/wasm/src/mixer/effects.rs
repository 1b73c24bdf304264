//! Effects. One command for each kind inserts it on a bus, or changes it if its number is in use.

use aulos::{
    Result,
    mixer::{Band, BandKind, Compressor, Delay, Effect, EffectId, Equalizer, Reverb, ReverbPreset},
};

use super::{
    Session,
    buses::on_bus,
    numbers::{given, update, update_time},
};

pub struct Inserted {
    pub bus: f64,
    id: EffectId,
}

impl Session {
    fn settings_of(&self, id: f64) -> Result<Option<Effect>> {
        let Some(effect) = self.effects.find(id) else { return Ok(None) };
        on_bus!(self, effect.bus, effect(effect.id)).map(Some)
    }

    fn put_effect(&mut self, id: f64, bus: f64, settings: Effect) -> Result<()> {
        if let Some(effect) = self.effects.find(id) {
            return on_bus!(self, bus, set_effect(effect.id, settings));
        }
        let inserted = Inserted { bus, id: on_bus!(self, bus, insert_effect(settings))? };
        self.effects.insert(id, inserted);
        Ok(())
    }
}

commands! {
    fn effect_reverb(session, id, bus, preset, decay, pre_delay, size, damping, wet, dry) {
        use ReverbPreset::{Arena, Bathroom, Cathedral, Cave, Hall, Room};
        let mut reverb = match (given(preset), session.settings_of(id)?) {
            (Some(index), _) => [Room, Bathroom, Hall, Cathedral, Cave, Arena][index as usize].into(),
            (None, Some(Effect::Reverb(reverb))) => reverb,
            _ => Reverb::default(),
        };
        update_time(&mut reverb.decay, decay);
        update_time(&mut reverb.pre_delay, pre_delay);
        update([(&mut reverb.size, size), (&mut reverb.damping, damping), (&mut reverb.wet, wet), (&mut reverb.dry, dry)]);
        session.put_effect(id, bus, reverb.into())
    }

    fn effect_delay(session, id, bus, time, feedback, wet, dry) {
        let mut delay = if let Some(Effect::Delay(delay)) = session.settings_of(id)? { delay } else { Delay::default() };
        update_time(&mut delay.time, time);
        update([(&mut delay.feedback, feedback), (&mut delay.wet, wet), (&mut delay.dry, dry)]);
        session.put_effect(id, bus, delay.into())
    }

    fn effect_compressor(session, id, bus, threshold_db, ratio, knee_db, range_db, makeup_db, attack, release) {
        let mut compressor = match session.settings_of(id)? {
            Some(Effect::Compressor(compressor)) => compressor,
            _ => Compressor::default(),
        };
        update([
            (&mut compressor.threshold_db, threshold_db),
            (&mut compressor.ratio, ratio),
            (&mut compressor.knee_db, knee_db),
            (&mut compressor.range_db, range_db),
            (&mut compressor.makeup_db, makeup_db),
        ]);
        update_time(&mut compressor.attack, attack);
        update_time(&mut compressor.release, release);
        session.put_effect(id, bus, compressor.into())
    }

    fn effect_band(session, kind, hertz, gain_db, q) {
        use BandKind::{HighPass, HighShelf, LowPass, LowShelf, Peak};
        let mut band = Band::high_pass(hertz as f32);
        band.kind = [HighPass, LowPass, LowShelf, HighShelf, Peak][kind as usize];
        update([(&mut band.gain_db, gain_db), (&mut band.q, q)]);
        session.bands.push(band);
        Ok(())
    }

    /// Takes the last `count` bands that were given. Any before them are left from a call that failed.
    fn effect_equalizer(session, id, bus, count) {
        let bands = std::mem::take(&mut session.bands);
        let equalizer = match (given(count), session.settings_of(id)?) {
            (None, Some(Effect::Equalizer(equalizer))) => equalizer,
            _ => Equalizer::new(&bands[bands.len().saturating_sub(count as usize)..])?,
        };
        session.put_effect(id, bus, equalizer.into())
    }

    fn effect_duck(session, id, bus, key, decibels) {
        let effect = session.groups.get(bus)?.duck_under(session.groups.get(key)?, decibels as f32)?;
        session.effects.insert(id, Inserted { bus, id: effect });
        Ok(())
    }

    fn effect_remove(session, id) {
        let Some(effect) = session.effects.remove(id) else { return Ok(()) };
        on_bus!(session, effect.bus, remove_effect(effect.id))
    }
}
