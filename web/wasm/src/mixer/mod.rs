//! One mixer, and its sounds, tracks, groups and effects under numbers that JavaScript chooses.
//!
//! Commands take only floats, so that a list of them crosses to an audio worklet as one array. In settings, NaN
//! stands for one that was not given.

/// Exports functions that work on the [`Session`].
macro_rules! commands {
    ($($(#[$meta:meta])* fn $name:ident($session:ident $(, $argument:ident)*) $body:block)*) => {$(
        $(#[$meta])*
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: f64),*) -> bool {
            $crate::mixer::with_session(|$session| $body)
        }
    )*};
}

mod buses;
mod effects;
mod numbers;
mod output;
mod sounds;
mod tracks;

use std::{cell::RefCell, collections::HashMap};

use aulos::{
    Error, Quality, Result, SampleFormat, Spec,
    mixer::{Audio, Band, Group, Listener, Mixer},
};

use self::{effects::Inserted, sounds::Upload, tracks::Playing};
use crate::reply::succeeds;

struct Session {
    mixer: Mixer,
    rate: u32,
    /// The frame of the audio context at which the mixer's clock was 0.
    origin_frame: u64,
    uploads: Table<Upload>,
    sounds: Table<Audio>,
    tracks: Table<Playing>,
    groups: Table<Group>,
    effects: Table<Inserted>,
    /// Those of the next equalizer.
    bands: Vec<Band>,
    interleaved: Vec<f32>,
    planes: Vec<f32>,
}

thread_local! {
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

fn with_session(work: impl FnOnce(&mut Session) -> Result<()>) -> bool {
    let absent = || Error::InvalidState("there is no mixer".into());
    succeeds(|| SESSION.with_borrow_mut(|session| work(session.as_mut().ok_or_else(absent)?)))
}

#[unsafe(no_mangle)]
extern "C" fn mixer_create(rate: u32, channels: usize, quality: usize) -> bool {
    succeeds(|| {
        let mixer = Mixer::new(Spec::new(SampleFormat::F32, channels, rate)?);
        mixer.set_quality([Quality::Fast, Quality::Good, Quality::Best][quality]);
        mixer.set_listener(Some(Listener::default()))?;
        let block = vec![0.0; channels * output::MAX_BLOCK_FRAMES];
        SESSION.set(Some(Session {
            mixer,
            rate,
            origin_frame: 0,
            uploads: Table::new("sound"),
            sounds: Table::new("sound"),
            tracks: Table::new("track"),
            groups: Table::new("group"),
            effects: Table::new("effect"),
            bands: Vec::new(),
            interleaved: block.clone(),
            planes: block,
        }));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn mixer_track_count() -> usize {
    SESSION.with_borrow(|session| session.as_ref().map_or(0, |session| session.tracks.items.len()))
}

struct Table<T> {
    items: HashMap<u64, T>,
    kind: &'static str,
}

impl<T> Table<T> {
    fn new(kind: &'static str) -> Self {
        Self { items: HashMap::default(), kind }
    }

    fn find(&self, id: f64) -> Option<&T> {
        self.items.get(&(id as u64))
    }

    fn get(&self, id: f64) -> Result<&T> {
        self.find(id).ok_or_else(|| gone(self.kind))
    }

    fn get_mut(&mut self, id: f64) -> Result<&mut T> {
        self.items.get_mut(&(id as u64)).ok_or_else(|| gone(self.kind))
    }

    /// The number 0 stands for none.
    fn get_unless_zero(&self, id: f64) -> Result<Option<&T>> {
        (id != 0.0).then(|| self.get(id)).transpose()
    }

    fn insert(&mut self, id: f64, item: T) {
        self.items.insert(id as u64, item);
    }

    fn remove(&mut self, id: f64) -> Option<T> {
        self.items.remove(&(id as u64))
    }
}

fn gone(kind: &str) -> Error {
    Error::InvalidState(format!("the {kind} has been disposed of"))
}
