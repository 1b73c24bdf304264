//! Putting sound into a stream and reading it out, with the callbacks around both.

use std::{ops::Range, sync::Arc};

use super::{
    AudioStream, Side, StreamLock, StreamSums,
    chunk::Loan,
    on_mixer_thread,
    queue::{Queue, copy_in_pieces},
    sink::Sink,
};
use crate::{
    error::{Error, Result, fail},
    format::{Sample, SampleFormat},
};

/// From this size on, a put is copied before the lock is taken, so that a device need not wait.
const LARGE_PUT_BYTES: usize = 64 * 1024;

/// What a get callback is asked for, in frames of the stream's input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Demand {
    /// Putting exactly this many fills the read. It is zero when enough is queued.
    pub additional_frames: usize,
    /// What the read takes in all, counting what is queued.
    pub total_frames: usize,
    pub(crate) frame_bytes: usize,
}

fn saturate(count: u64) -> usize {
    count.try_into().unwrap_or(usize::MAX)
}

impl AudioStream {
    /// Queues a copy of interleaved samples.
    ///
    /// Fails if `S` is not the input's format, if the samples end in a partial frame, or if a spec is unset.
    pub fn put<S: Sample>(&self, samples: &[S]) -> Result<()> {
        self.put_as(Some(S::FORMAT), bytemuck::cast_slice(samples))
    }

    /// Queues a copy of frames in the input spec, whatever its format. Fails like [`put`](Self::put).
    #[inline]
    pub fn put_bytes(&self, bytes: &[u8]) -> Result<()> {
        self.put_as(None, bytes)
    }

    #[inline]
    fn put_as(&self, format: Option<SampleFormat>, bytes: &[u8]) -> Result<()> {
        if bytes.len() >= LARGE_PUT_BYTES && !on_mixer_thread() {
            return self.put_large(format, bytes);
        }
        let lock = self.lock();
        if !lock.locked.on_put.is_set() && lock.locked.state.borrow_mut().put_steadily(format, bytes) {
            return Ok(());
        }
        lock.put_copy(format, bytes)
    }

    #[inline(never)]
    fn put_large(&self, format: Option<SampleFormat>, bytes: &[u8]) -> Result<()> {
        let (pieces, rest) = copy_in_pieces(bytes)?;
        let lock = self.lock();
        lock.check_format(Side::Input, format)?;
        lock.put(bytes.len(), |queue, frame_bytes| queue.append_pieces(pieces, rest, frame_bytes))
    }

    /// Queues sound in the input spec without copying it. The stream drops its reference once the
    /// sound has been read or cleared. Fails like [`put`](Self::put).
    pub fn put_shared(&self, sound: Arc<impl AsRef<[u8]> + Send + Sync + 'static>) -> Result<()> {
        let len = (*sound).as_ref().len();
        // If the put fails, the sound's destructor must not run while the stream is borrowed.
        self.put_loan(Loan::Shared(sound.clone(), len))
    }

    /// A loan that is refused is not given back: it was never taken.
    pub(crate) fn put_loan(&self, loan: Loan) -> Result<()> {
        match loan.bytes().len() {
            0 => {
                loan.give_back();
                Ok(())
            }
            len => self.lock().put(len, |queue, frame_bytes| queue.append_loan(loan, frame_bytes)),
        }
    }

    /// Interleaves and queues one slice for each channel. Channels that are missing or empty are
    /// silent, and extra ones are ignored.
    ///
    /// Fails if the slices that are not empty differ in length, or like [`put`](Self::put).
    pub fn put_planar<S: Sample>(&self, channels: &[&[S]]) -> Result<()> {
        let frames = channels.iter().map(|plane| plane.len()).max().unwrap_or(0);
        if let Some(short) = channels.iter().find(|plane| !plane.is_empty() && plane.len() < frames) {
            fail!(InvalidArgument, "planar channels differ in length: {} and {frames} samples", short.len());
        }
        let lock = self.lock();
        lock.check_format(Side::Input, Some(S::FORMAT))?;
        lock.put_planes(frames, |channel| channels.get(channel).map_or(&[], |plane| bytemuck::cast_slice(plane)))
    }

