//! Choosing among the configurations that cpal offers for a device.

use cpal::{SupportedBufferSize, SupportedStreamConfigRange, traits::DeviceTrait};

use super::{MIN_PERIOD_FRAMES, Plan};
use crate::{
    backend::{
        Direction, Endpoint, Request, SpecRange,
        request::{MAX_RATE, floats},
    },
    error::{Result, fail},
    format::{MAX_CHANNELS, SampleFormat, Spec},
};

/// cpal's formats, best first, each with ours. cpal keeps 24 bits at the low end of 32.
const FORMATS: [(cpal::SampleFormat, SampleFormat); 6] = [
    (cpal::SampleFormat::F32, SampleFormat::F32),
    (cpal::SampleFormat::I32, SampleFormat::S32),
    (cpal::SampleFormat::I24, SampleFormat::S32),
    (cpal::SampleFormat::I16, SampleFormat::S16),
    (cpal::SampleFormat::U8, SampleFormat::U8),
    (cpal::SampleFormat::I8, SampleFormat::S8),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Config {
    pub spec: Spec,
    pub hardware_channels: usize,
    pub hardware_format: cpal::SampleFormat,
    pub period_frames: usize,
    /// How long the program may hold its stream's lock without a gap.
    pub lock_frames: usize,
}

fn ranges(device: &cpal::Device, direction: Direction) -> Result<Vec<SupportedStreamConfigRange>> {
    Ok(match direction {
        Direction::Playback => device.supported_output_configs()?.collect(),
        Direction::Recording => device.supported_input_configs()?.collect(),
    })
}

fn rank(format: cpal::SampleFormat) -> Option<usize> {
    FORMATS.iter().position(|(theirs, _)| *theirs == format)
}

/// The spec that cpal says the device prefers.
pub(super) fn preferred(device: &cpal::Device, direction: Direction) -> Result<Spec> {
    let config = match direction {
        Direction::Playback => device.default_output_config()?,
        Direction::Recording => device.default_input_config()?,
    };
    floats(config.channels().into(), config.sample_rate())
}

pub(super) fn supported(device: &cpal::Device, direction: Direction) -> Result<Vec<SpecRange>> {
    let mut found = Vec::new();
    for range in ranges(device, direction)? {
        let Some(rank) = rank(range.sample_format()) else { continue };
        let range = SpecRange {
            format: FORMATS[rank].1,
            channels: usize::from(range.channels()).min(MAX_CHANNELS),
            min_rate: range.min_sample_rate(),
            max_rate: range.max_sample_rate().min(MAX_RATE),
        };
        if range.min_rate <= range.max_rate && !found.contains(&range) {
            found.push(range);
        }
    }
    Ok(found)
}

impl Config {
    pub fn choose(device: &cpal::Device, endpoint: &Endpoint, plan: &Plan, request: &Request) -> Result<Self> {
        Self::nearest(&ranges(device, endpoint.direction)?, endpoint, plan, request)
    }

    /// The device runs at its own rate whatever the program's is, since we resample better and
    /// for less than most sound systems do.
    fn nearest(
        ranges: &[SupportedStreamConfigRange],
        endpoint: &Endpoint,
        plan: &Plan,
        request: &Request,
    ) -> Result<Self> {
        let rate = request.rate.unwrap_or(endpoint.spec.rate());
        let mixed = floats(request.channels.unwrap_or(plan.channels), rate)?.channels();
        // Three and five channels have no agreed order either, so they travel inside six.
        let opened = if matches!(mixed, 3 | 5) { 6 } else { mixed };
        let rate_in =
            |range: &SupportedStreamConfigRange| rate.min(range.max_sample_rate()).max(range.min_sample_rate());
        let usable = ranges.iter().filter_map(|range| Some((range, rank(range.sample_format())?)));
        let best = usable.min_by_key(|(range, rank)| {
            let channels = usize::from(range.channels());
            let unhinted = request.format.is_some_and(|format| !format.has_same_values(FORMATS[*rank].1));
            (channels < opened, channels.abs_diff(opened), rate_in(range).abs_diff(rate), unhinted, *rank)
        });
        let Some((range, rank)) = best else { fail!(Unsupported, "it takes no sample format that Aulos can make") };
        let hardware_channels = usize::from(range.channels());
        let channels = if hardware_channels == opened { mixed } else { hardware_channels }.min(hardware_channels);
        // With a period as long as a block, most of a block would wait in the stream besides.
        let block = request.block_at(rate_in(range));
        let for_blocks = block.map(|block| (block / 4).max(block.min(endpoint.period_frames)));
        let wanted = request.period_frames.or(for_blocks).unwrap_or(endpoint.period_frames);
        let mut period_frames = wanted.max(MIN_PERIOD_FRAMES);
        if let SupportedBufferSize::Range { min, max } = *range.buffer_size() {
            period_frames = period_frames.min(max as usize).max(min as usize).clamp(1, super::MAX_PERIOD_FRAMES);
        }
        let (hardware_format, format) = FORMATS[rank];
        let spec = Spec::new(format, channels.min(MAX_CHANNELS), rate_in(range))?;
        Ok(Self { spec, hardware_channels, hardware_format, period_frames, lock_frames: block.unwrap_or(0) * 2 / 3 })
    }
}

#[cfg(test)]
mod tests {
    use cpal::SampleFormat::{F32, I16, I24, U16};

    use super::{super::Pacing, *};

    fn choose(offers: &[(cpal::SampleFormat, u16, u32)], request: Request) -> Result<Config> {
        let sizes = SupportedBufferSize::Range { min: 64, max: 2048 };
        let range = |&(format, channels, rate)| SupportedStreamConfigRange::new(channels, rate, rate, sizes, format);
        let endpoint = Endpoint::new(Direction::Playback, "a", "a", floats(2, 48_000)?, 512);
        let plan = Plan::new(Pacing::Buffered, &endpoint);
        Config::nearest(&offers.iter().map(range).collect::<Vec<_>>(), &endpoint, &plan, &request)
    }

    #[test]
    fn a_poor_spec_does_not_lower_the_device() {
        let request = Request { spec: Spec::new(SampleFormat::U8, 1, 8_000).ok(), ..Request::default() };
        let config = choose(&[(I16, 1, 8_000), (I16, 2, 48_000), (F32, 2, 48_000)], request).unwrap();
        assert_eq!(config.spec, floats(2, 48_000).unwrap());
    }

    #[test]
    fn hardware_with_only_many_channels_of_24_bits_opens() {
        let config = choose(&[(I24, 18, 96_000)], Request { period_frames: Some(9_000), ..Request::default() });
        let spec = Spec::new(SampleFormat::S32, 8, 96_000).unwrap();
        assert_eq!(
            config.unwrap(),
            Config { spec, hardware_channels: 18, hardware_format: I24, period_frames: 2048, lock_frames: 0 }
        );
    }

    #[test]
    fn a_device_with_no_usable_format_says_so() {
        let error = choose(&[(U16, 2, 48_000)], Request::default()).unwrap_err();
        assert!(error.to_string().contains("sample format"), "{error}");
    }
}
