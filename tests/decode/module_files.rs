//! Writes a MOD, S3M, XM or IT from a line of text.
//!
//! `/` parts patterns, `;` rows and `|` channels. A cell has any of: a note (`C-4`, `===` off, `^^^` cut,
//! `~~~` fade, or `p135` for a MOD's period), `i` and an instrument, `v` and the volume column's byte in
//! hexadecimal, and an effect as the tracker shows it. `C-4` plays a sample at its own rate. A row of `*3`
//! is three empty rows.
//!
//! Instruments 1 to 6 play the [`samples`] of those numbers. XM and IT have the rest of [`instruments`] too.

use crate::song_files::{Bytes, bytes, longs, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Mod,
    S3m,
    Xm,
    It,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    /// Semitones from C-0, or 255 for off, 254 for cut and 253 for fade.
    note: Option<u8>,
    period: u16,
    instrument: u8,
    volume: Option<u8>,
    /// A digit of base 36, and its value.
    effect: Option<(u8, u8)>,
}

const AMIGA_PERIODS: [[u16; 12]; 3] = [
    [856, 808, 762, 720, 678, 640, 604, 570, 538, 508, 480, 453],
    [428, 404, 381, 360, 339, 320, 302, 285, 269, 254, 240, 226],
    [214, 202, 190, 180, 170, 160, 151, 143, 135, 127, 120, 113],
];
const CHANNELS: usize = 4;
const EMPTY_SAMPLE: usize = 3;
type Row = [Cell; CHANNELS];

#[derive(Clone, Default)]
pub struct Sample {
    pub data: Vec<i8>,
    pub repeat: Option<(u32, u32)>,
    pub is_bidirectional: bool,
    pub sustain: Option<(u32, u32)>,
    pub volume: u8,
    /// In eighths of a semitone, and in semitones.
    pub finetune: i8,
    pub transpose: i8,
    /// From 0 to 64.
    pub pan: Option<u8>,
    /// The wave, the sweep, the depth and the speed.
    pub vibrato: [u8; 4],
}

#[derive(Clone, Default)]
pub struct Envelope {
    /// Ticks, and values from 0 to 64.
    pub points: Vec<(u16, u8)>,
    pub sustain: Option<u8>,
    pub repeat: Option<[u8; 2]>,
    pub carries: bool,
}

#[derive(Clone, Default)]
pub struct Instrument {
    /// The sample below C-5, and from there up. 0 is none.
    pub samples: [u8; 2],
    /// Volume, pan, and pitch or filter.
    pub envelopes: [Envelope; 3],
    pub filters: bool,
    pub fade: u16,
    /// IT's action for a new note, its check for duplicates, and its action for those.
    pub actions: [u8; 3],
    pub pan: Option<u8>,
    pub pitch_pan: u8,
    pub cutoff: Option<u8>,
    /// What IT adds to each note.
    pub transpose: u8,
}

/// A sine whose period and size each go evenly from one value to another.
fn wave(frames: usize, periods: [f64; 2], sizes: [f64; 2]) -> Vec<i8> {
    let mut phase = 0.0_f64;
    let value = |index: usize| {
        let at = |[from, to]: [f64; 2]| from + (to - from) * index as f64 / frames as f64;
        let value = (at(sizes) * phase.sin()).round() as i8;
        phase += std::f64::consts::TAU / at(periods);
        value
    };
    (0..frames).map(value).collect()
}

/// Two steady loops; one that does not loop, none, and a loop after an attack, all three of which show their
/// position by their pitch; and the first again, out of tune.
fn samples() -> Vec<Sample> {
    let looped = |data: Vec<i8>, start, volume| Sample {
        repeat: Some((start, data.len() as u32)),
        data,
        volume,
        ..Sample::default()
    };
    let steady = looped(wave(256, [16.0; 2], [100.0; 2]), 0, 64);
    vec![
        steady.clone(),
        Sample { pan: Some(12), ..looped(wave(240, [12.0; 2], [120.0; 2]), 0, 32) },
        Sample { data: wave(3072, [20.0, 10.0], [120.0, 60.0]), volume: 48, ..Sample::default() },
        Sample { volume: 20, ..Sample::default() },
        looped(wave(3072, [10.0, 20.0], [70.0, 120.0]), 1536, 56),
        Sample { finetune: -5, ..steady },
    ]
}

