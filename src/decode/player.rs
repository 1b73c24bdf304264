//! [`Module`]: the controls of a tracker module's player.

use std::fmt;

use super::{Decode, Decoder};
use crate::{
    dsp::check_gain,
    error::{Result, fail},
};

pub(super) const MAX_FILE_BYTES: usize = 256 << 20;

/// Fades the last frames of a song, so that a note that still sounds does not click.
pub(super) fn fade_out(mix: &mut [[f32; 2]]) {
    const FADE_FRAMES: usize = 64;
    for (frame, left) in mix.iter_mut().rev().zip(0..FADE_FRAMES) {
        *frame = frame.map(|sample| sample * left as f32 / FADE_FRAMES as f32);
    }
}

/// Where a song stands and how it is being played.
#[derive(Clone, Copy, Debug)]
pub(super) struct Status {
    pub orders: usize,
    pub order: usize,
    /// The last before it that names a pattern, or else itself.
    pub previous_order: usize,
    pub pattern: usize,
    pub row: usize,
    pub speed: u32,
    pub tempo: u32,
    pub channels: usize,
    /// A bit for each channel.
    pub muted: u64,
    pub volume: f32,
    pub looping: bool,
}

/// A module's decoder. Arguments have been checked.
pub(super) trait Player {
    fn status(&self) -> Status;
    /// Returns the frame at which the song reaches that order.
    fn set_order(&mut self, order: usize) -> Result<u64>;
    fn set_speed(&mut self, speed: u32);
    fn set_tempo(&mut self, tempo: u32);
    fn set_volume(&mut self, volume: f32);
    fn set_muted(&mut self, channel: usize, muted: bool);
    fn set_looping(&mut self, looping: bool);
    /// The volume at which the song is as loud as MikMod plays it under SDL_mixer 1.2.
    fn mikmod_volume(&self, _ignores_global_volume: bool) -> f32 {
        1.0
    }
}

#[cfg(feature = "modules")]
fn player_of(file: &mut dyn Decode) -> Option<&mut dyn Player> {
    use super::{songs::LibrarySong, tracker::Tracker};
    let file: &mut dyn std::any::Any = file;
    Some(if file.is::<Tracker>() { file.downcast_mut::<Tracker>()? } else { file.downcast_mut::<LibrarySong>()? })
}

#[cfg(not(feature = "modules"))]
fn player_of(_: &mut dyn Decode) -> Option<&mut dyn Player> {
    None
}

/// The controls of a module that is being decoded, from [`Decoder::module`].
///
/// A song is a list of *orders*, each naming a *pattern* of *rows*. All are counted from 0. The
/// decoder's length and seeks keep to the song's own speed and tempo.
pub struct Module<'a> {
    decoder: &'a mut Decoder,
    status: Status,
}

impl<'a> Module<'a> {
    pub(super) fn of(decoder: &'a mut Decoder) -> Option<Self> {
        let status = player_of(&mut *decoder.timeline.get_mut().frames.file)?.status();
        Some(Self { decoder, status })
    }

    fn with_player<R>(&mut self, work: impl FnOnce(&mut dyn Player) -> R) -> R {
        let player = player_of(&mut *self.decoder.timeline.get_mut().frames.file).expect("a module stays a module");
        let result = work(player);
        self.status = player.status();
        result
    }

    /// The song's name, which may be empty.
    pub fn title(&self) -> &str {
        self.decoder.tags().title().unwrap_or_default()
    }

    /// How many orders the song has.
    pub fn order_count(&self) -> usize {
        self.status.orders
    }

    /// The order being played.
    pub fn order(&self) -> usize {
        self.status.order
    }

    /// Goes to where the song enters an order, with the notes that sound there. An order that the song
    /// never reaches begins a song of its own, which the length and seeking then refer to.
    ///
    /// Fails if there is no such order.
    pub fn set_order(&mut self, order: usize) -> Result<()> {
        if order >= self.status.orders {
            fail!(InvalidArgument, "there is no order {order}: the module has {}", self.status.orders);
        }
        let frame = self.with_player(|player| player.set_order(order))?;
        self.decoder.timeline.get_mut().frames.restart_at(frame);
        self.decoder.forget_output();
        Ok(())
    }

