/* A program of callbacks that leaves its device playing, for SDL's own SDL_Quit to end. */
#define SDL_MAIN_USE_CALLBACKS
#include "check.h"
#include "who.h"
#include <SDL3/SDL_main.h>

static int calls, added, quits, threads;

static void count_call(void *unused, SDL_AudioStream *s, int additional, int total) {
    (void)unused, (void)additional, (void)total;
    CHECK(SDL_GetAudioStreamProperties(s) && ADD(calls, 1));
}

static void check_that_all_has_ended(void) {
    CHECK(quits == 1 && SDL_WasInit(0) == 0);
    WAIT_UNTIL(entries("/proc/self/task") == threads);
    puts(WHO(SDL_GetAudioFormatName));
}

SDL_AppResult SDL_AppInit(void **state, int argc, char **argv) {
    (void)argc, (void)argv;
    threads = entries("/proc/self/task");
    CHECK(atexit(check_that_all_has_ended) == 0 && SDL_Init(SDL_INIT_AUDIO));
    *state = SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL, count_call, NULL);
    return SDL_ResumeAudioStreamDevice(*state) ? SDL_APP_CONTINUE : SDL_APP_FAILURE;
}

SDL_AppResult SDL_AppEvent(void *state, SDL_Event *event) {
    added += state && event->type == SDL_EVENT_AUDIO_DEVICE_ADDED;
    return SDL_APP_CONTINUE;
}

SDL_AppResult SDL_AppIterate(void *state) {
    nap(1);
    return state && LOAD(calls) > 2 ? SDL_APP_SUCCESS : SDL_APP_CONTINUE;
}

void SDL_AppQuit(void *state, SDL_AppResult result) {
    CHECK(result == SDL_APP_SUCCESS && added == 2 && SDL_GetAudioStreamDevice(state) && ++quits);
}