/// 7 holds its volume until it is released, 8 loops it, 9 has two samples, 10 has none for high notes,
/// 11 moves its pan, and 12 fades with no envelope.
fn instruments() -> Vec<Instrument> {
    let plain = |samples| Instrument { samples, ..Instrument::default() };
    let shaped = |which: usize, points: &[(u16, u8)], sustain, repeat| {
        let mut instrument = Instrument { fade: 48, ..plain([1, 1]) };
        instrument.envelopes[which] = Envelope { points: points.to_vec(), sustain, repeat, carries: false };
        instrument
    };
    let others = [
        shaped(0, &[(0, 64), (8, 24), (12, 48), (36, 8)], Some(2), None),
        shaped(0, &[(0, 16), (4, 64), (10, 24), (20, 0)], None, Some([1, 2])),
        plain([1, 2]),
        plain([1, 0]),
        shaped(1, &[(0, 0), (6, 64), (20, 16)], Some(1), None),
        Instrument { fade: 48, ..plain([1, 1]) },
    ];
    (1..=6).map(|sample| plain([sample; 2])).chain(others).collect()
}

pub struct Module {
    pub format: Format,
    patterns: Vec<Vec<Row>>,
    pub orders: Vec<u8>,
    pub samples: Vec<Sample>,
    pub instruments: Vec<Instrument>,
    /// The header's flags. Unless they are changed, XM and IT slide linearly, and IT has instruments.
    pub flags: u16,
    pub is_early_xm: bool,
    /// Whether an S3M was saved with a Gravis card, and not a Sound Blaster.
    pub is_for_gravis: bool,
}

fn parse_cell(text: &str) -> Cell {
    let hex = |digits: &str| u8::from_str_radix(digits, 16).unwrap();
    let mut cell = Cell::default();
    for word in text.split_whitespace() {
        match word.as_bytes() {
            b"===" => cell.note = Some(255),
            b"^^^" => cell.note = Some(254),
            b"~~~" => cell.note = Some(253),
            [b'i', ..] => cell.instrument = word[1..].parse().unwrap(),
            [b'p', ..] => cell.period = word[1..].parse().unwrap(),
            [b'v', ..] => cell.volume = Some(hex(&word[1..])),
            [_, b'-' | b'#', octave] => {
                let step = "C-C#D-D#E-F-F#G-G#A-A#B-".find(&word[..2]).unwrap() / 2;
                let note = step + 12 * usize::from(octave - b'0');
                let octaves_off = (note / 12) as i32 - (note / 12).clamp(3, 5) as i32;
                let period = f64::from(AMIGA_PERIODS[(note / 12).clamp(3, 5) - 3][step]) / 2_f64.powi(octaves_off);
                (cell.note, cell.period) = (Some(note as u8), period.round() as u16);
            }
            _ => cell.effect = Some((u8::from_str_radix(&word[..1], 36).unwrap(), hex(&word[1..]))),
        }
    }
    cell
}

fn parse_pattern(text: &str) -> Vec<Row> {
    let rows = text.split(';').flat_map(|row| match row.trim().strip_prefix('*') {
        Some(count) => vec![Row::default(); count.parse().unwrap()],
        None => vec![std::array::from_fn(|channel| parse_cell(row.split('|').nth(channel).unwrap_or("")))],
    });
    rows.collect()
}

/// A bit for each field that is there.
fn mask_of(fields: &[Option<Vec<u8>>]) -> u8 {
    (0..).zip(fields).map(|(bit, field)| u8::from(field.is_some()) << bit).sum()
}

impl Sample {
    fn bytes(&self) -> Vec<u8> {
        self.data.iter().map(|&value| value as u8).collect()
    }

    fn rate(&self) -> u32 {
        (8363.0 * (f64::from(self.finetune) / 96.0 + f64::from(self.transpose) / 12.0).exp2()) as u32
    }

