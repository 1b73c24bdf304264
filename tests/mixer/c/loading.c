/* Loads sound in every way that SDL3_mixer has, makes calls that must fail, and prints the outcomes.
 * It runs in a folder that has song.flac and song.wav. */
#include <SDL3/SDL.h>
#include <SDL3_mixer/SDL_mixer.h>
#include <stdio.h>

#define SHOW(x) printf("line_%d %.6f\n", __LINE__, (double)(x))
/* A failure must also leave an error where the program looks for it. */
#define REFUSED(x, failure) (SDL_ClearError(), SHOW((x) == (failure) && *SDL_GetError()))

static const SDL_AudioSpec stereo = { SDL_AUDIO_F32, 2, 48000 }, narrow = { SDL_AUDIO_S16, 1, 48000 };
static MIX_Mixer *mixer;
static MIX_Track *track;
static float heard[2 * 6000];

static void listen_to_track(void) {
    SHOW(MIX_PlayTrack(track, 0));
    SHOW(MIX_GetTrackRemaining(track));
    SHOW(MIX_TrackMSToFrames(track, 9) + MIX_TrackFramesToMS(track, 4801) / 1000.0);
    printf("sound %d", MIX_Generate(mixer, heard, sizeof heard));
    for (size_t i = 0; i < SDL_arraysize(heard); i += 7) printf(" %.7f", heard[i]);
    printf("\n");
}

static void listen_to(MIX_Audio *audio) {
    const SDL_PropertiesID props = MIX_GetAudioProperties(audio);
    /* SDL3_mixer's MIX_GetTrackAudio hides a sine: a documented difference. */
    const bool is_sine = SDL_strcmp(SDL_GetStringProperty(props, MIX_PROP_AUDIO_DECODER_STRING, ""), "SINEWAVE") == 0;
    SDL_AudioSpec spec;
    SHOW(MIX_GetAudioFormat(audio, &spec) ? spec.channels * 1000000 + spec.freq : -1);
    SHOW(MIX_GetAudioDuration(audio));
    SHOW(SDL_GetNumberProperty(props, MIX_PROP_METADATA_DURATION_FRAMES_NUMBER, -9));
    SHOW(MIX_AudioMSToFrames(audio, 9) + MIX_AudioFramesToMS(audio, 4801) / 1000.0);
    SHOW(MIX_SetTrackAudio(track, audio));
    MIX_DestroyAudio(audio);
    SHOW(is_sine || (MIX_GetTrackAudio(track) == audio && MIX_GetAudioDuration(MIX_GetTrackAudio(track)) > 0));
    listen_to_track();
}

static void load_file(const char *path) {
    const SDL_PropertiesID props = SDL_CreateProperties();
    size_t size;
    void *bytes = SDL_LoadFile(path, &size);
    SDL_IOStream *io = SDL_IOFromConstMem(bytes, size);
    listen_to(MIX_LoadAudio(mixer, path, false));
    listen_to(MIX_LoadAudio(NULL, path, true));
    listen_to(MIX_LoadAudio_IO(mixer, io, false, false));
    SHOW(SDL_CloseIO(io));
    SDL_SetPointerProperty(props, MIX_PROP_AUDIO_LOAD_IOSTREAM_POINTER, SDL_IOFromFile(path, "rb"));
    SDL_SetBooleanProperty(props, MIX_PROP_AUDIO_LOAD_CLOSEIO_BOOLEAN, true);
    SDL_SetBooleanProperty(props, MIX_PROP_AUDIO_LOAD_PREDECODE_BOOLEAN, true);
    listen_to(MIX_LoadAudioWithProperties(props));
    listen_to(MIX_LoadAudioNoCopy(mixer, bytes, size, true));
    SHOW(MIX_SetTrackIOStream(track, SDL_IOFromFile(path, "rb"), true) && !MIX_GetTrackAudio(track));
    listen_to_track();
}

static void load_raw(void) {
    static Sint16 frames[301];
    for (int i = 0; i < 301; i++) frames[i] = (Sint16)(i * 50);
    listen_to(MIX_LoadRawAudio(mixer, frames, 601, &narrow));
    listen_to(MIX_LoadRawAudio_IO(NULL, SDL_IOFromConstMem(frames, 600), &narrow, true));
    listen_to(MIX_LoadRawAudioNoCopy(mixer, frames, 600, &narrow, false));
    frames[0] = -9999;
    listen_to_track();
    SHOW(MIX_GetAudioDuration(MIX_CreateSineWaveAudio(mixer, 440, 0.5f, -1)));
    listen_to(MIX_CreateSineWaveAudio(mixer, 100, 0.25f, 32));
}

