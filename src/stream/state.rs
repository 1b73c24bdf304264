//! A stream without its lock and callbacks: runs of queued sound, and the exact place in them.

use std::collections::VecDeque;

use super::{
    buses::Buses,
    convert::{Conversion, Source},
    direct::Direct,
    queue::Queue,
    retire::on_mixer_thread,
    route::Route,
    run::{Pace, Run},
    settings::{End, Settings, Side},
    sink::Sink,
};
use crate::{
    dsp::{Isa, Quality, resample::Position},
    error::Result,
    format::{SampleFormat, Spec},
};

/// Frames kept behind the position even without a filter, so that pitch can leave 1.0 cleanly.
const MIN_HISTORY: u64 = 128;

/// What was worked out for the first run, until a setting changes or the run ends.
#[derive(Default)]
struct Prepared {
    pace: Option<Pace>,
    route: Option<Route>,
    /// Set once a read has found a single run that puts go on adding to.
    steady: Option<Steady>,
}

/// What the short ways of putting and reading need. They do just what the general ones would.
#[derive(Clone, Copy)]
struct Steady {
    isa: Isa,
    from: SampleFormat,
    to: SampleFormat,
    input_frame_bytes: u32,
    output_frame_bytes: u32,
    resamples: bool,
}

pub(super) struct State {
    settings: Settings,
    pub queue: Queue,
    runs: VecDeque<Run>,
    /// The next output frame's place in the first run.
    position: Position,
    /// The first run's oldest frame that counts as history. It does not depend on what the queue
    /// happens to hold, so neither does the output.
    oldest: u64,
    /// Frames read from runs that are gone.
    frames_before: u64,
    prepared: Prepared,
}

