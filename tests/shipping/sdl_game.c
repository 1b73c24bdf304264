/* Plays the first half second of a WAV file: through SDL2, SDL3 or SDL3_mixer. */
#ifdef OLD
#include <SDL.h>
#elif defined MIXER
#include <SDL3_mixer/SDL_mixer.h>
#else
#include <SDL3/SDL.h>
#endif

int main(int argc, char **argv) {
    SDL_AudioSpec spec;
    Uint8 *sound;
    Uint32 length;
    SDL_Init(SDL_INIT_AUDIO);
    if (argc != 2 || !SDL_LoadWAV(argv[1], &spec, &sound, &length)) {
        return 1;
    }
    length = (Uint32)spec.freq;
#ifdef OLD
    const SDL_AudioDeviceID device = SDL_OpenAudioDevice(NULL, 0, &spec, NULL, 0);
    SDL_QueueAudio(device, sound, length);
    SDL_PauseAudioDevice(device, 0);
    while (SDL_GetQueuedAudioSize(device) > 0) {
        SDL_Delay(10);
    }
#elif defined MIXER
    MIX_Init();
    MIX_Mixer *mixer = MIX_CreateMixerDevice(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL);
    MIX_Track *track = MIX_CreateTrack(mixer);
    MIX_SetTrackAudio(track, MIX_LoadRawAudio(mixer, sound, length, &spec));
    MIX_PlayTrack(track, 0);
    while (MIX_TrackPlaying(track)) {
        SDL_Delay(10);
    }
    MIX_Quit();
#else
    SDL_AudioStream *stream = SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, &spec, NULL, NULL);
    SDL_PutAudioStreamData(stream, sound, (int)length);
    SDL_ResumeAudioStreamDevice(stream);
    while (SDL_GetAudioStreamAvailable(stream) > 0) {
        SDL_Delay(10);
    }
#endif
    SDL_Quit();
    return 0;
}