    /// Goes to the next order. From the last, it goes to the first if looping is on, and fails if not.
    pub fn next_order(&mut self) -> Result<()> {
        let next = self.status.order + 1;
        self.set_order(if self.status.looping && next == self.status.orders { 0 } else { next })
    }

    /// Goes to the order before, or to the start of the first.
    pub fn previous_order(&mut self) -> Result<()> {
        self.set_order(self.status.previous_order)
    }

    /// The pattern being played.
    pub fn pattern(&self) -> usize {
        self.status.pattern
    }

    /// The row being played.
    pub fn row(&self) -> usize {
        self.status.row
    }

    /// The ticks in a row.
    pub fn speed(&self) -> u32 {
        self.status.speed
    }

    /// Sets the ticks in a row, 1 to 255, until the song sets its own.
    pub fn set_speed(&mut self, speed: u32) -> Result<()> {
        if !(1..=255).contains(&speed) {
            fail!(InvalidArgument, "a module's speed must be 1 to 255 ticks a row, not {speed}");
        }
        self.with_player(|player| player.set_speed(speed));
        Ok(())
    }

    /// The beats in a minute. A tick lasts 2.5 seconds divided by this.
    pub fn tempo(&self) -> u32 {
        self.status.tempo
    }

    /// Sets the beats in a minute, 32 to 255, until the song sets its own.
    pub fn set_tempo(&mut self, tempo: u32) -> Result<()> {
        if !(32..=255).contains(&tempo) {
            fail!(InvalidArgument, "a module's tempo must be 32 to 255 beats a minute, not {tempo}");
        }
        self.with_player(|player| player.set_tempo(tempo));
        Ok(())
    }

    /// The factor that scales the song, 1.0 unless set.
    pub fn volume(&self) -> f32 {
        self.status.volume
    }

    /// Fails if the factor is negative or not a number.
    pub fn set_volume(&mut self, volume: f32) -> Result<()> {
        let volume = check_gain(volume)?;
        self.with_player(|player| player.set_volume(volume));
        Ok(())
    }

    /// For the drop-ins: makes the song `scale` times as loud as MikMod plays it under SDL_mixer 1.2, which
    /// overwrites the global volume that the song begins with. SDL_sound does not.
    #[doc(hidden)]
    pub fn set_volume_as_mikmod(&mut self, scale: f32, ignores_global_volume: bool) -> Result<()> {
        let volume = self.with_player(|player| player.mikmod_volume(ignores_global_volume));
        self.set_volume(volume * scale)
    }

    /// How many channels the patterns have.
    pub fn channel_count(&self) -> usize {
        self.status.channels
    }

    /// Whether a channel is muted. Fails if there is no such channel.
    pub fn is_muted(&self, channel: usize) -> Result<bool> {
        self.check_channel(channel)?;
        Ok(self.status.muted >> channel & 1 == 1)
    }

    /// Mutes or unmutes a channel. Fails if there is no such channel.
    pub fn set_muted(&mut self, channel: usize, muted: bool) -> Result<()> {
        self.check_channel(channel)?;
        self.with_player(|player| player.set_muted(channel, muted));
        Ok(())
    }

    fn check_channel(&self, channel: usize) -> Result<()> {
        if channel >= self.status.channels {
            fail!(InvalidArgument, "there is no channel {channel}: the module has {}", self.status.channels);
        }
        Ok(())
    }

    /// Whether the song starts again when it ends or jumps back. It does not unless set.
    pub fn is_looping(&self) -> bool {
        self.status.looping
    }

    /// With looping on, the decoder's length is endless; with it off, the song ends after one pass.
    pub fn set_looping(&mut self, looping: bool) {
        self.with_player(|player| player.set_looping(looping));
        if looping {
            self.decoder.timeline.get_mut().frames.resume();
        }
    }
}

impl fmt::Debug for Module<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Module").field(&self.status).finish()
    }
}