    fn extent(&self) -> Vec<u8> {
        let (start, end) = self.repeat.unwrap_or_default();
        longs(&[self.data.len() as u32, start, end])
    }
}

impl Module {
    pub fn new(format: Format, text: &str) -> Self {
        let patterns: Vec<_> = text.split('/').map(parse_pattern).collect();
        let (orders, flags) = ((0..patterns.len() as u8).collect(), [0, 0, 1, 13][format as usize]);
        let (samples, instruments) = (samples(), instruments());
        Self { format, patterns, orders, samples, instruments, flags, is_early_xm: false, is_for_gravis: false }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub fn file(&self) -> Vec<u8> {
        [Self::protracker, Self::s3m, Self::xm, Self::it][self.format as usize](self).0
    }

    /// Patterns of 64 rows, in which this effect on the last channel ends those that were shorter.
    fn full_patterns(&self, break_effect: u8) -> Vec<Vec<Row>> {
        let mut patterns = self.patterns.clone();
        for rows in patterns.iter_mut().filter(|rows| rows.len() < 64) {
            let last = rows.last_mut().unwrap();
            if !last.iter().any(|cell| cell.effect.is_some_and(|(effect, _)| [11, break_effect].contains(&effect))) {
                last[CHANNELS - 1].effect = Some((break_effect, 0));
            }
            rows.resize(64, Row::default());
        }
        patterns
    }

    fn protracker(&self) -> Bytes {
        let mut file = bytes(b"Tune");
        for index in 0..31 {
            let sample = self.samples.get(index).cloned().unwrap_or_default();
            let ((start, end), halved) =
                (sample.repeat.unwrap_or((0, 2)), |count: u32| (count as u16 / 2).to_be_bytes());
            file = file
                .at(42 + 30 * index, halved(sample.data.len() as u32))
                .then([sample.finetune as u8 & 15, sample.volume]);
            file = file.then(halved(start)).then(halved(end - start));
        }
        file = file.then([self.orders.len() as u8, 127]).then(&self.orders).at(1080, b"M.K.");
        for cell in self.full_patterns(13).iter().flatten().flatten() {
            let ([high, low], (effect, value)) = (cell.period.to_be_bytes(), cell.effect.unwrap_or_default());
            file = file.then([high | cell.instrument & 16, low, cell.instrument << 4 | effect, value]);
        }
        self.samples.iter().fold(file, |file, sample| file.then(sample.bytes()))
    }

    fn s3m(&self) -> Bytes {
        let orders = bytes(vec![255; self.orders.len() / 2 * 2 + 2]).at(0, &self.orders).0;
        let counts = [orders.len(), self.samples.len(), self.patterns.len()].map(|count| count as u16);
        let mut file = bytes(b"Tune").at(28, [0x1A, 16]).at(32, words(&counts)).then(words(&[self.flags, 0x1320, 2]));
        file = file
            .then(b"SCRM")
            .then([64, 6, 125, 0xB0, 16])
            .at(64, [255; 32])
            .at(64, [0, 8, 1, 9])
            .then(&orders)
            .up_to(512);
        let mut parts = Vec::new();
        for (index, sample) in (1..).zip(&self.samples) {
            let head = bytes([(!sample.data.is_empty()).into()]).at(16, sample.extent());
            let head = head.then([sample.volume, 0, 0, sample.repeat.is_some().into()]).then(longs(&[sample.rate()]));
            let head = head.at(40, words(&[if self.is_for_gravis { 200 * index } else { 1 }])).at(76, b"SCRS");
            parts.push(head.then(sample.bytes().iter().map(|byte| byte ^ 128).collect::<Vec<_>>()));
        }
        for rows in self.full_patterns(12) {
            let mut body = Bytes::default();
            for row in rows {
                for (channel, cell) in (0..).zip(row) {
                    let note = cell.note.map_or(255, |note| if note > 250 { 254 } else { note / 12 * 16 + note % 12 });
                    let fields = [
                        (cell.note.is_some() || cell.instrument > 0).then(|| vec![note, cell.instrument]),
                        cell.volume.map(|volume| vec![volume]),
                        cell.effect.map(|(letter, value)| vec![letter - 9, value]),
                    ];
                    if fields.iter().any(Option::is_some) {
                        body = body
                            .then([channel | mask_of(&fields) << 5])
                            .then(fields.map(Option::unwrap_or_default).concat());
                    }
                }
                body = body.then([0]);
            }
            parts.push(bytes(words(&[body.0.len() as u16 + 2])).then(body));
        }
        for (index, mut part) in parts.into_iter().enumerate() {
            let paragraph = file.0.len().div_ceil(16) as u16;
            if index < self.samples.len() {
                part = part.at(14, words(&[paragraph + 5]));
            }
            file = file.at(96 + orders.len() + 2 * index, words(&[paragraph])).at(16 * usize::from(paragraph), part);
        }
        file
    }

    fn xm(&self) -> Bytes {
        let counts =
            [self.orders.len(), 0, CHANNELS, self.patterns.len(), self.instruments.len()].map(|count| count as u16);
        let head = bytes(b"Extended Module: Tune                \x1AFastTracker v2.00   ")
            .then([4 - u8::from(self.is_early_xm), 1]);
        let head = head
            .then(longs(&[276]))
            .then(words(&counts))
            .then(words(&[self.flags, 6, 125]))
            .then(&self.orders)
            .up_to(336);
        let mut patterns = Bytes::default();
        for rows in &self.patterns {
            patterns =
                patterns.then([9, 0, 0, 0, 0]).then(words(&[rows.len() as u16, (5 * CHANNELS * rows.len()) as u16]));
            for cell in rows.iter().flatten() {
                let (note, (effect, value)) =
                    (cell.note.map_or(0, |note| note.min(96) + 1), cell.effect.unwrap_or_default());
                patterns = patterns.then([note, cell.instrument, cell.volume.unwrap_or(0), effect, value]);
            }
        }
        let (heads, sounds): (Vec<_>, Vec<_>) = self.instruments.iter().map(|each| self.xm_instrument(each)).unzip();
        if self.is_early_xm {
            return head.then(heads.concat()).then(patterns).then(sounds.concat());
        }
        heads.iter().zip(sounds).fold(head.then(patterns), |file, (head, sound)| file.then(head).then(sound))
    }

    /// Its headers, and its samples.
    fn xm_instrument(&self, instrument: &Instrument) -> (Vec<u8>, Vec<u8>) {
        let mut numbers = instrument.samples.to_vec();
        numbers.dedup();
        let samples: Vec<_> = numbers
            .iter()
            .map(|&number| &self.samples[usize::from(number).checked_sub(1).unwrap_or(EMPTY_SAMPLE)])
            .collect();
        let mut head = bytes(longs(&[263])).then([b' '; 22]).at(27, words(&[samples.len() as u16, 40]));
        head = head.at(33 + 60, [numbers.len() as u8 - 1; 36]);
        for (which, Envelope { points, sustain, repeat, .. }) in instrument.envelopes[..2].iter().enumerate() {
            let flags =
                u8::from(!points.is_empty()) | u8::from(sustain.is_some()) << 1 | u8::from(repeat.is_some()) << 2;
            let stored: Vec<_> = points.iter().flat_map(|&(tick, value)| [tick, value.into()]).collect();
            head = head
                .at(129 + 48 * which, words(&stored))
                .at(225 + which, [points.len() as u8])
                .at(233 + which, [flags]);
            head = head.at(227 + 3 * which, [sustain.unwrap_or(0)]).at(228 + 3 * which, repeat.unwrap_or_default());
        }
        head = head.at(235, samples[0].vibrato).then(words(&[32 * instrument.fade])).up_to(263);
        let mut sound = Vec::new();
        for sample in samples {
            let ((start, end), data) = (sample.repeat.unwrap_or_default(), sample.bytes());
            let (kind, pan) = (u8::from(end > 0) << u8::from(sample.is_bidirectional), 4 * sample.pan.unwrap_or(32));
            head = head.then(longs(&[data.len() as u32, start, end - start]));
            head = head
                .then([sample.volume, (16 * sample.finetune) as u8, kind, pan, sample.transpose as u8, 0])
                .then([b' '; 22]);
            sound.extend([0].iter().chain(&data).zip(&data).map(|(before, value)| value.wrapping_sub(*before)));
        }
        (head.0, sound)
    }

    fn it(&self) -> Bytes {
        let instruments = if self.flags & 4 == 0 { &[] } else { &self.instruments[..] };
        let counts = [self.orders.len() + 1, instruments.len(), self.samples.len(), self.patterns.len()]
            .map(|count| count as u16);
        let mut file =
            bytes(b"IMPMTune").at(30, [4, 16]).then(words(&counts)).then(words(&[0x214, 0x214, self.flags, 4]));
        file = file.then([128, 48, 6, 125, 128]).at(64, [32; 64]).then([64; 64]).then(&self.orders).then([255]);
        let (table, mut parts) = (file.0.len(), instruments.iter().map(it_instrument).collect::<Vec<_>>());
        file = file.up_to(1024);
        for sample in &self.samples {
            let flags = [
                (!sample.data.is_empty(), 1),
                (sample.repeat.is_some(), 16),
                (sample.sustain.is_some(), 32),
                (sample.is_bidirectional, 64),
            ];
            let flags = flags.iter().map(|&(is_set, bit)| u8::from(is_set) * bit).sum();
            let ([wave, sweep, depth, speed], (start, end)) = (sample.vibrato, sample.sustain.unwrap_or_default());
            let head =
                bytes(b"IMPS").at(17, [64, flags, sample.volume]).at(46, [1, sample.pan.map_or(32, |pan| pan | 128)]);
            parts.push(
                head.then(sample.extent())
                    .then(longs(&[sample.rate(), start, end, file.0.len() as u32]))
                    .then([speed, depth, sweep, wave]),
            );
            file = file.then(sample.bytes());
        }
        for rows in &self.patterns {
            let mut body = Vec::new();
            for row in rows {
                for (channel, cell) in (0x81..).zip(row) {
                    let note = cell.note.map(|note| {
                        vec![if note == 253 {
                            246
                        } else if note > 250 {
                            note
                        } else {
                            note + 12
                        }]
                    });
                    let instrument = (cell.instrument > 0).then(|| vec![cell.instrument]);
                    let effect = cell.effect.map(|(letter, value)| vec![letter - 9, value]);
                    let fields = [note, instrument, cell.volume.map(|byte| vec![byte]), effect];
                    body.extend([channel, mask_of(&fields)]);
                    body.extend(fields.into_iter().flatten().flatten());
                }
                body.push(0);
            }
            parts.push(bytes(words(&[body.len() as u16, rows.len() as u16, 0, 0])).then(body));
        }
        parts.into_iter().enumerate().fold(file, |file, (index, part)| {
            let offset = file.0.len() as u32;
            file.at(table + 4 * index, longs(&[offset])).then(part)
        })
    }
}

fn it_instrument(instrument: &Instrument) -> Bytes {
    let head = bytes(b"IMPI").at(17, instrument.actions).then(words(&[instrument.fade]));
    let mut head = head.then([instrument.pitch_pan, 60, 128, instrument.pan.unwrap_or(160)]);
    head = head.at(58, [instrument.cutoff.map_or(0, |cutoff| cutoff | 128), 0, 0, 255, 255, 255]);
    for note in 0..120 {
        head = head.then([(note + instrument.transpose).min(119), instrument.samples[usize::from(note >= 72)]]);
    }
    for (which, Envelope { points, sustain, repeat, carries }) in instrument.envelopes.iter().enumerate() {
        let flags = [
            (!points.is_empty(), 1),
            (repeat.is_some(), 2),
            (sustain.is_some(), 4),
            (*carries, 8),
            (which == 2 && instrument.filters, 128),
        ];
        head = head.at(
            304 + 82 * which,
            [flags.iter().map(|&(is_set, bit)| u8::from(is_set) * bit).sum(), points.len() as u8],
        );
        head = head.then(repeat.unwrap_or_default()).then([sustain.unwrap_or(0); 2]);
        for &(tick, value) in points {
            head = head.then([value.wrapping_sub(if which == 0 { 0 } else { 32 })]).then(words(&[tick]));
        }
    }
    head.up_to(554)
}