static void refusals(void) {
    const int map[] = { 1, 0, 0 };
    MIX_Mixer *other = MIX_CreateMixer(&narrow);
    MIX_Track *empty = MIX_CreateTrack(mixer);
    REFUSED(MIX_CreateMixer(NULL), NULL);
    REFUSED(MIX_CreateMixer(&(SDL_AudioSpec){ SDL_AUDIO_F32, 9, 48000 }), NULL);
    REFUSED(MIX_LoadAudio(mixer, "missing.wav", false), NULL);
    REFUSED(MIX_LoadAudio(mixer, NULL, false), NULL);
    REFUSED(MIX_LoadAudioNoCopy(mixer, "this is no sound", 16, false), NULL);
    REFUSED(MIX_LoadAudio_IO(mixer, NULL, false, true), NULL);
    REFUSED(MIX_LoadRawAudio(mixer, map, sizeof map, NULL), NULL);
    REFUSED(MIX_CreateSineWaveAudio(mixer, 0, 0.5f, 10), NULL);
    REFUSED(MIX_CreateSineWaveAudio(mixer, 440, 1.5f, 10), NULL);
    REFUSED(MIX_CreateTrack(NULL), NULL);
    REFUSED(MIX_PlayTrack(empty, 0), false);
    REFUSED(MIX_PlayAudio(mixer, NULL), false);
    REFUSED(MIX_SetTrackPlaybackPosition(empty, 0), false);
    REFUSED(MIX_SetTrackPlaybackPosition(track, -1), false);
    REFUSED(MIX_SetTrackPlaybackPosition(track, 1 << 30), false);
    REFUSED(MIX_SetMixerGain(mixer, -1), false);
    REFUSED(MIX_SetTrackOutputChannelMap(track, map, 3), false);
    REFUSED(MIX_SetTrackGroup(track, MIX_CreateGroup(other)), false);
    REFUSED(MIX_TagTrack(track, NULL), false);
    REFUSED(MIX_StopTag(mixer, NULL, 0), false);
    REFUSED(MIX_GetTrackPlaybackPosition(NULL), -1);
    REFUSED(MIX_GetTrackFrequencyRatio(NULL), 0);
    REFUSED(MIX_GetTrackGain(NULL), 1);
    REFUSED(MIX_MSToFrames(0, 1), -1);
    REFUSED(MIX_FramesToMS(48000, -1), -1);
    SHOW(MIX_TrackMSToFrames(empty, 1));
    SHOW(MIX_SetTrackFrequencyRatio(empty, 1000) ? MIX_GetTrackFrequencyRatio(empty) : -1);
    SHOW(MIX_SetMixerFrequencyRatio(other, 0) ? MIX_GetMixerFrequencyRatio(other) : -1);
    SHOW(MIX_SetMixerGain(other, 3) ? MIX_GetMixerGain(other) : -1);
}

static void owners_and_tags(void) {
    MIX_Group *group = MIX_CreateGroup(mixer);
    int count;
    SHOW(MIX_GetTrackMixer(track) == mixer && MIX_GetGroupMixer(group) == mixer);
    SHOW(SDL_SetNumberProperty(MIX_GetGroupProperties(group), "mine", 7) && SDL_SetNumberProperty(MIX_GetTrackProperties(track), "mine", 8));
    SHOW(SDL_GetNumberProperty(MIX_GetGroupProperties(group), "mine", 0) + SDL_GetNumberProperty(MIX_GetTrackProperties(track), "mine", 0));
    SHOW(SDL_GetNumberProperty(MIX_GetMixerProperties(mixer), MIX_PROP_MIXER_DEVICE_NUMBER, -1));
    MIX_DestroyGroup(group);
    SHOW(MIX_TagTrack(track, "%s%n") && MIX_TagTrack(track, "%s%n"));
    char **tags = MIX_GetTrackTags(track, &count);
    printf("tags %d %s %d\n", count, tags[0], !tags[1]);
    SDL_free(tags);
}

static void SDLCALL signal_end(void *semaphore, MIX_Track *which) {
    (void)which;
    SDL_SignalSemaphore(semaphore);
}

static void on_a_device(void) {
    SDL_Semaphore *ended = SDL_CreateSemaphore(0);
    MIX_Mixer *speaker = MIX_CreateMixerDevice(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL);
    MIX_Track *music = MIX_CreateTrack(speaker);
    SHOW(SDL_WasInit(SDL_INIT_AUDIO));
    SHOW(SDL_IsAudioDevicePlayback((SDL_AudioDeviceID)SDL_GetNumberProperty(MIX_GetMixerProperties(speaker), MIX_PROP_MIXER_DEVICE_NUMBER, 0)));
    REFUSED(MIX_Generate(speaker, heard, 8), -1);
    SHOW(MIX_SetTrackIOStream(music, SDL_IOFromFile("song.flac", "rb"), true) && MIX_SetTrackStoppedCallback(music, signal_end, ended));
    MIX_LockMixer(speaker);
    SHOW(MIX_PlayTrack(music, 0));
    SDL_Delay(30);
    SHOW(MIX_GetTrackPlaybackPosition(music));
    MIX_UnlockMixer(speaker);
    SHOW(SDL_WaitSemaphoreTimeout(ended, 20000) ? MIX_GetTrackPlaybackPosition(music) : -1);
    MIX_DestroyMixer(speaker);
    SHOW(SDL_WasInit(SDL_INIT_AUDIO));
}

int main(void) {
    SHOW(MIX_Version());
    REFUSED(MIX_CreateMixer(&stereo), NULL);
    SHOW(MIX_Init() && MIX_Init() && (mixer = MIX_CreateMixer(&stereo)) && (track = MIX_CreateTrack(mixer)));
    MIX_Quit();
    const SDL_PropertiesID song = MIX_GetAudioProperties(MIX_LoadAudio(mixer, "song.flac", true));
    printf("title %s\n", SDL_GetStringProperty(song, MIX_PROP_METADATA_TITLE_STRING, "none"));
    printf("artist %s\n", SDL_GetStringProperty(song, MIX_PROP_METADATA_ARTIST_STRING, "none"));
    load_file("song.flac");
    load_file("song.wav");
    load_raw();
    refusals();
    owners_and_tags();
    on_a_device();
    MIX_Quit();
    REFUSED(MIX_LoadAudio(NULL, "song.wav", false), NULL);
    SDL_Quit();
    return 0;
}
