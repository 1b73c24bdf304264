//! A track's way through its input: loops, fades and appended silence, counted in the input's frames.

use crate::{
    dsp::{
        Isa,
        gain::{self, Ramp},
        voice::BufferedVoice,
    },
    mixer::{Loops, PlayOptions, glide::Glide, input::Input, read_ahead::PlayPath},
};

/// The part of a play that is being read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::mixer) enum Section {
    Sound,
    /// Holds the frames that are left.
    Silence(u64),
    Exhausted,
}

/// A fade, on a clock that counts the frames read since it began.
#[derive(Clone, Copy)]
struct Fade {
    level: Glide<f32>,
    done: u64,
}

impl Fade {
    fn left(self) -> u64 {
        self.level.end.saturating_sub(self.done)
    }
}

pub(in crate::mixer) struct Playhead {
    /// The next frame to be read, which is ahead of what is heard by what the voice holds.
    pub position: u64,
    pub loops: Loops,
    pub section: Section,
    pub halts: bool,
    /// Set once a fade-out has begun.
    pub stopping: bool,
    end: u64,
    loop_start: u64,
    silence: u64,
    fade: Option<Fade>,
    /// Where the last jump was from, and the frames read since.
    jump: (u64, u64),
    /// Whether nothing has been read since the last loop.
    just_looped: bool,
}

impl Playhead {
    pub fn new(options: &PlayOptions, rate: u32, position: u64) -> Self {
        let fade_in = Glide::new(options.fade_in_start_gain, 1.0, 0, options.fade_in.frames(rate));
        Self {
            position,
            loops: options.loops,
            section: Section::Sound,
            halts: options.halt_when_exhausted,
            stopping: false,
            end: options.end.map_or(u64::MAX, |end| end.frames(rate)),
            loop_start: options.loop_start.frames(rate),
            silence: options.append_silence.frames(rate),
            fade: Some(Fade { level: fade_in, done: 0 }).filter(|fade| fade.left() > 0),
            jump: (position, 0),
            just_looped: false,
        }
    }

    pub fn seek(&mut self, frame: u64) {
        (self.position, self.jump, self.just_looped) = (frame, (frame, 0), false);
        // After a fade-out, only the silence is left to play.
        if self.stopping && self.fade.is_none() {
            return;
        }
        if let Section::Silence(left) = self.section {
            self.silence = left;
        }
        self.section = Section::Sound;
    }

    /// The frame being heard, when `ahead` frames have been read and not yet played.
    pub fn heard(&self, ahead: usize) -> u64 {
        let (from, since) = self.jump;
        match (ahead as u64).checked_sub(since) {
            Some(before_jump @ 1..) => from.saturating_sub(before_jump),
            _ => self.position - ahead as u64,
        }
    }

    pub fn path(&self, input: &Input, frames_per_second: f32) -> PlayPath {
        let will_loop = input.can_seek && self.loops != Loops::Times(0) && self.loop_start < self.end;
        let max_frames = if self.section == Section::Sound { self.fade_out_left() } else { 0 };
        PlayPath {
            position: self.position,
            end: self.end,
            loop_start: will_loop.then_some(self.loop_start),
            max_frames,
            frames_per_second,
        }
    }

    /// The frames left in the fade: negative if it is a fade-out.
    pub fn fade_frames(&self, ahead: usize) -> i64 {
        let left = self.fade.map_or(0, |fade| fade.left().saturating_add(fade.done.min(ahead as u64)));
        i64::try_from(left).unwrap_or(i64::MAX) * if self.stopping { -1 } else { 1 }
    }

    /// Begins a fade-out at the frame being heard, which the voice already holds.
    pub fn fade_out(&mut self, frames: u64, voice: &mut BufferedVoice) {
        let level = Glide::new(1.0, 0.0, 0, frames);
        let ahead = voice.unplayed_frames() as u64;
        let done = voice.edit_unplayed(frames, |plane| gain::scale(Isa::best(), level.ramp(0), plane));
        if done < ahead {
            let end = self.heard((ahead - done) as usize);
            (self.position, self.jump) = (end, (end, done.min(end)));
        }
        (self.fade, self.stopping) = (Some(Fade { level, done }), true);
    }

