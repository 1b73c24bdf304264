//! `playsound` and a C program, on damaged and oversized files.

use aulos_test_support::artefacts::{artefact, compile_c};

use crate::{
    midi::{file_of, tune},
    module_files::{Format, Module},
    recovery::{MP3_BYTES, MP3_FRAMES, stream},
    tools::Folder,
};

/// Converts a file in 150 MB of address space. Returns what was said, with the exit status last.
fn convert(file: &[u8]) -> String {
    let (folder, program) = (Folder::new(), artefact("examples/playsound"));
    std::fs::write(folder.path("in"), file).unwrap();
    let script = format!("ulimit -v 150000; '{}' --output out.wav in 2>&1 && echo 0 || echo $?", program.display());
    String::from_utf8(folder.run(&script)).unwrap()
}

#[test]
fn a_cut_mp3_or_song_is_no_failure_but_a_cut_flac_is() {
    let module = Module::new(Format::Mod, "C-4 i1;").file();
    for (file, lost, status) in
        [(stream("a.mp3"), 1000, 0), (tune(), 4, 0), (module, 40, 0), (stream("a.flac"), 1000, 1)]
    {
        let said = convert(&file[..file.len() - lost]);
        assert!(said.contains("cut off") && said.ends_with(&format!("\n{status}\n")), "{said}");
    }
}

#[test]
fn damage_is_reported_and_is_no_failure() {
    let said = convert(&[&[0x55; 417], &stream("a.ogg")[..]].concat());
    assert!(said.contains("passed over 417 damaged bytes") && said.ends_with("\n0\n"), "{said}");
}

#[test]
fn a_midi_file_too_large_for_the_limit_or_the_memory_is_refused() {
    for (events, message) in [(9 << 20, "the limit of 16777216 bytes"), (7 << 20, "out of memory")] {
        let said = convert(&file_of(&[&[&b"\0\xC0\0"[..], &vec![0; 2 * events]].concat()]));
        assert!(said.contains(message) && said.ends_with("\n1\n"), "{said}");
    }
}

#[test]
fn c_can_ask_what_was_skipped() {
    let (folder, mut file) = (Folder::new(), stream("bare.mp3"));
    file[40 * MP3_BYTES + 4..][..9].fill(0xFF);
    std::fs::write(folder.path("in"), file).unwrap();
    compile_c("tests/decode/damage.c", &folder.path(""));
    let said = String::from_utf8(folder.run("./damage in")).unwrap();
    let expected = format!("0 before, {} {MP3_FRAMES} {MP3_BYTES}, there is no damaged place 1", 40 * MP3_FRAMES);
    assert!(said.starts_with(&expected), "{said}");
}