    /// Reads as many whole frames as are available and fit, and returns how many **frames** that was.
    ///
    /// Fails if `S` is not the output's format, or if a spec is unset.
    pub fn get<S: Sample>(&self, samples: &mut [S]) -> Result<usize> {
        self.get_as(Some(S::FORMAT), bytemuck::cast_slice_mut(samples)).map(|(frames, _)| frames)
    }

    /// Reads whole frames in the output spec, whatever its format, and returns how many **bytes**
    /// that was. Fails if a spec is unset.
    #[inline]
    pub fn get_bytes(&self, bytes: &mut [u8]) -> Result<usize> {
        self.get_as(None, bytes).map(|(frames, frame_bytes)| frames * frame_bytes)
    }

    #[inline]
    fn get_as(&self, format: Option<SampleFormat>, bytes: &mut [u8]) -> Result<(usize, usize)> {
        let lock = self.lock();
        if !lock.locked.on_get.is_set()
            && let Some(read) = lock.locked.state.borrow_mut().read_steadily(format, bytes, self.gain())
        {
            return Ok(read);
        }
        lock.check_format(Side::Output, format)?;
        lock.read(Sink::Bytes(bytes), None, 1.0)
    }

    /// Exactly the frames that a read would give now, if no callback added any.
    ///
    /// A resampling stream holds back its last few frames until more come or it is flushed.
    pub fn available_frames(&self) -> usize {
        saturate(self.with_state(|state| state.available_in_last(usize::MAX)))
    }

    /// The bytes that were put and have not been read, in the specs that they came in.
    pub fn queued_bytes(&self) -> usize {
        saturate(self.with_state(|state| state.queued_bytes()))
    }

    /// Marks the end of a sound, so that all of it can be read. What is put next starts afresh.
    pub fn flush(&self) {
        self.with_state(|state| state.flush());
    }

    /// Drops all queued sound.
    pub fn clear(&self) {
        self.lock().clear();
    }

    /// Sets a callback that runs before each read, and may put what the read lacks.
    ///
    /// It runs on the reading thread with the stream locked. A running callback finishes first.
    ///
    /// ```
    /// use aulos::{AudioStream, SampleFormat, Spec};
    ///
    /// let stream = AudioStream::new(Spec::new(SampleFormat::U8, 1, 1_789_773)?, Spec::new(SampleFormat::F32, 1, 48_000)?);
    /// stream.set_get_callback(|stream, demand| {
    ///     stream.put(&vec![0x80_u8; demand.additional_frames]).expect("the input is U8");
    /// });
    /// assert_eq!(stream.get(&mut [0.0_f32; 512])?, 512);
    /// # Ok::<(), aulos::Error>(())
    /// ```
    pub fn set_get_callback(&self, callback: impl FnMut(&AudioStream, Demand) + Send + 'static) {
        self.lock().locked.on_get.set(Some(Box::new(callback)));
    }

    /// Removes the get callback. A running one finishes first.
    pub fn clear_get_callback(&self) {
        let lock = self.lock();
        lock.locked.on_get.set(None);
        lock.locked.state.borrow_mut().queue.cancel_reservation();
    }

    /// Sets a callback that runs after each put, with the output frames that the put made available.
    ///
    /// It runs on the putting thread with the stream locked. A running callback finishes first.
    pub fn set_put_callback(&self, callback: impl FnMut(&AudioStream, usize) + Send + 'static) {
        self.lock().locked.on_put.set(Some(Box::new(callback)));
    }

    /// Removes the put callback. A running one finishes first.
    pub fn clear_put_callback(&self) {
        self.lock().locked.on_put.set(None);
    }
}

