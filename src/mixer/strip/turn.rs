//! Deciding what a strip does next.
//!
//! A callback may change anything, so rendering holds no plan. It asks again after every step.

use std::ops::Range;

use super::{Phase, Route, Strip};
use crate::{
    dsp::resample::Step,
    mixer::{TrackState, input::Source, state::Context, window::BLOCK},
};

pub(in crate::mixer) enum Turn {
    /// Read up to this many frames of the input into the window.
    Read(usize),
    /// Mix this many frames from the window.
    Emit(usize),
    /// Something has changed, and may have left chores.
    Again,
    Done,
}

/// How the input has fared in this block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::mixer) enum Supply {
    Untried,
    Flowing,
    /// More may come soon, so the filter keeps what it has read ahead.
    Stalled,
    /// Nothing more is expected, so the filter is emptied.
    Dry,
}

impl Strip {
    /// The channels and rate of what is being heard or, if nothing is, of what is to come.
    fn source(&self) -> (usize, u32) {
        let next = self.input.as_ref().filter(|_| self.window.ahead() == 0);
        next.map_or(self.held, |input| (input.spec.channels(), input.spec.rate()))
    }

    /// The step from the cursor on, and the frame of the clock until which it holds.
    fn step(&self, context: &Context) -> (Step, u64) {
        let (before, after) = self.ratio.knots(self.cursor);
        let ratio = self.ratio.geometric(before.midpoint(after));
        (Step::new(self.source().1, ratio, context.spec.rate()), after)
    }

    /// Whether the next frames need any work besides resampling and fixed levels.
    pub fn needs_processing(&self, clock: u64, frames: usize) -> bool {
        self.on_cooked.is_some()
            || self.effects.newest().is_some()
            || self.low_pass.is_some()
            || self.meter.is_some()
            || !(self.balance.gain.has_ended(clock) && self.balance.placement.has_ended(clock))
            || self.schedule.shapes(clock, frames)
    }

    /// Strips with the same phase, other than 0, can be added up first and resampled as one.
    pub fn phase(&self, context: &Context) -> u64 {
        let step = self.step(context).0;
        let is_resampled = step.source != step.output || self.window.fraction() != 0;
        if is_resampled && self.state == TrackState::Playing && !self.needs_processing(context.clock, BLOCK) {
            u64::from(step.source) << 32 | u64::from(self.window.fraction())
        } else {
            0
        }
    }

    /// Brings the window and the route up to date, and returns the frame until which they hold.
    fn tune(&mut self, context: &Context) -> u64 {
        if self.source() != self.held {
            self.held = self.source();
            self.window.clear();
        }
        let (step, until) = self.step(context);
        let (sources, outputs) = (self.held.0, context.spec.channels());
        if self.route.as_ref().is_some_and(|route| (route.sources, route.outputs) != (sources, outputs)) {
            self.route = None;
        }
        let route = self.route.get_or_insert_with(|| Route::new(&self.balance, sources, outputs));
        self.window.tune(route.resampled(), context.quality, step);
        until
    }

    /// Whether the frames of the input can go into the window as it is now.
    pub fn takes_input(&mut self, context: &Context) -> bool {
        self.tune(context);
        !self.is_stopped() && self.holds_input()
    }

    fn holds_input(&self) -> bool {
        self.input.as_ref().is_none_or(|input| (input.spec.channels(), input.spec.rate()) == self.held)
    }

    pub fn next_turn(&mut self, block: &Range<u64>, supply: &mut Supply, context: &mut Context) -> Turn {
        self.cursor = self.cursor.max(block.start);
        context.now = self.cursor;
        let is_over = |end: u64| end <= self.cursor || self.window.ahead() == 0;
        if let Some((newest, _)) = self.ending_effects.filter(|(_, end)| is_over(*end)) {
            self.ending_effects = None;
            self.remove_effects(|id| id <= newest, context);
            return Turn::Again;
        } else if self.is_idle() {
            return Turn::Done;
        }
        let is_playing = self.state == TrackState::Playing;
        if is_playing && self.cursor < block.end && self.schedule.start_at.take_if(|at| *at <= self.cursor).is_some() {
            self.window.clear();
        }
        let is_running = self.is_running();
        let to_stop = if self.is_stopped() { u64::MAX } else { self.schedule.frames_to_stop(self.cursor, is_running) };
        if to_stop == 0 {
            self.stop(0, context);
            return Turn::Again;
        }
        let tuned_until = self.tune(context);
        if is_running && self.playhead.phase == Phase::Exhausted && self.window.ready() == 0 {
            self.run_out(supply, context);
            return Turn::Again;
        }
        let until = [self.schedule.start_at.filter(|_| is_playing), self.ending_effects.map(|(_, end)| end)];
        let until = until.into_iter().flatten().fold(block.end.min(tuned_until), u64::min);
        let frames = until.saturating_sub(self.cursor).min(to_stop);
        if frames == 0 {
            return Turn::Done;
        }

        let wanted = frames.min(self.window.capacity());
        let is_fed = is_running && *supply != Supply::Dry && self.holds_input();
        if is_fed && *supply != Supply::Stalled && self.playhead.phase != Phase::Exhausted {
            return match self.window.lacking(wanted) {
                0 => Turn::Emit(wanted as usize),
                lacking => Turn::Read(lacking),
            };
        }
        let available = match self.state {
            TrackState::Paused => 0,
            _ if is_fed => self.window.ready(),
            _ => self.window.outputs_sparing(0),
        };
        if available > 0 {
            return Turn::Emit(wanted.min(available) as usize);
        }
        if *supply == Supply::Dry {
            self.window.clear();
        }
        self.pass(frames);
        Turn::Again
    }

    fn is_running(&self) -> bool {
        self.state == TrackState::Playing && self.schedule.start_at.is_none()
    }

    /// Moves on by frames of the mixer's clock.
    pub fn pass(&mut self, frames: u64) {
        self.cursor += frames;
        let is_running = self.is_running();
        if let Some(left) = self.schedule.expires_in.as_mut().filter(|_| is_running) {
            *left = left.saturating_sub(frames);
        }
    }

    /// All of the input has been read, and as much played as can be without knowing what follows.
    fn run_out(&mut self, supply: &mut Supply, context: &mut Context) {
        context.now = self.cursor + self.window.outputs_sparing(0);
        if !self.playhead.stopping && self.play_next(context) {
            return;
        }
        if self.playhead.halts || self.playhead.stopping {
            match self.effects.newest() {
                Some(newest) if context.now > self.cursor => self.ending_effects = Some((newest, context.now)),
                _ => _ = self.remove_effects(|_| true, context),
            }
            return self.become_stopped(context);
        }
        let is_stream = self.input.as_ref().is_some_and(|input| matches!(input.source, Source::Stream(_)));
        *supply = if is_stream && *supply == Supply::Flowing { Supply::Stalled } else { Supply::Dry };
        self.playhead.phase = Phase::Sound;
    }
}
