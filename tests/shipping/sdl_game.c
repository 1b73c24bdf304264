/* Plays a 16-bit WAV file to its end, through the library that a macro names: SDL1, SDL2 or SDL3,
 * with MIXER or, for the first and a mono file, SOUND. */
#define SDL_MAIN_HANDLED
#if defined SDL3 && defined MIXER
#include <SDL3_mixer/SDL_mixer.h>
#elif defined SDL3
#include <SDL3/SDL.h>
#else
#include <SDL.h>
#ifdef MIXER
#include <SDL_mixer.h>
#elif defined SOUND
#include <SDL_sound.h>
#endif
#endif
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NEED(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s: %s\n", #condition, SDL_GetError()), exit(1)))
#define WAIT_WHILE(condition) do SDL_Delay(10); while (condition)

#if defined SDL3 && defined MIXER
/* The stream is SDL's and the track is the mixer's, so both must be Aulos's. */
static void play(const char *path) {
    SDL_AudioSpec spec;
    Uint8 *sound;
    Uint32 length;
    NEED(MIX_Init() && SDL_LoadWAV(path, &spec, &sound, &length));
    MIX_Track *track = MIX_CreateTrack(MIX_CreateMixerDevice(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL));
    SDL_AudioStream *stream = SDL_CreateAudioStream(&spec, &spec);
    NEED(SDL_PutAudioStreamData(stream, sound, (int)length) && SDL_FlushAudioStream(stream));
    NEED(MIX_SetTrackAudioStream(track, stream) && MIX_PlayTrack(track, 0));
    WAIT_WHILE(MIX_TrackPlaying(track));
    SDL_Delay(100);
    MIX_Quit();
}
#elif defined SDL3
static void play(const char *path) {
    SDL_AudioSpec spec;
    Uint8 *sound;
    Uint32 length;
    NEED(SDL_LoadWAV(path, &spec, &sound, &length));
    SDL_AudioStream *stream = SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, &spec, NULL, NULL);
    NEED(SDL_PutAudioStreamData(stream, sound, (int)length) && SDL_FlushAudioStream(stream));
    SDL_ResumeAudioStreamDevice(stream);
    WAIT_WHILE(SDL_GetAudioStreamAvailable(stream) > 0);
}
#elif defined MIXER
static void play(const char *path) {
    NEED(Mix_OpenAudio(48000, AUDIO_S16SYS, 2, 4096) == 0);
    NEED(Mix_PlayChannel(0, Mix_LoadWAV(path), 0) == 0);
    WAIT_WHILE(Mix_Playing(0));
    Mix_CloseAudio();
}
#else
static Uint8 *sound;
static Uint32 left;

static void fill(void *unused, Uint8 *block, int bytes) {
    const Uint32 given = left < (Uint32)bytes ? left : (Uint32)bytes;
    (void)unused;
    memcpy(memset(block, 0, (size_t)bytes), sound, given);
    sound += given;
    __atomic_sub_fetch(&left, given, __ATOMIC_SEQ_CST);
}

static void play(const char *path) {
    SDL_AudioSpec spec = {.format = AUDIO_S16SYS, .channels = 1};
#ifdef SOUND
    NEED(Sound_Init());
    Sound_Sample *sample = Sound_NewSampleFromFile(path, NULL, 4096);
    NEED(sample && (left = Sound_DecodeAll(sample)));
    sound = sample->buffer, spec.freq = (int)sample->actual.rate;
#else
    NEED(SDL_LoadWAV(path, &spec, &sound, &left));
#endif
    spec.samples = 4096, spec.callback = fill;
    NEED(SDL_OpenAudio(&spec, NULL) == 0);
    SDL_PauseAudio(0);
    WAIT_WHILE(__atomic_load_n(&left, __ATOMIC_SEQ_CST) > 0);
    SDL_CloseAudio();
}
#endif

int main(int argc, char **argv) {
    NEED(argc == 2);
    SDL_Init(SDL_INIT_AUDIO);
    play(argv[1]);
    SDL_Quit();
    return 0;
}
