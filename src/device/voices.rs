//! The streams bound to a logical device, and a mixer thread's copy of that list.

use std::cell::Cell;

use crate::stream::AudioStream;

/// A stream under one binding.
pub(super) struct Voice {
    pub stream: AudioStream,
    pub token: u64,
    /// Whether it was locked past the last period's deadline.
    pub was_late: Cell<bool>,
}

impl Voice {
    pub fn new(stream: &AudioStream, token: u64) -> Self {
        Self { stream: stream.alias(), token, was_late: Cell::new(false) }
    }

    pub fn is_bound(&self) -> bool {
        self.stream.has_token(self.token)
    }
}

/// A voice is in here exactly as long as it is bound, and new ones go at the end.
///
/// Each stream's mark has its index in `list`. Removing one leaves a gap, and gaps are closed when
/// they outnumber the voices, so that unbinding takes the same time however many there are.
#[derive(Default)]
pub(super) struct Voices {
    list: Vec<Option<Voice>>,
    gaps: usize,
    changed: bool,
    /// The largest capacity that has been made for the mixer thread's copy.
    capacity: usize,
    /// Room for the copy to move into, so that the mixer thread need not allocate. Afterwards it
    /// holds the room that was left.
    spare: Vec<Voice>,
}

impl Voices {
    pub fn extend(&mut self, voices: Vec<Voice>) {
        for voice in voices {
            voice.stream.mark().list_index = self.list.len();
            self.list.push(Some(voice));
        }
        self.changed = true;
        if self.list.len() > self.capacity {
            self.capacity = 2 * self.list.len();
            self.spare = Vec::with_capacity(self.capacity);
        }
    }

    /// Unbinds the stream, if it is here.
    pub fn remove(&mut self, stream: &AudioStream) -> Option<Voice> {
        let index = stream.mark().list_index;
        let voice = self.list.get_mut(index)?.take_if(|voice| voice.stream.is(stream))?;
        voice.stream.detach(voice.token);
        (self.changed, self.gaps) = (true, self.gaps + 1);
        if 2 * self.gaps > self.list.len() {
            self.list.retain(Option::is_some);
            self.list.iter().flatten().enumerate().for_each(|(index, voice)| voice.stream.mark().list_index = index);
            self.gaps = 0;
        }
        Some(voice)
    }

    pub fn remove_all(&mut self) -> Vec<Voice> {
        self.list.iter().flatten().for_each(|voice| voice.stream.detach(voice.token));
        (self.changed, self.gaps) = (true, 0);
        std::mem::take(&mut self.list).into_iter().flatten().collect()
    }

    /// Brings a mixer thread's copy up to date without allocating or freeing.
    pub fn refresh(&mut self, copy: &mut Vec<Voice>) {
        if !std::mem::take(&mut self.changed) {
            return;
        }
        copy.extract_if(.., |voice| !voice.is_bound()).for_each(|voice| voice.stream.retire());
        if self.spare.capacity() > copy.capacity() {
            self.spare.append(copy);
            std::mem::swap(copy, &mut self.spare);
        }
        let new = self.list.iter().flatten().skip(copy.len());
        copy.extend(new.map(|voice| Voice::new(&voice.stream, voice.token)));
    }
}
