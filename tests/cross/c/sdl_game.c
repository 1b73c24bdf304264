/* Plays a WAV file through SDL3, and says whether SDL's events and errors came through. */
#include <SDL3/SDL.h>
#include <stdio.h>

int main(int argc, char **argv) {
    SDL_AudioSpec spec;
    Uint8 *sound;
    Uint32 length;
    if (argc != 2 || !SDL_Init(SDL_INIT_AUDIO) || !SDL_LoadWAV(argv[1], &spec, &sound, &length)) {
        fprintf(stderr, "%s\n", SDL_GetError());
        return 1;
    }
    SDL_AudioStream *stream = SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, &spec, NULL, NULL);
    SDL_PutAudioStreamData(stream, sound, (int)length);
    SDL_free(sound);
    SDL_FlushAudioStream(stream);
    SDL_ResumeAudioStreamDevice(stream);
    while (SDL_GetAudioStreamAvailable(stream) > 0) {
        SDL_Delay(10);
    }
    SDL_PumpEvents();
    SDL_ClearError();
    SDL_SetAudioStreamGain(NULL, 1);
    printf("%s, %s, error %s", SDL_GetCurrentAudioDriver(), SDL_HasEvent(SDL_EVENT_AUDIO_DEVICE_ADDED) ? "added" : "no event",
           *SDL_GetError() ? "set" : "lost");
    SDL_Quit();
    return 0;
}
