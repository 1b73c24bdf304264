//! Sounds, which come in pieces so that no one call holds up the audio.

use aulos::{SampleFormat, Spec, mixer::Audio};

use super::numbers::reply_with;
use crate::reply;

pub struct Upload {
    spec: Spec,
    bytes: Vec<u8>,
}

commands! {
    fn sound_begin(session, id, rate, channels, sample_bytes, frames) {
        let format = if sample_bytes == 2.0 { SampleFormat::S16 } else { SampleFormat::F32 };
        let mut upload = Upload { spec: Spec::new(format, channels as usize, rate as u32)?, bytes: Vec::new() };
        reply::reserve(&mut upload.bytes, (frames * channels * sample_bytes) as usize)?;
        session.uploads.insert(id, upload);
        Ok(())
    }

    /// Replies with the address at which the next piece is to be written.
    fn sound_extend(session, id, piece_bytes) {
        let bytes = &mut session.uploads.get_mut(id)?.bytes;
        let start = bytes.len();
        bytes.resize(start + piece_bytes as usize, 0);
        reply_with(&[bytes[start..].as_mut_ptr() as usize as f64]);
        Ok(())
    }

    fn sound_finish(session, id) {
        if let Some(Upload { spec, bytes }) = session.uploads.remove(id) {
            session.sounds.insert(id, Audio::raw(spec, bytes));
        }
        Ok(())
    }

    /// A sound that has a length and takes no memory, for a mixer that only checks commands.
    fn sound_outline(session, id, rate, frames) {
        session.sounds.insert(id, Audio::sine(1.0, 0.0, rate as u32, Some((frames as u64).into()))?);
        Ok(())
    }

    fn sound_free(session, id) {
        drop((session.uploads.remove(id), session.sounds.remove(id)));
        Ok(())
    }
}
