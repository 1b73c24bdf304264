//! Compressed music through the decoders of SDL3_mixer and of Aulos.

use std::{
    ffi::{CString, c_char, c_int},
    path::Path,
    process::Command,
    ptr,
};

use aulos_test_support::process::run;

use crate::{
    cases::Case,
    library::{AULOS_MIXER, F32, Handle, MixerLibrary, SDL3_MIXER, Spec, function},
    work::{self, Work},
};

/// From Debian's pekka-kana-2-data. ffmpeg renders it.
const SONG: &str = "/usr/share/games/pekka-kana-2/data/music/song01.xm";
const SPEC: Spec = Spec { format: F32, channels: 2, rate: 44_100 };
const PIECE_FRAMES: usize = 1_024;

pub fn cases() -> impl Iterator<Item = Case> {
    [("FLAC", "flac", "-sample_fmt s16"), ("Vorbis", "ogg", "-q:a 5"), ("MP3", "mp3", "-b:a 192k")].into_iter().map(
        |(format, extension, options)| Case {
            name: format!("decoding {format}, stereo"),
            peer: "SDL3_mixer",
            ours: Box::new(move || decode(&AULOS_MIXER, encoded(extension, options))),
            theirs: Box::new(move || decode(&SDL3_MIXER, encoded(extension, options))),
            target: Some(if format == "MP3" { 1.3 } else { 1.0 }),
        },
    )
}

fn encoded(extension: &str, options: &str) -> CString {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("song").with_extension(extension);
    if !path.exists() {
        let arguments = format!("-nostdin -v error -i {SONG} -t 30 -ar {} {options}", SPEC.rate);
        run(Command::new("ffmpeg").args(arguments.split(' ')).arg(&path));
    }
    CString::new(path.into_os_string().into_encoded_bytes()).unwrap()
}

/// Opens the file, decodes it to floats and closes it, over and over.
fn decode(library: &MixerLibrary, path: CString) -> Work {
    let create = function!(library, CreateAudioDecoder(*const c_char, u32) -> Handle);
    let read = function!(library, DecodeAudio(Handle, *mut f32, c_int, &Spec) -> c_int);
    let destroy = function!(library, DestroyAudioDecoder(Handle) -> ());
    let (mut decoder, mut piece): (Handle, _) = (ptr::null_mut(), vec![0.0; 2 * PIECE_FRAMES]);
    work::repeated(move || {
        if decoder.is_null() {
            decoder = create(path.as_ptr(), 0);
        }
        let bytes = read(decoder, piece.as_mut_ptr(), size_of_val(&piece[..]) as c_int, &SPEC);
        if bytes == 0 {
            destroy(std::mem::take(&mut decoder));
        }
        usize::try_from(bytes).unwrap() / SPEC.frame_bytes()
    })
}
