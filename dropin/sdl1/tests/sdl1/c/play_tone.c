/* Plays 1 kHz at half of full scale until it is killed. */
#include "check.h"

static int frames;

static void fill(void *unused, Uint8 *block, int bytes) {
    (void)unused;
    for (int i = 0; i < bytes / 2; i++) ((Sint16 *)block)[i] = (Sint16)lrint(16384 * sin(2 * M_PI * 1000 * frames++ / 22050));
}

int main(void) {
    char driver[32];
    SDL_AudioSpec spec = {.freq = 22050, .format = AUDIO_S16SYS, .channels = 1, .samples = 1024, .callback = fill};
    CHECK(SDL_Init(SDL_INIT_AUDIO | SDL_INIT_NOPARACHUTE) == 0 && SDL_OpenAudio(&spec, NULL) == 0);
    CHECK(SAME(SDL_AudioDriverName(driver, sizeof driver), "pulse"));
    SDL_PauseAudio(0);
    SDL_Delay(60000);
    return 0;
}