impl State {
    pub fn new(quality: Quality) -> Self {
        Self {
            settings: Settings::new(quality),
            queue: Queue::default(),
            runs: VecDeque::new(),
            position: Position::default(),
            oldest: 0,
            frames_before: 0,
            prepared: Prepared::default(),
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn settings_mut(&mut self) -> &mut Settings {
        self.prepared = Prepared::default();
        &mut self.settings
    }

    /// Apart from the other settings because games change it every frame, and it leaves the route alone.
    pub fn set_ratio(&mut self, ratio: f32) {
        self.settings.ratio = ratio;
        (self.prepared.pace, self.prepared.steady) = (None, None);
    }

    #[inline]
    pub fn set_spec(&mut self, side: Side, spec: Spec) {
        let old = self.settings.get(side).map(|end| end.spec);
        if old == Some(spec) {
            return;
        }
        if let (Side::Output, Some(old)) = (side, old) {
            self.position = self.position.rescaled(old.rate(), spec.rate());
        }
        self.settings_mut().set_spec(side, spec);
    }

    /// Queues `len` bytes in the input spec through `append`, which gets the size of a frame.
    #[inline]
    pub fn put(&mut self, len: usize, append: impl FnOnce(&mut Queue, usize) -> Result<()>) -> Result<()> {
        let (input, _) = self.settings.ends()?;
        let frames = input.spec.whole_frames(len)? as u64;
        let start_byte = self.queue.end();
        append(&mut self.queue, input.spec.frame_bytes())?;
        match self.runs.back_mut() {
            Some(run) if !run.ended && run.input == input => run.frames += frames,
            _ => {
                self.flush();
                self.runs.push_back(Run { input, start_byte, frames, ended: false });
            }
        }
        Ok(())
    }

    /// The short way for a stream that is fed as it is read. Does nothing if it returns false.
    #[inline(always)]
    pub fn put_steadily(&mut self, format: Option<SampleFormat>, bytes: &[u8]) -> bool {
        let (Some(steady), Some(run), Ok(len)) =
            (&self.prepared.steady, self.runs.front_mut(), u32::try_from(bytes.len()))
        else {
            return false;
        };
        let fits = len.is_multiple_of(steady.input_frame_bytes) && format.is_none_or(|format| format == steady.from);
        if !fits || !self.queue.extend_lone_chunk(bytes) {
            return false;
        }
        run.frames += u64::from(len / steady.input_frame_bytes);
        true
    }

    /// The short way for such a stream at an unchanged rate. Returns the frames read and the size of one.
    #[inline(always)]
    pub fn read_steadily(
        &mut self,
        format: Option<SampleFormat>,
        bytes: &mut [u8],
        gain: f32,
    ) -> Option<(usize, usize)> {
        let Steady { isa, from, to, input_frame_bytes, output_frame_bytes, resamples } = self.prepared.steady?;
        if resamples || gain == 0.0 || format.is_some_and(|format| format != to) {
            return None;
        }
        let (run, route) = (self.runs.front()?, self.prepared.route.as_ref()?);
        let room = u32::try_from(bytes.len()).ok()?.checked_div(output_frame_bytes)?;
        let frames = run.frames.saturating_sub(self.position.frame).min(room.into()) as usize;
        let byte_of = |frame: u64| run.start_byte + frame * u64::from(input_frame_bytes);
        let input =
            self.queue.lone_chunk_at(byte_of(self.position.frame))?.get(..frames * input_frame_bytes as usize)?;
        let mut sink = Sink::Bytes(bytes.get_mut(..frames * output_frame_bytes as usize)?);
        if frames == 0 || !(Direct { isa, from, to, route, gain }).convert(input, &mut sink) {
            return None;
        }
        self.position.frame += frames as u64;
        self.oldest = self.oldest.max(self.position.frame.saturating_sub(MIN_HISTORY));
        self.queue.advance_in_lone_chunk(byte_of(self.position.frame), byte_of(self.oldest));
        Some((frames, output_frame_bytes as usize))
    }

    pub fn flush(&mut self) {
        self.prepared.steady = None;
        if let Some(run) = self.runs.back_mut() {
            run.ended = true;
        }
    }

    pub fn clear(&mut self) {
        self.finish_run();
        self.runs.clear();
        self.advance_queue();
        self.rest();
    }

    pub fn queued_bytes(&self) -> u64 {
        self.runs.front().map_or(0, |run| self.queue.end() - run.byte_of(self.position.frame))
    }

    /// Source frames read since the stream was made.
    pub fn frames_read(&self) -> u64 {
        self.frames_before + self.runs.front().map_or(0, |run| self.position.frame.min(run.frames))
    }

    pub fn frames_put(&self) -> u64 {
        self.frames_before + self.runs.iter().map(|run| run.frames).sum::<u64>()
    }

    /// The step of the sound that is being read.
    pub fn present_step(&self) -> f64 {
        let Ok((input, output)) = self.settings.ends() else { return 1.0 };
        self.settings.step(self.runs.front().map_or(input, |run| run.input), output).as_f64()
    }

    /// The runs from the one at `first` on, each with its next position and its pace.
    fn paced_runs(&self, first: usize, output: End) -> impl Iterator<Item = (&Run, Position, Pace)> {
        self.runs.iter().enumerate().skip(first).map(move |(index, run)| {
            let (position, prepared) =
                if index == 0 { (self.position, self.prepared.pace) } else { (Position::at(0), None) };
            (run, position, prepared.unwrap_or_else(|| Pace::new(&self.settings, run.input, output, position)))
        })
    }

    /// Output frames that a read could give, counting the last `runs` runs only.
    pub fn available_in_last(&self, runs: usize) -> u64 {
        let Some(output) = self.settings.get(Side::Output) else { return 0 };
        let runs = self.paced_runs(self.runs.len().saturating_sub(runs), output);
        runs.fold(0, |sum, (run, position, pace)| sum.saturating_add(pace.ready(run, position)))
    }

    pub fn run_count(&self) -> usize {
        self.runs.len()
    }

    /// The input frames that must still be put for a read of `wanted` frames to be filled, and
    /// those that such a read consumes in all.
    pub fn demand(&self, wanted: u64, input: End, output: End) -> (u64, u64) {
        let total = Position::at(0).after(wanted, self.settings.step(input, output));
        let total = total.frame.saturating_add((total.fraction > 0).into());
        let mut missing = wanted;
        let mut least = 0;
        for (run, position, pace) in self.paced_runs(0, output) {
            let ready = pace.ready(run, position);
            if ready >= missing {
                return (0, total);
            } else if run.ended {
                missing -= ready;
            } else if run.input == input {
                let additional = pace.frames_for(missing, position) - run.frames;
                return (additional, total.max(additional));
            } else {
                // The next put, in another spec, will end this run and release its last frames.
                missing = missing.saturating_sub(pace.ready(&Run { ended: true, ..*run }, position));
                least = 1;
            }
        }
        let additional =
            Pace::new(&self.settings, input, output, Position::at(0)).frames_for(missing, Position::at(0)).max(least);
        (additional, total.max(additional))
    }

    /// Converts as much as is ready and fits, and returns the frames written. If that fills a mix in
    /// one piece, it may go by way of `buses`.
    #[inline]
    pub fn read(&mut self, mut sink: Sink<'_>, mut buses: Option<&mut Buses>, output: End, gain: f32) -> usize {
        let wanted = sink.frames(output.spec);
        self.queue.set_mixed(matches!(sink, Sink::Mix(_)));
        let mut done = 0;
        while let Some(run) = self.runs.front() {
            let pace =
                &*self.prepared.pace.get_or_insert_with(|| Pace::new(&self.settings, run.input, output, self.position));
            let ready = pace.ready(run, self.position);
            let frames = ready.min((wanted - done) as u64) as usize;
            let finishes_run = run.ended && ready == frames as u64;
            if frames > 0 {
                let conversion = Conversion {
                    isa: Isa::best(),
                    source: Source::Queue(&self.queue, run.start_byte),
                    held: self.oldest.min(run.frames)..run.frames,
                    input: run.input.spec,
                    output: output.spec,
                    route: self.prepared.route.get_or_insert_with(|| self.settings.route(run.input, output)),
                    gain,
                };
                let buses = buses.take().filter(|_| frames == wanted);
                pace.convert(&conversion, self.position, frames, sink.take(frames, output.spec), buses);
                let (next, reach) = (self.position.after(frames as u64, pace.step), pace.reach());
                self.move_to(next, reach);
                done += frames;
            }
            if !finishes_run {
                break;
            }
            self.finish_run();
        }
        self.advance_queue();
        if done == 0 || self.runs.is_empty() {
            self.rest();
        }
        if self.prepared.steady.is_none() {
            self.prepared.steady = self.steady(output.spec);
        }
        done
    }

    fn steady(&self, output: Spec) -> Option<Steady> {
        let (input, pace) = (self.settings.get(Side::Input)?, self.prepared.pace?);
        self.runs.front().filter(|run| !run.ended && run.input == input).map(|_| Steady {
            isa: Isa::best(),
            from: input.spec.format(),
            to: output.format(),
            input_frame_bytes: input.spec.frame_bytes() as u32,
            output_frame_bytes: output.frame_bytes() as u32,
            resamples: pace.reach() > 0,
        })
    }

    /// Drops the oldest sound until at most `max_bytes` are queued, and returns the frames dropped.
    pub fn drop_beyond(&mut self, max_bytes: u64) -> u64 {
        let before = self.frames_read();
        while let Some(excess @ 1..) = self.queued_bytes().checked_sub(max_bytes) {
            let run = self.runs[0];
            let frame = self.position.frame + excess.div_ceil(run.input.spec.frame_bytes() as u64);
            self.move_to(Position { frame, ..self.position }, self.prepared.pace.map_or(0, |pace| pace.reach()));
            if frame >= run.frames && run.ended {
                self.finish_run();
            }
        }
        self.advance_queue();
        self.frames_read() - before
    }

    fn move_to(&mut self, position: Position, reach: u64) {
        self.position = position;
        self.oldest = self.oldest.max(position.frame.saturating_sub(MIN_HISTORY.max(2 * reach)));
    }

    fn finish_run(&mut self) {
        self.frames_before = self.frames_read();
        self.runs.pop_front();
        (self.position, self.oldest) = (Position::at(0), 0);
        self.prepared = Prepared::default();
    }

    #[inline]
    fn advance_queue(&mut self) {
        match self.runs.front() {
            Some(run) => self.queue.advance(run.byte_of(self.position.frame), run.byte_of(self.oldest)),
            None => self.queue.advance(self.queue.end(), self.queue.end()),
        }
    }

    fn rest(&mut self) {
        self.queue.rest();
        if self.runs.is_empty() && !on_mixer_thread() {
            self.runs.shrink_to(4);
        }
    }
}
