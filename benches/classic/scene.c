/* `scene CHANNELS PERIOD PANNED [MUSIC]` prints the nanoseconds of processor time that a frame takes. */
#define _POSIX_C_SOURCE 200809L
#include <time.h>

#include "../../dropin/sdl_mixer/tests/sdl_mixer/c/stepped.h"

enum { RATE = 44100, SECONDS = 10 };

static double nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int count, char **arguments) {
    int channels = atoi(arguments[1]), is_panned = atoi(arguments[3]), channel;
    double start;
    CHECK(Mix_OpenAudio(RATE, AUDIO_S16SYS, 2, atoi(arguments[2])) == 0);
    Mix_AllocateChannels(channels);
    for (channel = 0; channel < channels; channel++) {
        Mix_Volume(channel, 40 + below(80));
        CHECK(Mix_PlayChannel(channel, noise(RATE / 2 + below(RATE), 0.05), -1) == channel);
    }
    if (count > 4) CHECK(Mix_PlayMusic(Mix_LoadMUS(arguments[4]), -1) == 0);
    Mix_VolumeMusic(96);
    step();
    start = nanoseconds(), frames_played = 0;
    while (frames_played < RATE * SECONDS) {
        for (channel = 0; channel < channels * is_panned; channel++)
            Mix_SetPosition(channel, (Sint16)(channel * 11 + frames_played / 2000), 50);
        step();
    }
    printf("%f", (nanoseconds() - start) / frames_played);
    CHECK(Mix_Playing(-1) == channels && Mix_PlayingMusic() == (count > 4) && (period.shorts[0] || period.shorts[1]));
    return 0;
}
