//! A song as all four formats are loaded.

pub(super) const MAX_CHANNELS: usize = 64;
/// The notes that an instrument can play. Note 60 plays a sample at its own rate.
pub(super) const NOTES: usize = 120;
/// Pans run from 0 at the left to twice this at the right.
pub(super) const CENTRE: i32 = 128;

/// The tracker whose rules apply.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Mod,
    S3m,
    Xm,
    It,
}

impl Kind {
    /// Whether one effect holds both the coarse and the fine slides, as in Scream Tracker.
    pub fn is_scream(self) -> bool {
        matches!(self, Self::S3m | Self::It)
    }
}

#[derive(Default)]
pub(super) struct Song {
    pub kind: Kind,
    pub title: String,
    pub message: String,
    pub orders: Vec<Order>,
    pub restart_order: usize,
    pub patterns: Vec<Pattern>,
    pub instruments: Vec<Instrument>,
    pub samples: Vec<Sample>,
    pub channels: Vec<ChannelSetup>,
    pub speed: u32,
    pub tempo: u32,
    /// From 0 to 128.
    pub global_volume: i32,
    /// What a sample at full volume is scaled by, before it is panned.
    pub gain: f32,
    /// From 0 for mono to 1.
    pub separation: f32,
    /// Whether slides move the pitch in fractions of a semitone, and not the Amiga's period.
    pub linear_slides: bool,
    /// Whether slides stop at the ends of the Amiga's three octaves.
    pub amiga_limits: bool,
    /// Whether a MOD can have been made on an Amiga, and is played with ProTracker's habits.
    pub is_protracker: bool,
    /// Whether a MOD's tempos are speeds, and whether they may be.
    pub lacks_tempo: bool,
    pub may_lack_tempo: bool,
    /// Whether an S3M was made with a Gravis sound card, and not a Sound Blaster.
    pub is_for_gravis: bool,
    /// Whether an IT has instruments, and not bare samples.
    pub has_instruments: bool,
    /// Whether volume slides also act on a row's first tick.
    pub fast_slides: bool,
    /// Impulse Tracker's "old effects" and "compatible Gxx".
    pub old_effects: bool,
    pub compatible_glide: bool,
    /// Whether the file ends inside its patterns or samples.
    pub cut_off: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Pattern(usize),
    Skip,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct ChannelSetup {
    pub pan: i32,
    pub surround: bool,
    /// From 0 to 64, as are the volumes of notes.
    pub volume: i32,
    pub enabled: bool,
}

impl ChannelSetup {
    pub fn at(pan: i32) -> Self {
        Self { pan, surround: false, volume: 64, enabled: true }
    }
}

/// Each row holds the channels that have something in it.
pub(super) type Pattern = Vec<Vec<(u8, Cell)>>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Cell {
    pub note: Note,
    /// Counted from 1; 0 is none.
    pub instrument: u8,
    /// The volume column, and then the effect column.
    pub commands: [Command; 2],
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Note {
    #[default]
    None,
    Play(u8),
    /// A MOD gives the Amiga's period.
    Period(u16),
    Off,
    Cut,
    Fade,
}

pub(super) type Command = (Effect, u8);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Effect {
    #[default]
    None,
    Speed,
    Tempo,
    Jump,
    Break,
    Arpeggio,
    PitchUp,
    PitchDown,
    FinePitchUp,
    FinePitchDown,
    FinestPitchUp,
    FinestPitchDown,
    /// Slides towards the note, which is not struck.
    Glide,
    GlideAndVolumeSlide,
    Vibrato,
    FineVibrato,
    VibratoSpeed,
    VibratoAndVolumeSlide,
    Volume,
    VolumeSlide,
    VolumeUp,
    VolumeDown,
    FineVolumeUp,
    FineVolumeDown,
    Tremolo,
    Tremor,
    ChannelVolume,
    ChannelVolumeSlide,
    GlobalVolume,
    GlobalVolumeSlide,
    Pan,
    PanSlide,
    /// What FastTracker makes of a slide to the left by 0.
    SlideToLeft,
    Panbrello,
    Offset,
    Retrigger,
    /// Counts ticks within the row and leaves the volume alone.
    PlainRetrigger,
    KeyOff,
    EnvelopePosition,
    Filter,
    InvertLoop,
    /// Scream Tracker's S, whose high digit is one of [`special`].
    Special,
}

pub(super) mod special {
    pub const GLISSANDO: u8 = 0x1;
    pub const FINETUNE: u8 = 0x2;
    pub const VIBRATO_WAVE: u8 = 0x3;
    pub const TREMOLO_WAVE: u8 = 0x4;
    pub const PANBRELLO_WAVE: u8 = 0x5;
    pub const EXTRA_TICKS: u8 = 0x6;
    pub const INSTRUMENT: u8 = 0x7;
    pub const PAN: u8 = 0x8;
    pub const SURROUND: u8 = 0x9;
    pub const HIGH_OFFSET: u8 = 0xA;
    pub const LOOP: u8 = 0xB;
    pub const CUT: u8 = 0xC;
    pub const DELAY: u8 = 0xD;
    pub const REPEAT_ROW: u8 = 0xE;
}

impl Cell {
    /// The low digit, if the effect is this one of [`special`].
    pub fn special(&self, which: u8) -> Option<u8> {
        let (effect, value) = self.commands[1];
        (effect == Effect::Special && value >> 4 == which).then_some(value & 15)
    }
}

/// What becomes of a note when another takes its channel.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Action {
    #[default]
    Cut,
    Continue,
    Off,
    Fade,
}

/// What a new note must share with an old one of its instrument to count as the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Duplicate {
    Note,
    Sample,
    Instrument,
}

