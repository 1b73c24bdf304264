/* Prints a name and a number for each difference from SDL3_mixer that docs/mixer.md lists. */
#include <SDL3/SDL.h>
#include <SDL3_mixer/SDL_mixer.h>
#include <math.h>
#include <stdio.h>

#define SHOW(name, x) printf("%s %.6g\n", name, (double)(x))

static const SDL_AudioSpec mono = { SDL_AUDIO_F32, 1, 48000 };
static MIX_Mixer *mixer;
static MIX_Track *track;
static SDL_PropertiesID options;
static int channels;
static float heard[8 * 2000];

/* Returns the frames that came before the final silence. */
static int render(int frames) { return MIX_Generate(mixer, heard, frames * channels * 4) / (channels * 4); }

/* A track whose input has 1000 frames, which go from `first` by `step`. */
static MIX_Track *track_of(float first, float step) {
    float samples[1000];
    MIX_Track *made = MIX_CreateTrack(mixer);
    for (int i = 0; i < 1000; i++) samples[i] = first + step * i;
    MIX_SetTrackAudio(made, MIX_LoadRawAudio(mixer, samples, sizeof samples, &mono));
    return made;
}

static void begin(int output_channels, float first, float step) {
    MIX_DestroyMixer(mixer);
    SDL_DestroyProperties(options);
    mixer = MIX_CreateMixer(&(SDL_AudioSpec){ SDL_AUDIO_F32, channels = output_channels, 48000 });
    options = SDL_CreateProperties();
    track = track_of(first, step);
}

static void play(void) { MIX_PlayTrack(track, options); }

static void levels(void) {
    begin(1, -0.75f, 0), play();
    MIX_PlayTrack(track_of(0.75f, 0), 0), MIX_PlayTrack(track_of(0.75f, 0), 0), render(1);
    SHOW("loud_tracks_that_cancel", heard[0]);

    begin(1, 1.5f, 0), MIX_SetTrack3DPosition(track, &(MIX_Point3D){ 0, 0, -1 }), play(), render(1);
    SHOW("loud_placed_track", heard[0]);

    begin(1, 1, 0), MIX_SetMixerGain(mixer, 0.003f), play(), render(1);
    SHOW("faint_mixer_gain", heard[0]);

    begin(1, 1, 0), MIX_SetTrack3DPosition(track, &(MIX_Point3D){ 0, 0, -3 });
    MIX_SetTrack3DPosition(track, &(MIX_Point3D){ 0, -3, -3 }), play(), render(1);
    SHOW("y_moved_to_equal_z", heard[0]);
    SHOW("gain_that_is_no_number", MIX_SetTrackGain(track, NAN));
}

static int raw_calls;
static void SDLCALL give_up_looping(void *unused, MIX_Track *which, const SDL_AudioSpec *spec, float *pcm, int samples) {
    (void)unused, (void)spec, (void)pcm;
    if (samples == 0 && ++raw_calls == 10000) MIX_SetTrackLoops(which, 0);
}

static void endings(void) {
    begin(1, 0.5f, 0), MIX_SetTrackRawCallback(track, give_up_looping, NULL);
    SDL_SetNumberProperty(options, MIX_PROP_PLAY_LOOPS_NUMBER, -1);
    SDL_SetNumberProperty(options, MIX_PROP_PLAY_LOOP_START_FRAME_NUMBER, 10);
    SDL_SetNumberProperty(options, MIX_PROP_PLAY_MAX_FRAME_NUMBER, 10);
    play(), render(100);
    SHOW("turns_of_an_empty_loop", raw_calls);

    begin(1, 0.5f, 0), SDL_SetBooleanProperty(options, MIX_PROP_PLAY_HALT_WHEN_EXHAUSTED_BOOLEAN, false);
    play(), MIX_StopTrack(track, 10), render(20), render(20);
    SHOW("playing_after_a_fade_out_without_halting", MIX_TrackPlaying(track));

    begin(1, 0.5f, 0), SDL_SetNumberProperty(options, MIX_PROP_PLAY_APPEND_SILENCE_FRAMES_NUMBER, 50);
    play(), render(1020);
    SHOW("remaining_in_appended_silence", MIX_GetTrackRemaining(track));
    SDL_SetNumberProperty(options, MIX_PROP_PLAY_MAX_FRAME_NUMBER, 10), play();
    SHOW("frames_with_a_maximum_and_silence", render(100));

    SDL_AudioStream *stream = SDL_CreateAudioStream(&mono, &mono);
    begin(1, 0, 0), SDL_PutAudioStreamData(stream, heard, 400), MIX_SetTrackAudioStream(track, stream);
    play(), MIX_StopTrack(track, 10), render(50);
    SHOW("frames_left_in_a_faded_stream", SDL_GetAudioStreamAvailable(stream) / 4);
    MIX_SetTrackAudioStream(track, NULL), SDL_DestroyAudioStream(stream);
}

static void positions(void) {
    begin(1, 0, 1 / 1024.0f), play(), render(10), play(), render(1);
    SHOW("first_frame_of_a_restart", heard[0] * 1024);

    /* The first block makes SDL3_mixer's buffer large enough for what it reads in the second. */
    begin(8, 0.5f, 0), play(), render(100), render(1);
    SHOW("position_after_101_frames_of_mono_in_7.1", MIX_GetTrackPlaybackPosition(track));

    begin(1, 0.5f, 0), MIX_SetTrackFrequencyRatio(track, 2), play(), render(100);
    SHOW("position_at_double_speed", MIX_GetTrackPlaybackPosition(track));
    SHOW("frames_at_double_speed", 100 + render(1000));

    begin(1, 0.5f, 0), MIX_SetMixerFrequencyRatio(mixer, 2), play();
    SHOW("frames_of_a_mixer_at_double_speed", render(1000));
    SHOW("generating_nothing", MIX_Generate(mixer, heard, 0));
    SHOW("generating_a_partial_frame_fails", MIX_Generate(mixer, heard, 6) < 0);

    begin(1, 0, 0), MIX_SetTrackAudio(track, MIX_CreateSineWaveAudio(mixer, 440, 0.5f, 10)), play();
    SHOW("frames_of_a_sine", render(1000));
    SHOW("a_sine_is_its_tracks_audio", MIX_GetTrackAudio(track) != NULL);
}

static void SDLCALL play_other(void *other, MIX_Track *which) { (void)which, MIX_PlayTrack(other, 0); }
static void SDLCALL hum(void *unused, MIX_Group *group, const SDL_AudioSpec *spec, float *pcm, int samples) {
    (void)unused, (void)group, (void)spec;
    while (samples--) pcm[samples] = 0.25f;
}

static void callbacks(void) {
    int first = 0;
    begin(1, 0.5f, 0);
    MIX_Track *silent = track_of(0, 0);
    MIX_SetTrackStoppedCallback(silent, play_other, track), MIX_PlayTrack(silent, 0), render(2000);
    while (first < 2000 && heard[first] == 0) first++;
    SHOW("start_of_a_track_that_follows_another", first);

    begin(1, 0, 0), MIX_SetGroupPostMixCallback(MIX_CreateGroup(mixer), hum, NULL), render(1);
    SHOW("callback_of_a_silent_group", heard[0]);
}

int main(void) {
    if (!MIX_Init()) return 1;
    levels(), endings(), positions(), callbacks();
    MIX_Quit();
    SDL_Quit();
    return 0;
}
