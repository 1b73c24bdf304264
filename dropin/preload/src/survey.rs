//! Notes which sound libraries a process has, so that `aulos-run` can tell why Aulos was not asked.

use aulos_host::{Library, file_stem, report};

const KNOWN: [(&str, &str); 14] = [
    ("libSDL", "SDL 1.2"),
    ("libSDL2", "SDL2"),
    ("libSDL3", "SDL3"),
    ("libopenal", "OpenAL"),
    ("libportaudio", "PortAudio"),
    ("libfmod", "FMOD"),
    ("libfmodex", "FMOD"),
    ("libbass", "BASS"),
    ("liballegro_audio", "Allegro"),
    ("libao", "libao"),
    ("libasound", "ALSA"),
    ("libpulse", "libpulse"),
    ("libpipewire", "libpipewire"),
    ("libjack", "JACK"),
];

/// These link OpenAL whether it is used or not, and SDL_mixer 1.2 links the first.
const BRING_OPENAL: [&str; 2] = ["libmikmod", "libavdevice"];

extern "C" fn survey() {
    let paths = Library::loaded_paths();
    let has = |stem: &str| paths.iter().any(|path| file_stem(path) == stem);
    for (stem, name) in KNOWN {
        if has(stem) && !(name == "OpenAL" && BRING_OPENAL.into_iter().any(has)) {
            report::write(report::LOADED, name);
        }
    }
}

aulos_host::on_load!({
    report::write(report::PRELOADED, "yes");
    survey();
});

/// For the libraries that the program opened itself.
#[used]
#[unsafe(link_section = ".fini_array")]
static AT_EXIT: extern "C" fn() = survey;
