//! [`Track`]: a program's handle to one of a mixer's tracks.

mod callbacks;
mod input;
mod sound;
mod transport;

use std::{fmt, sync::Arc};

use super::{
    Mixer,
    root::destroyed,
    state::Context,
    strip::{Role, Strip, StripId},
};
use crate::error::Result;

/// Plays one sound at a time, with a gain, pitch and place of its own.
///
/// Clones are the same track. It is destroyed when the last of them is dropped, by
/// [`destroy`](Self::destroy), or with its mixer. After that, methods that can fail do, and the
/// others act as on a stopped track with no input.
#[derive(Clone)]
pub struct Track(pub(super) Arc<Handle>);

pub(super) struct Handle {
    mixer: Mixer,
    id: StripId,
    /// The pointer by which C knows the track.
    #[cfg(feature = "capi")]
    label: std::sync::atomic::AtomicUsize,
}

/// Whether a track is being heard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrackState {
    /// It has not been played, or has ended or been stopped.
    Stopped,
    /// It is being mixed, or is waiting for its start or for its input.
    Playing,
    /// It keeps its place until it is resumed.
    Paused,
}

impl Mixer {
    /// Makes a track that is stopped and has no input.
    pub fn create_track(&self) -> Result<Track> {
        self.edit_open(|state| {
            state.reserve_strips(1)?;
            let track = Track(Arc::new_cyclic(|handle| Handle {
                mixer: self.alias(),
                id: state.strips.insert_with_key(|id| Strip::new(id, Role::Track, handle.clone())),
                #[cfg(feature = "capi")]
                label: Default::default(),
            }));
            state.strips[track.id()].spatial.ears = state.headphones.track_ears();
            Ok(track)
        })?
    }
}

impl Track {
    /// The mixer that made it.
    pub fn mixer(&self) -> &Mixer {
        &self.0.mixer
    }

    /// Silences the track and lets go of its input and callbacks, whatever clones there are. Its
    /// stopped callback does not run.
    ///
    /// From then on its callbacks are not running, unless this call came from one of them. It does
    /// not wait for those of other tracks.
    pub fn destroy(&self) {
        self.0.destroy();
    }

    #[cfg(feature = "capi")]
    pub(crate) fn label(&self) -> &std::sync::atomic::AtomicUsize {
        &self.0.label
    }

    pub(super) fn id(&self) -> StripId {
        self.0.id
    }

    /// Gives `None` if the track has been destroyed.
    pub(super) fn with<R>(&self, change: impl FnOnce(&mut Strip, &mut Context) -> R) -> Option<R> {
        // What a refused change has captured must not be dropped while the state is locked.
        let mut change = Some(change);
        self.0
            .mixer
            .edit(|state| state.track(self.0.id).and_then(|(strip, context)| Some(change.take()?(strip, context))))
    }

    /// Reads what is true of a track also while it is asleep, and so does not wake it.
    pub(super) fn peek<R>(&self, read: impl FnOnce(&Strip) -> R) -> Option<R> {
        self.0.mixer.edit(|state| state.strips.get(self.0.id).filter(|strip| strip.role == Role::Track).map(read))
    }

    pub(super) fn try_with<R>(&self, change: impl FnOnce(&mut Strip, &mut Context) -> Result<R>) -> Result<R> {
        self.with(change).ok_or_else(|| destroyed("track"))?
    }
}

impl Handle {
    fn destroy(&self) {
        if !self.mixer.shared.is_left_by_parent() {
            self.mixer.edit(|state| state.destroy_track(self.id));
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.destroy();
    }
}

/// Two are equal if they are the same track.
impl PartialEq for Track {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Track {}

impl fmt::Debug for Track {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Track").field("id", &self.0.id).field("state", &self.state()).finish_non_exhaustive()
    }
}
