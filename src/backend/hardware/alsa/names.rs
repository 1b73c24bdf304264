//! Cutting ALSA's list of PCM names down to one for each device.

/// Plug-ins that ALSA's stock configuration lists, and that lead to another entry or to nowhere.
const PLUMBING: &[&str] = &[
    "a52",
    "dmix",
    "dsnoop",
    "front",
    "jack",
    "lavrate",
    "null",
    "oss",
    "samplerate",
    "speex",
    "speexrate",
    "sysdefault",
    "upmix",
    "usbstream",
    "vdownmix",
];
/// The ways to a card's device, best first: shared with other programs, or else converting.
const WAYS: [&str; 3] = ["default", "sysdefault", "plughw"];

/// A device's lasting key, and the index of the name to open it by.
pub(super) type Choice = (String, usize);

/// `card_id` turns a card's number, which can change between boots, into its name.
pub(super) fn choose(names: &[&str], card_id: impl Fn(u32) -> Option<String>) -> Vec<Choice> {
    let mut best: Vec<(Choice, usize)> = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let Some((key, rank)) = classify(name, &card_id) else { continue };
        match best.iter_mut().find(|((known, _), _)| *known == key) {
            Some(entry) if rank < entry.1 => *entry = ((key, index), rank),
            Some(_) => {}
            None => best.push(((key, index), rank)),
        }
    }
    best.into_iter().map(|(choice, _)| choice).collect()
}

fn classify(name: &str, card_id: impl Fn(u32) -> Option<String>) -> Option<(String, usize)> {
    let (plugin, arguments) = name.split_once(':').unwrap_or((name, ""));
    let argument = |wanted: &str| arguments.split(',').find_map(|argument| argument.strip_prefix(wanted));
    let Some(card) = argument("CARD=") else { return (!PLUMBING.contains(&plugin)).then(|| (name.to_owned(), 0)) };
    let card = card.parse().ok().and_then(card_id).unwrap_or_else(|| card.to_owned());
    let rank = WAYS.iter().position(|way| *way == plugin)?;
    Some((format!("CARD={card},DEV={}", argument("DEV=").unwrap_or("0")), rank))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_card_under_many_names_is_listed_once_for_each_of_its_devices() {
        let names = "default null lavrate pulse hw:CARD=PCH,DEV=0 plughw:CARD=PCH,DEV=0 sysdefault:CARD=PCH \
                     front:CARD=PCH,DEV=0 surround51:CARD=PCH,DEV=0 hdmi:CARD=PCH,DEV=0 dmix:CARD=PCH,DEV=0 \
                     usbstream:CARD=PCH default plughw:CARD=0,DEV=0 hw:CARD=0,DEV=3 plughw:CARD=0,DEV=3";
        let names: Vec<_> = names.split_whitespace().collect();
        let chosen = super::choose(&names, |_| Some("PCH".into()));
        let chosen: Vec<_> = chosen.iter().map(|(key, index)| (key.as_str(), names[*index])).collect();
        let cards = [("CARD=PCH,DEV=0", "sysdefault:CARD=PCH"), ("CARD=PCH,DEV=3", "plughw:CARD=0,DEV=3")];
        assert_eq!(chosen, [[("default", "default"), ("pulse", "pulse")], cards].concat());
    }
}
