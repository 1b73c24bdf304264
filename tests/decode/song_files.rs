//! The smallest song in each of the formats that MikMod plays beside the usual four: one pattern that
//! starts a looped sine on the first channel, played twice.

use crate::module_files::{Format, Module};

const SINE_FRAMES: u32 = 1024;

/// Bytes that grow with zeros to wherever something is put.
#[derive(Default)]
pub struct Bytes(pub Vec<u8>);

impl Bytes {
    pub fn at(mut self, offset: usize, bytes: impl AsRef<[u8]>) -> Self {
        let end = offset + bytes.as_ref().len();
        self.0.resize(self.0.len().max(end), 0);
        self.0[offset..end].copy_from_slice(bytes.as_ref());
        self
    }

    pub fn then(self, bytes: impl AsRef<[u8]>) -> Self {
        let end = self.0.len();
        self.at(end, bytes)
    }

    pub fn up_to(self, size: usize) -> Self {
        self.at(size, [])
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

pub fn bytes(start: impl AsRef<[u8]>) -> Bytes {
    Bytes::default().then(start)
}

pub fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn longs(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Periods of 32 frames, around 0 or around 128.
fn sine(middle: u8) -> Vec<u8> {
    let value = |index: u32| (100.0 * (f64::from(index) * std::f64::consts::PI / 16.0).sin()).round() as i8 as u8;
    (0..SINE_FRAMES).map(|index| value(index).wrapping_add(middle)).collect()
}

/// The length, the start of the loop, and its end.
fn extent() -> Vec<u8> {
    longs(&[SINE_FRAMES, 0, SINE_FRAMES])
}

fn composer_669() -> Bytes {
    let head = bytes(b"ifTune").at(110, [1, 1, 0]).then([0xFF; 128]).at(113, [0, 0]).at(241, [4]).at(369, [63]);
    head.at(510, extent()).then(bytes([0xFF, 0, 0xFF].repeat(512)).at(0, [24 << 2, 15])).then(sine(128))
}

fn asylum() -> Bytes {
    let head = bytes(b"ASYLUM Music Format V1.0").at(32, [6, 125, 1, 1, 2]).at(317, [64]).at(319, extent());
    head.at(294 + 64 * 37, bytes([48, 1]).up_to(2048)).then(sine(0))
}

fn dsmi() -> Bytes {
    let head = bytes(b"AMF\x0ETune").at(36, [1, 2, 1, 0, 1]).at(73, [125, 6]).then(words(&[64, 1, 64, 1]));
    let sample =
        bytes([1]).at(46, longs(&[1, SINE_FRAMES])).then(words(&[8363])).then([64]).then(longs(&[0, SINE_FRAMES]));
    head.then(sample).then(words(&[1])).then([3, 0, 0, 0, 0x80, 0, 0, 60, 64, 0xFF, 0xFF, 0xFF]).then(sine(128))
}

fn dsm() -> Bytes {
    let chunk = |id: &[u8], body: Bytes| bytes(id).then(longs(&[body.0.len() as u32])).then(body);
    let song = bytes(b"Tune").at(36, words(&[2, 1, 1, 4])).then([64, 48, 6, 125, 64]).up_to(192);
    let sample = Bytes::default().at(13, [3, 0, 64]).then(extent()).at(32, longs(&[8363])).at(64, sine(0));
    let pattern = bytes([69, 0, 0xC0, 49, 1]).up_to(69);
    chunk(b"RIFF", bytes(b"DSMF").then(chunk(b"SONG", song)).then(chunk(b"INST", sample)).then(chunk(b"PATT", pattern)))
}

fn farandole() -> Bytes {
    let head = bytes(b"FAR\xFETune")
        .at(44, b"\r\n\x1A")
        .then(words(&[869]))
        .then([0x10])
        .then([1; 16])
        .at(75, [4])
        .then([8; 16]);
    let sample =
        Bytes::default().at(32, longs(&[SINE_FRAMES])).then([0, 15]).then(longs(&[0, SINE_FRAMES])).then([0, 8]);
    let pattern = bytes([62, 4, 25, 0, 16]).up_to(4098);
    head.at(354, [1, 2, 0]).then(words(&[4098])).at(869, pattern).then(bytes([1]).up_to(8)).then(sample).then(sine(0))
}

fn gdm() -> Bytes {
    let head =
        bytes(b"GDM\xFETune").at(68, b"\r\n\x1AGMFS\x01").at(81, [255; 32]).at(81, [8; 4]).at(113, [64, 6, 125, 3]);
    let places = bytes(longs(&[157])).then([1]).then(longs(&[159])).then([0]).then(longs(&[228, 290]));
    let sample = Bytes::default().at(45, extent()).then([5]).then(words(&[8363])).then([255, 255]);
    head.at(118, places).at(159, [69, 0, 0x20, 0x41, 1]).at(228, sample).at(290, sine(128))
}

fn imf() -> Bytes {
    let head = bytes(b"Tune").at(32, words(&[2, 1, 1])).at(48, [6, 125, 64, 48]).at(60, b"IM10");
    let channels = (0..32).flat_map(|index| Bytes::default().at(14, [128, if index < 4 { 0 } else { 2 }]).0);
    let sample = Bytes::default().at(16, extent()).then(longs(&[8363])).then([64, 128]).at(48, [1]).at(60, b"IS10");
    let head = head.then(channels.collect::<Vec<_>>()).at(832, bytes([71, 0, 64, 0, 0x20, 0x40, 1]).up_to(71));
    head.then(Bytes::default().at(378, b"\x01\0II10")).then(sample).then(sine(0))
}

fn med() -> Bytes {
    let song =
        bytes([0, 0, 2, 0, 0, 0, 64]).at(504, [0, 1, 0, 2]).at(764, [0, 33, 0, 0, 0, 6]).then([64; 17]).then([1]);
    let numbers = |values: &[u32]| values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>();
    let head = bytes(b"MMD0").then(numbers(&[2648, 52, 0, 840, 0, 844])).at(52, song).then(numbers(&[848, 1618]));
    head.then([4, 63, 13, 0x10]).at(1618, numbers(&[SINE_FRAMES])).then([0, 0]).then(sine(0))
}

fn mtm() -> Bytes {
    let head = bytes(b"MTM\x10Tune").at(24, [1, 0, 0, 1, 0, 0, 1, 0, 64, 4, 8]).at(88, extent()).then([0, 64, 0]);
    head.then([0; 128]).then(bytes([24 << 2, 0x10]).up_to(192)).then(bytes([1]).up_to(64)).then(sine(128))
}

fn oktalyzer() -> Bytes {
    let chunks = [
        (b"CMOD", vec![0; 8]),
        (b"SAMP", Bytes::default().at(20, [0, 0, 4, 0, 0, 0, 2, 0, 0, 64, 0, 1]).up_to(36 * 32).0),
        (b"SPEE", vec![0, 6]),
        (b"SLEN", vec![0, 1]),
        (b"PLEN", vec![0, 2]),
        (b"PATT", vec![0; 128]),
        (b"PBOD", bytes([0, 64, 13]).up_to(1026).0),
        (b"SBOD", sine(0)),
    ];
    chunks
        .into_iter()
        .fold(bytes(b"OKTASONG"), |file, (id, body)| file.then(id).then((body.len() as u32).to_be_bytes()).then(body))
}

fn stm() -> Bytes {
    let head =
        bytes(b"Tune").at(20, b"!Scream!\x1A\x02\x02\x15\x60\x01\x40").at(62, words(&[137, 1024, 0, 1024, 64, 8448]));
    let pattern = bytes([0xFF, 1, 0x80, 0].repeat(256)).at(0, [0x20, 9]);
    head.at(1040, [99; 128]).at(1040, [0, 0]).then(pattern).then(sine(0))
}

fn stx() -> Bytes {
    let head = bytes(b"Tune").at(20, b"!Scream!").then(words(&[0x1A, 0, 4, 5, 6])).at(42, [64, 0x60, 1]);
    let sample =
        bytes([1]).at(14, words(&[20])).then(extent()).then([64, 0, 0, 1]).then(longs(&[8363])).at(76, b"SCRS");
    let head = head.at(48, words(&[1, 1, 2])).at(60, b"SCRM").then(words(&[15])).at(80, words(&[10]));
    head.at(160, sample).at(240, [0x20, 0x40, 1]).at(320, sine(0))
}

fn ultra() -> Bytes {
    let sample =
        Bytes::default().at(44, longs(&[0, SINE_FRAMES, 0, SINE_FRAMES])).then([255, 8]).then(words(&[8363, 0]));
    let head = bytes(b"MAS_UTrack_V004Tune").at(47, [0, 1]).then(sample).then(bytes([255; 256]).at(0, [0, 0]));
    head.then([0, 0, 7]).then([25, 1, 0, 0, 0, 0xFC, 63, 0, 0, 0, 0, 0]).then(sine(0))
}

fn usual(format: Format) -> Module {
    Module::new(format, "C-4 i1; *63").with(|song| song.orders = vec![0, 0])
}

/// A package of Unreal, whose one object is an S3M.
fn unreal() -> Bytes {
    let song = usual(Format::S3m).file();
    let index = |value: usize| [value as u8 & 63 | 64, (value >> 6) as u8 | 128, (value >> 13) as u8];
    let names = ["s3m", "None", "Music", "Core"].map(|name| bytes(name).then([0; 5]).0).concat();
    let head = bytes(longs(&[0x9E2A_83C1, 61, 1, 4, 64, 1, 120, 1, 110])).at(64, names).at(110, [3, 3, 0, 0, 0, 0, 2]);
    let export = bytes([0x81]).at(6, [2]).at(11, index(song.len() + 5)).then(index(160));
    head.at(120, export).at(160, [1, 0]).then(index(song.len())).then(song)
}

/// With the name that a decoder gives each format.
pub fn songs() -> Vec<(&'static str, Vec<u8>)> {
    let early_xm = bytes(usual(Format::Xm).with(|song| song.is_early_xm = true).file());
    let songs = [
        ("669", composer_669()),
        ("AMF", asylum()),
        ("AMF", dsmi()),
        ("DSM", dsm()),
        ("FAR", farandole()),
        ("GDM", gdm()),
        ("IMF", imf()),
        ("MED", med()),
        ("MTM", mtm()),
        ("OKT", oktalyzer()),
        ("STM", stm()),
        ("STX", stx()),
        ("ULT", ultra()),
        ("UMX", unreal()),
        ("XM", early_xm),
        ("MODULE", soundfx()),
    ];
    songs.into_iter().map(|(name, file)| (name, file.0)).collect()
}

/// One of the many formats that only libxmp recognises.
fn soundfx() -> Bytes {
    let head = bytes(SINE_FRAMES.to_be_bytes())
        .at(60, b"SONG")
        .then(14_565_u16.to_be_bytes())
        .at(102, [2, 0, 0, 64, 0, 0, 2, 0]);
    head.at(530, [2]).at(660, bytes([1, 0xAC, 0x10]).up_to(1024)).then(sine(0))
}
