//! The period, and how much the server is asked to hold.
//!
//! With `PA_STREAM_ADJUST_LATENCY`, the server gives a stream a queue of the sink's latency and two
//! requests. The sink takes its latency's worth at a time, and the server asks us for more whenever a
//! request's worth has been taken. Waking the server and us is nearly the whole cost of playing, so
//! the sink should take, and we should mix, one period at a time.

use std::time::Duration;

use super::sys::pa_buffer_attr;
use crate::{
    backend::{
        Direction, Request,
        request::{MIN_PERIOD_FRAMES, period_at},
    },
    format::Spec,
};

/// The longest that gives no more delay than SDL3 has. `docs/performance.md` has the measurements.
const PLAYBACK_PERIOD: Duration = Duration::from_micros(6_600);
/// Sinks that cannot rewind, and those with fixed fragments, may grant no more.
const SURE_SINK_LATENCY: Duration = Duration::from_millis(50);
/// Leaves a size to the server.
const ANY: u32 = u32::MAX;

pub(super) fn usual_period_frames(direction: Direction, spec: Spec) -> usize {
    match direction {
        Direction::Playback => (spec.frames_in(PLAYBACK_PERIOD) as usize).max(1).next_multiple_of(MIN_PERIOD_FRAMES),
        Direction::Recording => period_at(spec, 512),
    }
}

#[derive(Clone, Copy)]
pub(super) struct BufferSizes {
    spec: Spec,
    pub period_frames: usize,
    queue_frames: usize,
    sink_frames: usize,
    /// The part of `sink_frames` that the sink has not granted.
    refused_frames: usize,
}

impl BufferSizes {
    pub fn new(direction: Direction, spec: Spec, request: &Request) -> Self {
        let usual = usual_period_frames(direction, spec);
        let block = request.block_at(spec.rate()).filter(|_| request.period_frames.is_none());
        // Blocks begin anywhere in a period, so a short one keeps their delay even. It wakes nobody more often.
        let longest = if direction == Direction::Playback { usual / 2 } else { usual };
        let period_frames = request.period_frames.or(block.map(|block| block.min(longest))).unwrap_or(usual);
        let period_frames = period_frames.max(MIN_PERIOD_FRAMES);
        let (queue_frames, sink_frames) = match block {
            // The queue is both the delay after a callback and the longest lock that leaves no gap. This
            // is about as much as keeps the mean delay, half a block more, under 1.3 blocks and 14 ms.
            Some(block) => {
                let queue = block * 82 / 100 + usual.min(2 * block);
                // Two of the sink's turns must fit the queue even when that is half a period short.
                (queue, (queue.saturating_sub(period_frames) / 2).max(period_frames))
            }
            // Whoever asks for a short period cares more for the delay.
            None if period_frames < usual => (period_frames * 3 / 2, period_frames),
            None => (2 * period_frames, period_frames),
        };
        Self {
            spec,
            period_frames,
            queue_frames: queue_frames.max(sink_frames * 3 / 2),
            sink_frames,
            refused_frames: 0,
        }
    }

    /// The server adds the latency that a sink refuses to our queue, as delay. True if less should be asked for.
    pub fn adapt_to(&mut self, granted: &pa_buffer_attr) -> bool {
        let excess = (granted.tlength as usize / self.spec.frame_bytes()).saturating_sub(self.queue_frames);
        let refusable = self.sink_frames.saturating_sub(self.spec.frames_in(SURE_SINK_LATENCY) as usize);
        self.refused_frames = excess.min(refusable);
        self.refused_frames > 0
    }

    /// What to ask for.
    pub fn attributes(&self) -> pa_buffer_attr {
        let (queue, sink) = (self.queue_frames, self.sink_frames);
        let bytes = |frames: usize| (frames * self.spec.frame_bytes()) as u32;
        pa_buffer_attr {
            // A cap would starve a sink with long fragments, and drop a source's bursts.
            maxlength: ANY,
            tlength: bytes(queue + sink - self.refused_frames),
            minreq: bytes((queue - sink) / 2),
            // After an underrun, sound goes on with the first write.
            prebuf: bytes(1),
            fragsize: bytes(self.period_frames),
        }
    }
}
