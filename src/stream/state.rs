//! A stream without its lock and callbacks: runs of queued sound, and the exact place in them.

use std::collections::VecDeque;

use super::{
    convert::Conversion,
    direct::Direct,
    queue::Queue,
    retire::on_mixer_thread,
    route::Route,
    run::Run,
    settings::{End, Settings, Side},
    sink::Sink,
    sums::StreamSums,
};
use crate::{
    dsp::{Isa, Quality, resample::Position, voice::Voice},
    error::Result,
    format::{SampleFormat, Spec},
};

/// What was worked out for the first run, until a setting changes or the run ends.
#[derive(Default)]
struct Prepared {
    is_tuned: bool,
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
    /// In the first run. Its step is out of date unless `prepared.is_tuned`.
    voice: Voice,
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
            voice: Voice::at(0),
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
        (self.prepared.is_tuned, self.prepared.steady) = (false, None);
    }

    #[inline]
    pub fn set_spec(&mut self, side: Side, spec: Spec) {
        let old = self.settings.get(side).map(|end| end.spec);
        if old == Some(spec) {
            return;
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
        let frames = run.frames.saturating_sub(self.voice.position().frame).min(room.into()) as usize;
        let byte_of = |frame: u64| run.start_byte + frame * u64::from(input_frame_bytes);
        let input = self
            .queue
            .lone_chunk_at(byte_of(self.voice.position().frame))?
            .get(..frames * input_frame_bytes as usize)?;
        let mut sink = Sink::Bytes(bytes.get_mut(..frames * output_frame_bytes as usize)?);
        if frames == 0 || !(Direct { isa, from, to, route, gain }).convert(input, &mut sink) {
            return None;
        }
        self.voice.skip(frames as u64);
        self.queue.advance_in_lone_chunk(byte_of(self.voice.position().frame), byte_of(self.voice.history_start()));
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
        self.release_spare_memory();
    }

    pub fn queued_bytes(&self) -> u64 {
        self.runs.front().map_or(0, |run| self.queue.end() - run.byte_of(self.voice.position().frame))
    }

    /// Source frames read since the stream was made.
    pub fn frames_read(&self) -> u64 {
        self.frames_before + self.runs.front().map_or(0, |run| self.voice.position().frame.min(run.frames))
    }

    pub fn frames_put(&self) -> u64 {
        self.frames_before + self.runs.iter().map(|run| run.frames).sum::<u64>()
    }

    /// The step of the sound that is being read.
    pub fn present_step(&self) -> f64 {
        let Ok((input, output)) = self.settings.ends() else { return 1.0 };
        self.settings.step(self.runs.front().map_or(input, |run| run.input), output).as_f64()
    }

    fn tuned(&self, mut voice: Voice, input: End, output: End) -> Voice {
        voice.tune(self.settings.quality, self.settings.step(input, output));
        voice
    }

    /// The runs from the one at `first` on, each with the voice that would play it.
    fn voiced_runs(&self, first: usize, output: End) -> impl Iterator<Item = (&Run, Voice)> {
        self.runs.iter().enumerate().skip(first).map(move |(index, run)| match index {
            0 if self.prepared.is_tuned => (run, self.voice),
            0 => (run, self.tuned(self.voice, run.input, output)),
            _ => (run, self.tuned(Voice::at(0), run.input, output)),
        })
    }

    /// Output frames that a read could give, counting the last `runs` runs only.
    pub fn available_in_last(&self, runs: usize) -> u64 {
        let Some(output) = self.settings.get(Side::Output) else { return 0 };
        let runs = self.voiced_runs(self.runs.len().saturating_sub(runs), output);
        runs.fold(0, |sum, (run, voice)| sum.saturating_add(run.outputs_ready(&voice)))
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
        for (run, voice) in self.voiced_runs(0, output) {
            let ready = run.outputs_ready(&voice);
            if ready >= missing {
                return (0, total);
            } else if run.ended {
                missing -= ready;
            } else if run.input == input {
                let additional = voice.source_end(missing) - run.frames;
                return (additional, total.max(additional));
            } else {
                // The next put, in another spec, will end this run and release its last frames.
                missing = missing.saturating_sub(voice.outputs_before(run.frames));
                least = 1;
            }
        }
        let additional = self.tuned(Voice::at(0), input, output).source_end(missing).max(least);
        (additional, total.max(additional))
    }

    /// Converts as much as is ready and fits, and returns the frames written. If that fills a mix in
    /// one piece, it may go by way of `sums`.
    #[inline]
    pub fn read(&mut self, mut sink: Sink<'_>, mut sums: Option<&mut StreamSums>, output: End, gain: f32) -> usize {
        let wanted = sink.frames(output.spec);
        self.queue.set_mixed(matches!(sink, Sink::Mix(_)));
        let mut done = 0;
        while let Some(run) = self.runs.front() {
            if !std::mem::replace(&mut self.prepared.is_tuned, true) {
                self.voice.tune(self.settings.quality, self.settings.step(run.input, output));
            }
            let ready = run.outputs_ready(&self.voice);
            let frames = ready.min((wanted - done) as u64) as usize;
            let finishes_run = run.ended && ready == frames as u64;
            if frames > 0 {
                let conversion = Conversion {
                    isa: Isa::best(),
                    queue: &self.queue,
                    start_byte: run.start_byte,
                    held: self.voice.history_start().min(run.frames)..run.frames,
                    input: run.input.spec,
                    output: output.spec,
                    route: self.prepared.route.get_or_insert_with(|| self.settings.route(run.input, output)),
                    gain,
                };
                let sums = sums.take().filter(|_| frames == wanted);
                conversion.convert(&self.voice, frames, sink.take(frames, output.spec), sums);
                self.voice.advance(frames);
                done += frames;
            }
            if !finishes_run {
                break;
            }
            self.finish_run();
        }
        self.advance_queue();
        if done == 0 || self.runs.is_empty() {
            self.release_spare_memory();
        }
        if self.prepared.steady.is_none() {
            self.prepared.steady = self.steady(output.spec);
        }
        done
    }

    fn steady(&self, output: Spec) -> Option<Steady> {
        let input = self.settings.get(Side::Input).filter(|_| self.prepared.is_tuned)?;
        self.runs.front().filter(|run| !run.ended && run.input == input).map(|_| Steady {
            isa: Isa::best(),
            from: input.spec.format(),
            to: output.format(),
            input_frame_bytes: input.spec.frame_bytes() as u32,
            output_frame_bytes: output.frame_bytes() as u32,
            resamples: self.voice.is_resampling(),
        })
    }

    /// Drops the oldest sound until at most `max_bytes` are queued, and returns the frames dropped.
    pub fn drop_beyond(&mut self, max_bytes: u64) -> u64 {
        let before = self.frames_read();
        while let Some(excess @ 1..) = self.queued_bytes().checked_sub(max_bytes) {
            let run = self.runs[0];
            self.voice.skip(excess.div_ceil(run.input.spec.frame_bytes() as u64));
            if self.voice.position().frame >= run.frames && run.ended {
                self.finish_run();
            }
        }
        self.advance_queue();
        self.frames_read() - before
    }

    fn finish_run(&mut self) {
        self.frames_before = self.frames_read();
        self.runs.pop_front();
        self.voice = Voice::at(0);
        self.prepared = Prepared::default();
    }

    #[inline]
    fn advance_queue(&mut self) {
        match self.runs.front() {
            Some(run) => {
                self.queue.advance(run.byte_of(self.voice.position().frame), run.byte_of(self.voice.history_start()))
            }
            None => self.queue.advance(self.queue.end(), self.queue.end()),
        }
    }

    fn release_spare_memory(&mut self) {
        self.queue.release_spare_buffers();
        if self.runs.is_empty() && !on_mixer_thread() {
            self.runs.shrink_to(4);
        }
    }
}