#[derive(Clone, Default)]
pub(super) struct Instrument {
    /// For each note, the note that sounds and its sample.
    pub keys: Vec<(u8, Option<u16>)>,
    /// Volume from 0 to 64, and pan and pitch from -32 to 32.
    pub envelopes: [Envelope; 3],
    pub pitch_envelope_filters: bool,
    /// Taken from 65,536 on each tick of a fade.
    pub fade_step: i32,
    pub gain: f32,
    pub pan: Option<i32>,
    /// How far the pan moves for two semitones, and from which note.
    pub pitch_pan: (i32, i32),
    /// How far chance may move the volume, in hundredths, and the pan.
    pub volume_swing: i32,
    pub pan_swing: i32,
    pub action: Action,
    pub duplicate: Option<(Duplicate, Action)>,
    pub cutoff: Option<u8>,
    pub resonance: Option<u8>,
}

impl Instrument {
    /// Plays one sample on every note.
    pub fn of_sample(sample: usize) -> Self {
        Self { keys: (0..NOTES as u8).map(|note| (note, Some(sample as u16))).collect(), gain: 1.0, ..Self::default() }
    }
}

#[derive(Clone, Default)]
pub(super) struct Envelope {
    pub enabled: bool,
    /// Ticks, in order, and values.
    pub points: Vec<(u32, f32)>,
    /// Each is a first and a last tick.
    pub repeat: Option<(u32, u32)>,
    pub sustain: Option<(u32, u32)>,
    /// Whether a new note goes on from where the last one was.
    pub carries: bool,
}

#[derive(Clone, Default)]
pub(super) struct Sample {
    /// One for mono and two for stereo. They run on past `frames`, down to silence.
    pub planes: Vec<Vec<i16>>,
    pub frames: usize,
    pub repeat: Option<SampleLoop>,
    pub sustain: Option<SampleLoop>,
    /// The rate of note 60, and the semitones that are added to every note.
    pub rate: f64,
    pub transpose: f64,
    pub finetune: f64,
    pub volume: i32,
    pub gain: f32,
    pub pan: Option<i32>,
    pub vibrato: AutoVibrato,
}

#[derive(Clone, Copy)]
pub(super) struct SampleLoop {
    pub start: usize,
    pub end: usize,
    /// The frames after which it repeats, which are more than its length if it also runs backwards.
    pub period: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct AutoVibrato {
    pub wave: Wave,
    pub speed: u8,
    /// In 64ths of a semitone, and how much of that is gained on each tick.
    pub depth: f32,
    pub sweep: f32,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Wave {
    #[default]
    Sine,
    /// From 1 down to -1.
    RampDown,
    Square,
    /// A square that is never below 0.
    Pulse,
    Random,
    /// Ramps that begin at 0.
    Rising,
    Falling,
}

impl Wave {
    /// As Impulse Tracker has them.
    pub fn numbered(number: u8) -> Self {
        [Self::Sine, Self::RampDown, Self::Pulse, Self::Random][usize::from(number & 3)]
    }

    /// From -1 to 1, over 256 steps.
    pub fn at(self, phase: u8, chance: &mut Chance) -> f32 {
        let turn = f32::from(phase) / 256.0;
        match self {
            Self::Sine => (turn * std::f32::consts::TAU).sin(),
            Self::RampDown => 1.0 - 2.0 * turn,
            Self::Rising => f32::from(phase as i8) / 128.0,
            Self::Falling => f32::from(phase as i8) / -128.0,
            Self::Pulse => f32::from(!phase >> 7),
            Self::Square => 1.0 - 2.0 * f32::from(phase >> 7),
            Self::Random => chance.next(),
        }
    }
}

/// Random numbers that are the same on every playing, so that seeking is exact.
#[derive(Clone, Copy, Default)]
pub(super) struct Chance(u32);

impl Chance {
    /// From -1 to 1.
    pub fn next(&mut self) -> f32 {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        self.0 as i32 as f32 / -(i32::MIN as f32)
    }
}
