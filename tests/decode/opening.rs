//! Opening a long file reads only a little of it.

use std::{
    io::{self, Cursor, Read, Seek, SeekFrom},
    sync::{
        Arc, LazyLock,
        atomic::{AtomicUsize, Ordering},
    },
};

use aulos::{Decoder, Length};

use crate::{check::*, tools::Folder};

/// However long the file is.
const MOST_BYTES: usize = 200 << 10;

/// About a megabyte of each kind, at a high bit rate so that there is little to decode.
static FOLDER: LazyLock<Folder> = LazyLock::new(|| {
    let folder = Folder::new();
    folder.run(
        "p='-page_duration 200000' b='-compression_level 9 -write_xing 0'
         ff -f lavfi -i 'anoisesrc=r=44100:a=0.3:seed=1:d=6,volume=0.01+gt(mod(t\\,1)\\,0.3):eval=frame' -ac 2 -c:a pcm_s16le in.wav
         ff -i in.wav a.flac $p a.oga -c:a pcm_s16le a.voc $p -q:a 10 b.ogg $p -b:a 500k -compression_level 0 b.opus \
            $b -q:a 0 v.mp3
         ff -stream_loop 3 -i in.wav $p -q:a 10 a.ogg $b -b:a 320k steady.mp3 -compression_level 9 -q:a 0 xing.mp3 $p -b:a 500k -compression_level 0 a.opus
         cat xing.mp3 xing.mp3 > joined.mp3; cat v.mp3 v.mp3 v.mp3 v.mp3 > variable.mp3
         cat b.ogg b.ogg b.ogg b.ogg > chain.ogg; cat b.opus a.ogg > mixed.ogg",
    );
    folder
});

struct Counted(Cursor<Vec<u8>>, Arc<AtomicUsize>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count, Ordering::Relaxed))
    }
}

impl Seek for Counted {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// A decoder that has given its first sound.
fn start(name: &str, file: Vec<u8>, asks_length: bool) -> Decoder {
    let (size, bytes) = (file.len(), Arc::new(AtomicUsize::new(0)));
    let mut decoder = Decoder::from_reader(Counted(Cursor::new(file), bytes.clone())).unwrap();
    read_frames(&mut decoder, 1000);
    assert!(!asks_length || decoder.length().frames().is_some(), "{name}");
    let bytes = bytes.load(Ordering::Relaxed);
    println!("{name}: {bytes} of {size} bytes");
    assert!(bytes < MOST_BYTES && size > 2 * MOST_BYTES, "{name}: {bytes} of {size} bytes");
    decoder
}

#[test]
fn the_head_and_tail_give_the_exact_length() {
    for name in ["a.flac", "a.oga", "a.voc", "a.ogg", "a.opus", "steady.mp3", "xing.mp3", "joined.mp3"] {
        let whole = samples_of(&mut open(&FOLDER.read(name)));
        assert_seeks_exactly(name, &mut start(name, FOLDER.read(name), true), &whole);
    }
}

#[test]
fn a_length_that_they_do_not_give_is_measured_when_it_is_asked_for() {
    for name in ["variable.mp3", "chain.ogg", "mixed.ogg"] {
        let (mut in_memory, mut decoder) = (open(&FOLDER.read(name)), start(name, FOLDER.read(name), false));
        let (length, whole) = (in_memory.length(), samples_of(&mut in_memory));
        assert_eq!(length, Length::Frames(whole.len() as u64 / 2), "{name}");
        assert_eq!(decoder.length(), length, "{name}");
        assert!(read_frames(&mut decoder, 1000) == whole[2000..4000], "{name}");
        assert_seeks_exactly(name, &mut decoder, &whole);
    }
}

#[test]
fn a_seek_in_a_long_file_lands_in_time_beyond_damage() {
    for name in ["a.flac", "a.ogg", "steady.mp3"] {
        let mut file = FOLDER.read(name);
        let (frames, third) = (open(&file).length(), file.len() / 3);
        file[third..third + 30_000].fill(0);
        let whole = samples_of(&mut open(&file));
        assert_eq!(Length::Frames(whole.len() as u64 / 2), frames, "{name}");
        assert_seeks_exactly(name, &mut start(name, file, false), &whole);
    }
}

#[test]
fn damage_in_an_mp3_does_not_make_its_length_wrong() {
    let (steady, xing) = (FOLDER.read("steady.mp3"), FOLDER.read("xing.mp3"));
    let count_at = xing.windows(4).position(|four| four == b"Xing").unwrap() + 8;
    let holes = (1..6).map(|step| (&xing, step * xing.len() / 7, 2500 * step, 0));
    for (clean, at, size, byte) in
        [(&steady, steady.len() - 5000, 1500, 0), (&xing, count_at, 1, 9)].into_iter().chain(holes)
    {
        let mut file = clean.clone();
        file[at..at + size].fill(byte);
        let mut decoder = Decoder::from_reader(Cursor::new(file)).unwrap();
        let (length, frames) = (decoder.length(), read_on(&mut decoder).0.len() as u64 / 2);
        // At a variable bit rate, a hole may be taken for longer than it was.
        let is_right = if size > 1500 { length.frames().unwrap() <= frames } else { length == Length::Frames(frames) };
        assert!(is_right, "{size} bytes at {at}: {length:?}, but {frames} frames");
    }
}