    /// The frames that may be read before something has to change.
    pub fn frames_to_limit(&self) -> u64 {
        let left = match self.section {
            Section::Sound => self.end.saturating_sub(self.position),
            Section::Silence(left) => left,
            Section::Exhausted => 0,
        };
        left.min(self.fade_out_left())
    }

    /// As in SDL3_mixer, a limit is met with its last frame, but an end only when more is wanted.
    pub fn is_at_limit(&self) -> bool {
        self.fade_out_left() == 0 || (self.section == Section::Sound && self.position >= self.end)
    }

    pub fn fade_out_left(&self) -> u64 {
        self.fade.filter(|_| self.stopping).map_or(u64::MAX, Fade::left)
    }

    pub fn advance(&mut self, frames: u64) {
        (self.position, self.jump.1, self.just_looped) = (self.position + frames, self.jump.1 + frames, false);
        if let Section::Silence(left) = &mut self.section {
            *left = left.saturating_sub(frames);
        }
    }

    /// The frames until the end of the last loop, in a sound of `length` frames.
    pub fn frames_to_end(&self, length: u64) -> u64 {
        let end = self.end.min(length);
        let laps = if let Loops::Times(laps) = self.loops { laps.into() } else { u64::MAX };
        end.saturating_sub(self.position).saturating_add(end.saturating_sub(self.loop_start).saturating_mul(laps))
    }

    /// Moves on as reading would, by fewer frames than there are to the end of the last loop.
    pub fn skip(&mut self, mut frames: u64, input: &Input) {
        let end = self.end.min(input.length.frames().unwrap_or(u64::MAX));
        self.take_fade(frames);
        while frames > 0 && self.section == Section::Sound {
            if self.just_looped {
                let laps = (frames - 1) / (end - self.loop_start);
                frames -= laps * (end - self.loop_start);
                if let Loops::Times(left) = &mut self.loops {
                    *left = left.saturating_sub(laps as u32);
                }
            }
            let step = end.saturating_sub(self.position).min(frames);
            self.advance(step);
            frames -= step;
            if frames > 0 || self.is_at_limit() {
                self.reach_end(Some(input));
            }
        }
    }

    /// The fade for the next `frames` frames, if there is one. It moves on past them.
    pub fn take_fade(&mut self, frames: u64) -> Option<Ramp> {
        let fade = self.fade.as_mut()?;
        let ramp = fade.level.ramp(fade.done);
        fade.done += frames;
        self.fade.take_if(|fade| fade.left() == 0 && !self.stopping);
        Some(ramp)
    }

    /// Ends the play here, whatever loops, silence and queued sounds were to follow.
    pub fn abandon(&mut self) {
        (self.section, self.loops, self.fade, self.stopping, self.silence) =
            (Section::Exhausted, Loops::Times(0), None, true, 0);
    }

    /// Goes on to the next loop, the silence or the end, when no more can be read.
    pub fn reach_end(&mut self, input: Option<&Input>) {
        let has_faded = self.fade.take_if(|fade| fade.left() == 0).is_some();
        let has_frames = |input: &Input| self.loop_start < self.end.min(input.length.frames().unwrap_or(u64::MAX));
        let can_loop = input.is_some_and(|input| input.can_seek && has_frames(input)) && !self.just_looped;
        if self.section == Section::Sound && self.loops != Loops::Times(0) && can_loop && !has_faded {
            if let Loops::Times(left) = &mut self.loops {
                *left -= 1;
            }
            (self.jump, self.position, self.just_looped) = ((self.position, 0), self.loop_start, true);
            return;
        }
        self.loops = Loops::Times(0);
        self.section = match std::mem::take(&mut self.silence) {
            frames @ 1.. if self.section == Section::Sound && input.is_some() => Section::Silence(frames),
            _ => Section::Exhausted,
        };
    }
}