impl StreamLock<'_> {
    #[inline]
    fn check_format(&self, side: Side, format: Option<SampleFormat>) -> Result<()> {
        let Some(format) = format else { return Ok(()) };
        let actual = self.locked.state.borrow().settings().require(side)?.spec.format();
        if actual != format {
            fail!(InvalidArgument, "the samples are {format}, but that end of the stream is {actual}");
        }
        Ok(())
    }

    #[inline(never)]
    fn put_copy(&self, format: Option<SampleFormat>, bytes: &[u8]) -> Result<()> {
        self.check_format(Side::Input, format)?;
        self.put(bytes.len(), |queue, frame_bytes| queue.append_bytes(bytes, frame_bytes))
    }

    #[inline]
    pub(super) fn put(&self, len: usize, append: impl FnOnce(&mut Queue, usize) -> Result<()>) -> Result<()> {
        if len == 0 {
            return Ok(());
        }
        let mut state = self.locked.state.borrow_mut();
        if !self.locked.on_put.is_set() {
            return state.put(len, append);
        }
        // Only the last run can change, and one more can follow it.
        let (runs, before) = (state.run_count(), state.available_in_last(1));
        state.put(len, append)?;
        let added = state.available_in_last(state.run_count() - runs + 1) - before;
        drop(state);
        self.locked.on_put.run(|callback| callback(self.stream, saturate(added)));
        Ok(())
    }

    /// Queues `frames` frames. `plane` gives a channel's samples, or nothing for silence.
    pub(crate) fn put_planes<'p>(&self, frames: usize, plane: impl Fn(usize) -> &'p [u8]) -> Result<()> {
        let spec = self.locked.state.borrow().settings().require(Side::Input)?.spec;
        let (size, frame_bytes) = (spec.format().sample_bytes(), spec.frame_bytes());
        let len = frames
            .checked_mul(frame_bytes)
            .ok_or_else(|| Error::out_of_memory(frames as u128 * frame_bytes as u128))?;
        let interleave = |buffer: &mut Vec<u8>, range: Range<usize>| {
            let start = buffer.len();
            buffer.resize(start + range.len(), spec.format().silence_byte());
            for channel in 0..spec.channels() {
                let samples = plane(channel).get(range.start / spec.channels()..).unwrap_or_default();
                let scatter = [scatter::<1>, scatter::<2>, scatter::<3>, scatter::<4>][size - 1];
                scatter(samples, &mut buffer[start + channel * size..], spec.channels());
            }
        };
        self.put(len, |queue, frame_bytes| queue.append(len, frame_bytes, interleave))
    }

    /// Returns the frames read and the size of one.
    pub(super) fn read(
        &self,
        sink: Sink<'_>,
        sums: Option<&mut StreamSums>,
        extra_gain: f32,
    ) -> Result<(usize, usize)> {
        if matches!(sink, Sink::Bytes([])) {
            return Ok((0, 0));
        }
        let state = &self.locked.state;
        let (input, output) = state.borrow().settings().ends()?;
        self.locked.on_get.run(|callback| {
            let (additional, total) = state.borrow().demand(sink.frames(output.spec) as u64, input, output);
            let frame_bytes = input.spec.frame_bytes();
            callback(
                self.stream,
                Demand { additional_frames: saturate(additional), total_frames: saturate(total), frame_bytes },
            );
        });
        let mut state = state.borrow_mut();
        let (_, now) = state.settings().ends()?;
        if matches!(sink, Sink::Mix(_)) && now.spec != output.spec {
            // The callback moved the stream to another device.
            return Ok((0, 0));
        }
        let frames = state.read(sink, sums, now, self.stream.gain() * extra_gain);
        let has_loans = state.queue.has_loans();
        drop(state);
        if has_loans {
            self.give_back_loans();
        }
        Ok((frames, now.spec.frame_bytes()))
    }

    pub(super) fn clear(&self) {
        self.locked.state.borrow_mut().clear();
        self.give_back_loans();
    }

    pub(super) fn give_back_loans(&self) {
        let next = || self.locked.state.borrow_mut().queue.take_finished_loan();
        std::iter::from_fn(next).for_each(Loan::give_back);
    }
}

fn scatter<const N: usize>(samples: &[u8], frames: &mut [u8], channels: usize) {
    for (slot, sample) in frames.as_chunks_mut::<N>().0.iter_mut().step_by(channels).zip(samples.as_chunks().0) {
        *slot = *sample;
    }
}
