/* Plays for a moment, and prints which library did it. */
#include "check.h"
#include "who.h"

static void count_call(void *calls, SDL_AudioStream *s, int additional, int total) {
    (void)s, (void)additional, (void)total;
    ADD(*(int *)calls, 1);
}

int main(void) {
    int calls = 0;
    SDL_Event event;
    CHECK(SDL_Init(SDL_INIT_AUDIO) && SDL_PollEvent(&event) && event.type == SDL_EVENT_AUDIO_DEVICE_ADDED);
    CHECK(SDL_ResumeAudioStreamDevice(SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL, count_call, &calls)));
    WAIT_UNTIL(LOAD(calls) > 0);
    CHECK(!SDL_FlushAudioStream(NULL) && strstr(SDL_GetError(), "stream"));
    SDL_Quit();
    return puts(WHO(SDL_GetAudioFormatName)) < 0;
}
