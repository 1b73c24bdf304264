//! The places of a device's channels, which a stream repeats so that the server links like to like.

use pipewire::spa::sys::{SPA_AUDIO_CHANNEL_AUX0, SPA_AUDIO_CHANNEL_MONO};

use crate::{
    backend::hardware::Order,
    format::{
        Speaker::{self, *},
        speakers,
    },
};

/// In the order of `spa_audio_channel`.
const NAMES: &str = "MONO FL FR FC LFE SL SR FLC FRC RC RL RR TC TFL TFC TFR TRL TRC TRR RLC RRC FLW FRW LFE2 FLH FCH \
                     FRH TFLC TFRC TSL TSR LLFE RLFE BC BLC BRC";
const SPEAKERS: [(&str, Speaker); 9] = [
    ("FL", FrontLeft),
    ("FR", FrontRight),
    ("FC", Centre),
    ("LFE", Lfe),
    ("RL", BackLeft),
    ("RR", BackRight),
    ("RC", BackCentre),
    ("SL", SideLeft),
    ("SR", SideRight),
];

fn position(name: &str) -> Option<u32> {
    match name.strip_prefix("AUX") {
        Some(number) => Some(SPA_AUDIO_CHANNEL_AUX0 + u32::from(number.parse::<u8>().ok()?)),
        None => NAMES.split(' ').zip(SPA_AUDIO_CHANNEL_MONO..).find(|(known, _)| *known == name).map(|(_, id)| id),
    }
}

/// One for each of the device's channels.
pub(super) struct Positions(pub Vec<u32>);

impl Positions {
    /// Reads a list such as `FL,FR`. A device that does not place all its channels is taken to have our layout.
    pub fn new(list: &str, channels: usize) -> Self {
        let names = list.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|name| !name.is_empty());
        let listed: Vec<_> = names.take(channels).map_while(position).collect();
        if listed.len() == channels {
            return Self(listed);
        }
        let name = |speaker: &Speaker| SPEAKERS.iter().find(|(_, known)| known == speaker).map(|(name, _)| *name);
        let ours = speakers(channels).iter().filter_map(|speaker| position(name(speaker)?));
        Self(match channels {
            1 => vec![SPA_AUDIO_CHANNEL_MONO],
            _ => ours.chain(SPA_AUDIO_CHANNEL_AUX0..).take(channels).collect(),
        })
    }

    pub fn order(&self) -> Order {
        let speaker = |id: &u32| SPEAKERS.iter().find(|(name, _)| position(name) == Some(*id)).map(|(_, it)| *it);
        Order::Listed(self.0.iter().map(speaker).collect())
    }
}

#[cfg(test)]
mod tests {
    use pipewire::spa::sys::{
        SPA_AUDIO_CHANNEL_AUX7 as AUX7, SPA_AUDIO_CHANNEL_BRC as BRC, SPA_AUDIO_CHANNEL_FL as FL,
        SPA_AUDIO_CHANNEL_FR as FR, SPA_AUDIO_CHANNEL_RL as RL, SPA_AUDIO_CHANNEL_RR as RR,
        SPA_AUDIO_CHANNEL_TFL as TFL,
    };

    use super::*;

    #[test]
    fn names_have_the_numbers_of_the_servers_header() {
        assert_eq!(Positions::new("[ FR, FL RR,TFL BRC AUX7 ]", 6).0, [FR, FL, RR, TFL, BRC, AUX7]);
    }

    #[test]
    fn a_device_without_places_gets_our_layout() {
        assert_eq!(Positions::new("", 1).0, [SPA_AUDIO_CHANNEL_MONO]);
        assert_eq!(Positions::new("UNK,UNK", 2).0, [FL, FR]);
        assert_eq!(Positions::new("FR,FL", 4).0, [FL, FR, RL, RR]);
        assert_eq!(Positions::new("", 16).0[15], AUX7);
    }
}
