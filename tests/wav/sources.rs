//! Where the bytes come from.

use std::io::{Cursor, ErrorKind};

use aulos::{Error, Hints, load_wav, read_wav};

use crate::{build::*, tools::Folder};

#[test]
fn files_in_an_archive_load_one_after_another() {
    let second = riff(&[fmt(1, 1, 1, 8), chunk(b"data", &[1, 2, 3]), chunk(b"LIST", b"INFO")]);
    let mut archive = Cursor::new([b"head!".to_vec(), clean(), second, clean(), b"tail".to_vec()].concat());
    archive.set_position(5);
    for expected in [samples(), vec![1, 2, 3], samples()] {
        assert_eq!(read_wav(&mut archive, &Hints::new()).unwrap().bytes(), expected);
    }
    assert_eq!(&archive.get_ref()[archive.position() as usize..], b"tail");
}

#[test]
#[cfg(unix)]
fn a_named_pipe_loads() {
    let folder = Folder::new();
    folder.run("mkfifo pipe");
    std::thread::scope(|scope| {
        scope.spawn(|| std::fs::write(folder.path("pipe"), clean()).unwrap());
        assert_eq!(load_wav(folder.path("pipe")).unwrap().bytes(), samples());
    });
}

#[test]
fn a_missing_file_is_named() {
    let Err(Error::Io(error)) = load_wav("no/such.wav") else { panic!("it is not an I/O error") };
    assert_eq!(error.kind(), ErrorKind::NotFound);
    assert!(error.to_string().contains("no/such.wav"));
}
