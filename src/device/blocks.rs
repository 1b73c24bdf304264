//! A callback that always gets the same number of frames.

use super::{AudioSystem, DeviceId, OpenOptions};
use crate::{
    backend::{Direction, MAX_PERIOD_FRAMES},
    error::{Result, fail},
    format::{Sample, Spec},
    stream::AudioStream,
};

impl AudioSystem {
    /// Opens a stream as [`open_stream_with`](Self::open_stream_with) does, with a callback that gets
    /// exactly `block_frames` frames each time, whatever the device's period and rate.
    ///
    /// For playback it fills a block that starts out silent; for recording it reads one. It runs on
    /// the mixer thread under the stream's [lock](AudioStream::lock), as often as the device needs,
    /// and not while the stream's own end has another spec than it was opened with. Unless `options`
    /// asks for a period, the device's period and buffer are chosen to suit the block.
    ///
    /// Fails unless `options` has a spec in the format of `S` and a block has 1 to 65,536 frames.
    ///
    /// ```
    /// use aulos::{DeviceId, OpenOptions, SampleFormat, Spec};
    ///
    /// # let system = aulos::AudioSystem::with_hints(aulos::Hints::new().with("AULOS_AUDIO_DRIVER", "dummy"))?;
    /// let options = OpenOptions::new().spec(Spec::new(SampleFormat::F32, 1, 48_000)?);
    /// let mut phase = 0.0_f32;
    /// let saw = system.open_blocks(DeviceId::DEFAULT_PLAYBACK, options, 128, move |block: &mut [f32]| {
    ///     block.fill_with(|| {
    ///         phase = (phase + 220.0 / 48_000.0).fract();
    ///         0.2 * phase - 0.1
    ///     });
    /// })?;
    /// # Ok::<(), aulos::Error>(())
    /// ```
    pub fn open_blocks<S: Sample>(
        &self,
        id: DeviceId,
        options: OpenOptions,
        block_frames: usize,
        mut callback: impl FnMut(&mut [S]) + Send + 'static,
    ) -> Result<AudioStream> {
        if let Some(format) = options.spec.map(Spec::format).filter(|format| *format != S::FORMAT) {
            fail!(InvalidArgument, "the callback takes {} samples, but the spec is {format}", S::FORMAT);
        }
        self.open_byte_blocks(id, options, block_frames, move |block| callback(bytemuck::cast_slice_mut(block)))
    }

    /// [`open_blocks`](Self::open_blocks) for a spec of any format. The block is aligned for any sample type.
    pub fn open_byte_blocks(
        &self,
        id: DeviceId,
        options: OpenOptions,
        block_frames: usize,
        mut callback: impl FnMut(&mut [u8]) + Send + 'static,
    ) -> Result<AudioStream> {
        let Some(spec) = options.spec else { fail!(InvalidArgument, "a callback for blocks needs a spec") };
        if !(1..=MAX_PERIOD_FRAMES).contains(&block_frames) {
            fail!(InvalidArgument, "a block must have 1 to {MAX_PERIOD_FRAMES} frames, not {block_frames}");
        }
        let stream =
            self.open_stream_with(id, OpenOptions { block_frames: Some(block_frames), ..options }.paused(true))?;
        let block_bytes = block_frames * spec.frame_bytes();
        let mut room = vec![0_u128; block_bytes.div_ceil(size_of::<u128>())];
        match id.direction() {
            Direction::Playback => stream.set_get_callback(move |stream, demand| {
                let block = &mut bytemuck::cast_slice_mut(&mut room)[..block_bytes];
                for _ in 0..demand.additional_frames.div_ceil(block_frames) {
                    if !is_running(stream) || stream.input_spec() != Some(spec) {
                        break;
                    }
                    block.fill(spec.format().silence_byte());
                    callback(block);
                    // The stream refuses only if memory has run out, and then the block is lost.
                    let _ = stream.put_bytes(block);
                }
            }),
            Direction::Recording => stream.set_put_callback(move |stream, _| {
                let block = &mut bytemuck::cast_slice_mut(&mut room)[..block_bytes];
                let ready = || stream.output_spec() == Some(spec) && stream.available_frames() >= block_frames;
                while is_running(stream) && ready() && stream.get_bytes(block).is_ok() {
                    callback(block);
                }
            }),
        }
        stream.device().filter(|_| !options.paused).inspect(|device| device.resume());
        Ok(stream)
    }
}

/// Asked before each block, since the callback itself may have paused or closed the device.
fn is_running(stream: &AudioStream) -> bool {
    stream.device().is_some_and(|device| !device.is_paused())
}
