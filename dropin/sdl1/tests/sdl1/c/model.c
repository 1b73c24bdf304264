/* SDL 1.2's model of its one device. It holds on SDL itself too, except where it says so. */
#include "check.h"

static SDL_AudioSpec spec;
static pthread_mutex_t games_lock = PTHREAD_MUTEX_INITIALIZER;
static int entries_made, calls;

static void count_call(void *userdata, Uint8 *block, int bytes) {
    ADD(entries_made, 1);
    CHECK(userdata == &calls && bytes == (int)spec.size);
    for (int i = 0; i < bytes; i++) CHECK(block[i] == spec.silence);
    memset(block, 7, (size_t)bytes);
    pthread_mutex_lock(&games_lock), pthread_mutex_unlock(&games_lock);
    /* Games do this by way of the functions that they share with their main thread. */
    SDL_LockAudio(), SDL_UnlockAudio();
    ADD(calls, 1);
}

static SDL_AudioSpec *small(Uint16 format) {
    spec = (SDL_AudioSpec){.freq = 11025, .format = format, .channels = 1, .samples = 64, .callback = count_call, .userdata = &calls};
    return &spec;
}

static void expect_calls(bool any) {
    const int before = LOAD(calls);
    if (!any) nap(25), CHECK(LOAD(calls) == before);
    WAIT_UNTIL(!any || LOAD(calls) > before + 2);
}

static void pause_lock_and_close_keep_the_callback_out(Uint16 format) {
    CHECK(SDL_OpenAudio(small(format), &spec) == 0 && SDL_GetAudioStatus() == SDL_AUDIO_PAUSED);
    FAILS(SDL_OpenAudio(&(SDL_AudioSpec){.callback = count_call}, NULL), -1, "already open");
    expect_calls(false);
    SDL_PauseAudio(0);
    expect_calls(true);
    SDL_LockAudio(), SDL_LockAudio(), SDL_UnlockAudio();
    expect_calls(false);
    SDL_UnlockAudio();
    if (!ON_REAL_SDL) SDL_UnlockAudio();
    expect_calls(true);

    /* A pause does not wait for a callback that waits for the game. */
    pthread_mutex_lock(&games_lock);
    nap(1);
    WAIT_UNTIL(LOAD(entries_made) > LOAD(calls));
    SDL_PauseAudio(1), SDL_PauseAudio(0);
    pthread_mutex_unlock(&games_lock);
    expect_calls(true);

    SDL_CloseAudio();
    CHECK(SDL_GetAudioStatus() == SDL_AUDIO_STOPPED && !SDL_WasInit(SDL_INIT_AUDIO) && SDL_WasInit(SDL_INIT_TIMER));
    expect_calls(false);
}

static void what_sdl_does_not_survive_or_offer_works(void) {
    Uint8 *sound;
    Uint32 bytes;
    SDL_AudioCVT cvt;
    FAILS(SDL_OpenAudio(NULL, NULL), -1, "'desired' is null");
    FAILS(SDL_BuildAudioCVT(&cvt, AUDIO_S16, 1, 0, AUDIO_S16, 1, 8000), -1, "freq");
    FAILS(SDL_AudioDriverName(NULL, 8), NULL, "namebuf");
    CHECK(SDL_LoadWAV("wide.wav", &spec, &sound, &bytes) && spec.format == AUDIO_S16LSB && bytes == 160);
    CHECK(abs(((Sint16 *)sound)[20] - 16384) < 400 && abs(((Sint16 *)sound)[60] + 16384) < 400);
    free(sound);
}

int main(void) {
    char name[8];
    Uint8 *sound;
    Uint32 bytes;
    CHECK(setenv("SDL_AUDIODRIVER", "nonsense", 1) == 0 && setenv("SDL_VIDEODRIVER", "dummy", 1) == 0);
    CHECK(SDL_Init(SDL_INIT_AUDIO | SDL_INIT_VIDEO) == 0 && !SDL_AudioDriverName(name, sizeof name));
    FAILS(SDL_OpenAudio(small(AUDIO_U8), NULL), -1, "nonsense");
    CHECK(SDL_WasInit(SDL_INIT_VIDEO) && SDL_WasInit(SDL_INIT_AUDIO));
    SDL_CloseAudio();
    CHECK(setenv("SDL_AUDIODRIVER", "dummy", 1) == 0 && SDL_Init(SDL_INIT_AUDIO | SDL_INIT_TIMER) == 0);
    pause_lock_and_close_keep_the_callback_out(AUDIO_S16SYS);
    pause_lock_and_close_keep_the_callback_out(AUDIO_U8);
    FAILS(SDL_OpenAudio(&(SDL_AudioSpec){.freq = 8000}, NULL), -1, "callback");
    FAILS(SDL_LoadWAV("missing.wav", &spec, &sound, &bytes), NULL, "missing.wav");
    FAILS(SDL_LoadWAV_RW(SDL_RWFromConstMem("not a sound file", 16), 1, &spec, &sound, &bytes), NULL, "WAV");
    if (!ON_REAL_SDL) what_sdl_does_not_survive_or_offer_works();
    SDL_AudioQuit();
    CHECK(SDL_AudioInit("dummy") == 0 && SAME(SDL_AudioDriverName(name, sizeof name), "dummy"));
    SDL_AudioQuit();
    CHECK(!SDL_AudioDriverName(name, sizeof name));
    SDL_Quit();
    return 0;
}
