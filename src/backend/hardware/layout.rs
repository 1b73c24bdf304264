//! Between our frames and the hardware's: channel order, extra channels, and 24 bits in 32.

use crate::format::{
    Speaker::{self, *},
    Spec, speakers,
};

/// Which speaker each of the hardware's channels feeds.
#[allow(dead_code, reason = "which are used depends on the drivers in the build")]
pub(super) enum Order {
    /// That of WAV files, which for 5.1 and 7.1 is ours.
    Wave,
    Alsa,
    /// The device's own, with `None` for a place that we have no channel for.
    Listed(Vec<Option<Speaker>>),
}

impl Order {
    /// Empty where there is no convention, and channels go by number.
    fn speakers(&self, channels: usize) -> Vec<Option<Speaker>> {
        let surround = match self {
            Self::Listed(speakers) => return speakers.iter().copied().take(channels).collect(),
            Self::Wave => speakers(8),
            Self::Alsa => &[FrontLeft, FrontRight, BackLeft, BackRight, Centre, Lfe, SideLeft, SideRight],
        };
        surround.iter().copied().map(Some).take(if matches!(channels, 6 | 8..) { channels } else { 0 }).collect()
    }
}

pub(super) struct Layout {
    spec: Spec,
    hardware_channels: usize,
    /// The hardware's channel for each of ours, if it has such a speaker.
    slots: Vec<Option<usize>>,
    low_24_bits: bool,
}

impl Layout {
    pub fn new(spec: Spec, hardware_channels: usize, order: &Order, low_24_bits: bool) -> Self {
        let (ours, theirs) = (speakers(spec.channels()), order.speakers(hardware_channels));
        let find = |speaker: Speaker| theirs.iter().position(|theirs| *theirs == Some(speaker));
        let slot = |speaker: &Speaker| {
            // Either pair can be called the surround speakers of a set that has only one.
            let pairs = [(BackLeft, SideLeft), (BackRight, SideRight), (SideLeft, BackLeft), (SideRight, BackRight)];
            let stand_in = pairs.into_iter().find(|(one, other)| one == speaker && !ours.contains(other));
            find(*speaker).or_else(|| find(stand_in?.1))
        };
        let placed = ours.len() > 1 && find(FrontLeft).is_some();
        let slots = if placed { ours.iter().map(slot).collect() } else { (0..ours.len()).map(Some).collect() };
        Self { spec, hardware_channels, slots, low_24_bits }
    }

    /// The size of one of the hardware's frames.
    pub fn frame_bytes(&self) -> usize {
        self.hardware_channels * self.spec.format().sample_bytes()
    }

    pub fn is_identity(&self) -> bool {
        !self.low_24_bits && self.slots.iter().copied().eq((0..self.hardware_channels).map(Some))
    }

    /// Channels that are not ours are left as they are.
    pub fn to_hardware(&self, ours: &[u8], theirs: &mut [u8]) {
        self.each_sample(ours.len(), |our, their, size| {
            theirs[their..their + size].copy_from_slice(&ours[our..our + size]);
            self.shift(&mut theirs[their..their + size], |value| value >> 8);
        });
    }

    pub fn to_ours(&self, theirs: &[u8], ours: &mut [u8]) {
        ours.fill(self.spec.format().silence_byte());
        self.each_sample(ours.len(), |our, their, size| {
            ours[our..our + size].copy_from_slice(&theirs[their..their + size]);
            self.shift(&mut ours[our..our + size], |value| value << 8);
        });
    }

    /// Gives `visit` each sample's offset among our bytes and among the hardware's, and its size.
    fn each_sample(&self, our_bytes: usize, mut visit: impl FnMut(usize, usize, usize)) {
        let size = self.spec.format().sample_bytes();
        for frame in 0..our_bytes / self.spec.frame_bytes() {
            for (channel, slot) in self.slots.iter().enumerate().filter_map(|(channel, slot)| Some((channel, (*slot)?)))
            {
                visit(frame * self.spec.frame_bytes() + channel * size, frame * self.frame_bytes() + slot * size, size);
            }
        }
    }

    fn shift(&self, sample: &mut [u8], by: impl Fn(i32) -> i32) {
        if let (true, Ok(sample)) = (self.low_24_bits, <&mut [u8; 4]>::try_from(sample)) {
            *sample = by(i32::from_ne_bytes(*sample)).to_ne_bytes();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::SampleFormat;

    fn there_and_back(ours: &[i32], hardware_channels: usize, order: Order, low_24_bits: bool) -> Vec<i32> {
        let spec = Spec::new(SampleFormat::S32, ours.len(), 48_000).unwrap();
        let layout = Layout::new(spec, hardware_channels, &order, low_24_bits);
        let (mut theirs, mut back) = (vec![0; hardware_channels], vec![0_i32; ours.len()]);
        layout.to_hardware(bytemuck::cast_slice(ours), bytemuck::cast_slice_mut(&mut theirs));
        layout.to_ours(bytemuck::cast_slice(&theirs), bytemuck::cast_slice_mut(&mut back));
        assert_eq!(back, ours);
        theirs
    }

    #[test]
    fn alsa_has_the_back_pair_before_the_centre() {
        assert_eq!(there_and_back(&[1, 2, 3, 4, 5, 6], 6, Order::Alsa, false), [1, 2, 5, 6, 3, 4]);
        assert_eq!(there_and_back(&[1, 2, 3, 4, 5, 6, 7, 8], 10, Order::Alsa, false), [1, 2, 5, 6, 3, 4, 7, 8, 0, 0]);
    }

    #[test]
    fn the_subwoofer_of_two_point_one_is_not_taken_for_a_centre() {
        assert_eq!(there_and_back(&[1, 2, 3], 6, Order::Wave, false), [1, 2, 0, 3, 0, 0]);
    }

    #[test]
    fn samples_of_24_bits_keep_their_sign() {
        assert_eq!(there_and_back(&[i32::MIN, 0x7fff_ff00], 2, Order::Wave, true), [-0x80_0000, 0x7f_ffff]);
    }
}
