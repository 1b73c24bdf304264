//! A driver whose devices come, go and move a period only when they are told to.

use std::{
    sync::Arc,
    thread::{self, Thread},
    time::Duration,
};

use parking_lot::{Condvar, Mutex};

use super::{
    Direction, Driver, Endpoint, Grant, Opened, Opener, Period, Port, Recipe, Request, Scan, SpecRange, Telemetry, Wait,
};
use crate::error::{Result, fail};

pub(crate) const NAME: &str = "manual";

/// The devices, shared by the driver and whoever steps it.
#[derive(Clone, Default)]
pub(crate) struct Rack(Arc<Mutex<Vec<Slot>>>);

struct Slot {
    endpoint: Endpoint,
    handshake: Option<Arc<Handshake>>,
}

#[derive(Default)]
struct Handshake {
    /// Held for a whole step, so that two threads cannot mix their periods up.
    turn: Mutex<()>,
    state: Mutex<State>,
    answered: Condvar,
}

#[derive(Default)]
struct State {
    period: Vec<u8>,
    asked: bool,
    closed: bool,
    mixer: Option<Thread>,
}

impl Rack {
    pub fn recipe(&self) -> Recipe {
        let rack = self.clone();
        Recipe { name: NAME, start: Arc::new(move |_| Ok(Box::new(rack.clone()))) }
    }

    pub fn add(&self, endpoint: Endpoint) -> Result<()> {
        let mut slots = self.0.lock();
        if slots.iter().any(|slot| slot.endpoint.is_same_device(&endpoint)) {
            fail!(InvalidArgument, "there is already a {} device named {:?}", endpoint.direction, endpoint.key);
        }
        slots.push(Slot { endpoint, handshake: None });
        Ok(())
    }

    pub fn remove(&self, endpoint: &Endpoint) {
        self.0.lock().retain(|slot| !slot.endpoint.is_same_device(endpoint));
    }

    pub fn make_default(&self, endpoint: &Endpoint) {
        for slot in self.0.lock().iter_mut().filter(|slot| slot.endpoint.direction == endpoint.direction) {
            slot.endpoint.is_default = slot.endpoint.is_same_device(endpoint);
        }
    }

    /// Has the device's mixer thread fill or take one period. Does nothing if the device is not open.
    pub fn step(&self, endpoint: &Endpoint, period: &mut [u8]) {
        let slots = self.0.lock();
        let slot = slots.iter().find(|slot| slot.endpoint.is_same_device(endpoint));
        let Some(handshake) = slot.and_then(|slot| slot.handshake.clone()) else { return };
        drop(slots);
        let _turn = handshake.turn.lock();
        let mut state = handshake.state.lock();
        state.period.copy_from_slice(period);
        state.asked = true;
        state.mixer.iter().for_each(Thread::unpark);
        handshake.answered.wait_while(&mut state, |state| state.asked && !state.closed);
        if endpoint.direction == Direction::Playback {
            period.copy_from_slice(&state.period);
        }
    }
}

impl Driver for Rack {
    fn scan(&mut self) -> Result<Scan> {
        // Whoever changes the rack asks for a scan.
        Ok(Scan::watched(self.0.lock().iter().map(|slot| slot.endpoint.clone()).collect()))
    }

    fn opener(&mut self, endpoint: Endpoint, _: Request) -> Result<Opener> {
        let mut slots = self.0.lock();
        let Some(slot) = slots.iter_mut().find(|slot| slot.endpoint.is_same_device(&endpoint)) else {
            return Err(endpoint.gone());
        };
        let Endpoint { spec, period_frames, .. } = endpoint;
        let handshake = slot.handshake.insert(Arc::default()).clone();
        handshake.state.lock().period.resize(period_frames * spec.frame_bytes(), 0);
        Ok(Box::new(move |telemetry| {
            let port =
                Box::new(ManualPort { handshake, telemetry: telemetry.clone(), period_frames, answering: false });
            Ok(Opened { grant: Grant { spec, period_frames, port }, keep: None })
        }))
    }

    fn formats(&mut self, Endpoint { spec, .. }: &Endpoint) -> Result<Vec<SpecRange>> {
        let (format, channels, rate) = (spec.format(), spec.channels(), spec.rate());
        Ok(vec![SpecRange { format, channels, min_rate: rate, max_rate: rate }])
    }
}

struct ManualPort {
    handshake: Arc<Handshake>,
    telemetry: Arc<Telemetry>,
    period_frames: usize,
    answering: bool,
}

impl ManualPort {
    fn count_period(&mut self) {
        self.telemetry.set_transferred(self.telemetry.transferred() + self.period_frames as u64);
        self.answering = true;
    }
}

impl Port for ManualPort {
    fn raise_priority(&self) -> bool {
        false
    }

    fn wait(&mut self, timeout: Duration) -> Wait {
        let mut state = self.handshake.state.lock();
        state.mixer.get_or_insert_with(thread::current);
        // Only now has the mixer thread done all that goes with the last period.
        if std::mem::take(&mut self.answering) {
            state.asked = false;
            self.handshake.answered.notify_one();
        }
        if state.asked {
            return Wait::Ready(None);
        }
        drop(state);
        thread::park_timeout(timeout);
        Wait::NotYet
    }

    fn play(&mut self, bytes: &[u8], _: Period) {
        self.handshake.state.lock().period.copy_from_slice(bytes);
        self.count_period();
    }

    fn record(&mut self, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.handshake.state.lock().period);
        self.count_period();
    }
}

impl Drop for ManualPort {
    fn drop(&mut self) {
        self.handshake.state.lock().closed = true;
        self.handshake.answered.notify_one();
    }
}
