//! A channel: its place in a chunk, its volume, and how it ends.

use std::ffi::c_int;

use aulos::{Result, ffi::args::UserData};

use crate::{
    chunk::ChunkRef,
    effects::{self, Chain},
    state::{ALL, MAX_VOLUME, edit},
};

/// `Mix_Fading`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fading {
    No,
    Out,
    In,
}

/// While it lasts, it overwrites the channel's volume in each period.
#[derive(Clone, Copy)]
pub struct Fade {
    pub direction: Fading,
    pub start: u64,
    pub frames: u64,
    /// The volume at its loud end.
    pub volume: c_int,
    /// The channel's volume once it is over.
    pub volume_after: c_int,
}

impl Fade {
    pub fn volume_at(&self, clock: u64) -> f64 {
        let gone = clock.saturating_sub(self.start).min(self.frames);
        let frames = if self.direction == Fading::In { gone } else { self.frames - gone };
        f64::from(self.volume) * frames as f64 / self.frames.max(1) as f64
    }
}

/// One playing of a chunk. Its address and length are read at the start of each pass, and its samples as they are mixed.
pub struct Play {
    pub chunk: ChunkRef,
    next: UserData,
    left_bytes: usize,
    /// The passes after this one. Any negative number is for ever.
    loops: c_int,
}

impl Play {
    pub fn new(chunk: ChunkRef, loops: c_int, frame_bytes: usize) -> Self {
        let mut play = Self { chunk, next: UserData::default(), left_bytes: 0, loops };
        play.begin_pass(frame_bytes);
        play
    }

    fn begin_pass(&mut self, frame_bytes: usize) {
        let chunk = self.chunk.get();
        let bytes = if chunk.abuf.is_null() { 0 } else { chunk.alen as usize };
        (self.next, self.left_bytes) = (UserData::new(chunk.abuf), bytes - bytes % frame_bytes);
        if self.left_bytes == 0 {
            self.loops = 0;
        }
    }

    /// Copies as much of the present pass as fits, and returns how many bytes that was.
    pub fn read(&mut self, room: &mut [u8], frame_bytes: usize) -> usize {
        let bytes = self.left_bytes.min(room.len());
        let source = self.next.get::<u8>();
        // SAFETY: the chunk said that it has these bytes, and it lives while it plays.
        unsafe { source.copy_to_nonoverlapping(room.as_mut_ptr(), bytes) };
        (self.next, self.left_bytes) = (UserData::new(source.wrapping_add(bytes)), self.left_bytes - bytes);
        if self.left_bytes == 0 && self.loops != 0 {
            self.loops -= c_int::from(self.loops > 0);
            self.begin_pass(frame_bytes);
        }
        bytes
    }

    pub fn has_ended(&self) -> bool {
        self.left_bytes == 0
    }
}

/// Times are frames of the state's clock. `fade`, `expires_at` and `paused_at` mean something only beside a `play`.
pub struct Channel {
    pub play: Option<Play>,
    /// Of the last play, which is the larger the later that began.
    pub serial: u64,
    /// The last that was played.
    pub chunk: Option<ChunkRef>,
    /// Waits for the finished callback of the one that it replaces, which may free it.
    pub next_chunk: Option<ChunkRef>,
    pub volume: c_int,
    pub tag: c_int,
    pub fade: Option<Fade>,
    pub expires_at: Option<u64>,
    pub paused_at: Option<u64>,
    pub effects: Chain,
    is_finishing: bool,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            play: None,
            serial: 0,
            chunk: None,
            next_chunk: None,
            volume: MAX_VOLUME,
            tag: ALL,
            fade: None,
            expires_at: None,
            paused_at: None,
            effects: Chain::new(),
            is_finishing: false,
        }
    }
}

impl Channel {
    /// Paused or not.
    pub fn is_playing(&self) -> bool {
        self.play.is_some()
    }

    pub fn is_due(&self) -> bool {
        self.is_playing() && self.paused_at.is_none()
    }

    pub fn end_fade(&mut self) {
        self.volume = self.fade.take().map_or(self.volume, |fade| fade.volume_after);
    }

    pub fn stop(&mut self) {
        (self.play, self.expires_at) = (None, None);
        self.end_fade();
    }

    /// Lets go of a chunk that is being freed. No callback is told.
    pub fn forget(&mut self, chunk: ChunkRef) {
        self.next_chunk.take_if(|next| *next == chunk);
        if self.chunk.take_if(|last| *last == chunk).is_some() {
            self.stop();
        }
    }

    /// Returns whether a fade began.
    pub fn fade_out(&mut self, start: u64, frames: u64) -> bool {
        let begins = self.is_playing() && self.volume > 0 && self.fade.is_none_or(|fade| fade.direction != Fading::Out);
        if begins {
            let volume_after = self.fade.map_or(self.volume, |fade| fade.volume_after);
            self.fade = Some(Fade { direction: Fading::Out, start, frames, volume: self.volume, volume_after });
        }
        begins
    }

    /// Moves the fade on to `clock`, and returns whether that or the expiry has stopped the channel.
    pub fn keep_time(&mut self, clock: u64) -> bool {
        let mut stops = self.expires_at.is_some_and(|end| end < clock);
        match self.fade {
            Some(fade) if clock - fade.start >= fade.frames => {
                stops |= fade.direction == Fading::Out;
                self.end_fade();
            }
            Some(fade) => self.volume = fade.volume_at(clock) as c_int,
            None => {}
        }
        if stops {
            self.stop();
        }
        stops
    }
}

/// Gives `None` if a callback has taken the channel away.
pub fn with<R>(index: usize, change: impl FnOnce(&mut Channel) -> R) -> Option<R> {
    edit(|state| state.channels.get_mut(index).map(change))
}

/// Runs the finished callback, and then removes the channel's effects. The caller holds the device's lock.
///
/// A channel that is halted or replaced still counts as playing meanwhile, so a callback that halts or plays it
/// would come back here for ever. It is not called again.
pub fn tell_finished(index: usize) {
    if with(index, |channel| std::mem::replace(&mut channel.is_finishing, true)) == Some(false) {
        edit(|state| state.on_channel_finished).inspect(|callback| callback(index as c_int));
        effects::remove_all(index as c_int);
        with(index, |channel| channel.is_finishing = false);
    }
}

/// The caller holds the device's lock.
pub fn halt(index: usize) {
    if with(index, |channel| channel.is_playing()) == Some(true) {
        tell_finished(index);
    }
    with(index, Channel::stop);
}

/// Halts those of the channels that `number` stands for which are `chosen`. The caller holds the device's lock.
pub fn halt_where(number: c_int, chosen: impl Fn(&Channel) -> bool) -> Result<()> {
    let range = edit(|state| state.select(number))?;
    range.filter(|index| with(*index, |channel| chosen(channel)) == Some(true)).for_each(halt);
    Ok(())
}
