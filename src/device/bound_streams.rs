//! The streams bound to a logical device, and a mixer thread's copy of that list.

use std::cell::Cell;

use crate::stream::AudioStream;

/// A stream under one binding.
pub(super) struct BoundStream {
    pub stream: AudioStream,
    pub token: u64,
    /// Whether it was locked past the last period's deadline.
    pub was_late: Cell<bool>,
}

impl BoundStream {
    pub fn new(stream: &AudioStream, token: u64) -> Self {
        Self { stream: stream.alias(), token, was_late: Cell::new(false) }
    }

    pub fn is_bound(&self) -> bool {
        self.stream.has_token(self.token)
    }
}

/// A stream is in here exactly as long as it is bound, and new ones go at the end.
///
/// Each stream's mark has its index in `list`. Removing one leaves a gap, and gaps are closed when
/// they outnumber the streams, so that unbinding takes the same time however many there are.
#[derive(Default)]
pub(super) struct BoundStreams {
    list: Vec<Option<BoundStream>>,
    gaps: usize,
    changed: bool,
    /// The largest capacity that has been made for the mixer thread's copy.
    capacity: usize,
    /// Room for the copy to move into, so that the mixer thread need not allocate. Afterwards it
    /// holds the room that was left.
    spare: Vec<BoundStream>,
}

impl BoundStreams {
    pub fn is_empty(&self) -> bool {
        self.list.len() == self.gaps
    }

    pub fn extend(&mut self, bound_streams: Vec<BoundStream>) {
        for bound_stream in bound_streams {
            bound_stream.stream.mark().list_index = self.list.len();
            self.list.push(Some(bound_stream));
        }
        self.changed = true;
        if self.list.len() > self.capacity {
            self.capacity = 2 * self.list.len();
            self.spare = Vec::with_capacity(self.capacity);
        }
    }

    /// Unbinds the stream, if it is here.
    pub fn remove(&mut self, stream: &AudioStream) -> Option<BoundStream> {
        let index = stream.mark().list_index;
        let bound_stream = self.list.get_mut(index)?.take_if(|bound_stream| bound_stream.stream.is(stream))?;
        bound_stream.stream.detach(bound_stream.token);
        (self.changed, self.gaps) = (true, self.gaps + 1);
        if 2 * self.gaps > self.list.len() {
            self.list.retain(Option::is_some);
            self.list
                .iter()
                .flatten()
                .enumerate()
                .for_each(|(index, bound_stream)| bound_stream.stream.mark().list_index = index);
            self.gaps = 0;
        }
        Some(bound_stream)
    }

    pub fn remove_all(&mut self) -> Vec<BoundStream> {
        self.list.iter().flatten().for_each(|bound_stream| bound_stream.stream.detach(bound_stream.token));
        (self.changed, self.gaps) = (true, 0);
        std::mem::take(&mut self.list).into_iter().flatten().collect()
    }

    /// Brings a mixer thread's copy up to date without allocating or freeing.
    pub fn refresh(&mut self, copy: &mut Vec<BoundStream>) {
        if !std::mem::take(&mut self.changed) {
            return;
        }
        copy.extract_if(.., |bound_stream| !bound_stream.is_bound())
            .for_each(|bound_stream| bound_stream.stream.retire());
        if self.spare.capacity() > copy.capacity() {
            self.spare.append(copy);
            std::mem::swap(copy, &mut self.spare);
        }
        let new = self.list.iter().flatten().skip(copy.len());
        copy.extend(new.map(|bound_stream| BoundStream::new(&bound_stream.stream, bound_stream.token)));
    }
}
