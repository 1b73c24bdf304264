/* On SDL's own device and thread: the game's locks, and calls from both sides at once. */
#include <SDL.h>
#include <SDL_mixer.h>
#include <assert.h>

static SDL_mutex *games_lock;
static SDL_sem *told;
static Mix_Chunk *chunk;

static void finished(int channel) {
    SDL_LockMutex(games_lock), SDL_UnlockMutex(games_lock);
    Mix_PlayChannel(channel, chunk, 0);
    SDL_SemPost(told);
}

static void close_it(void) { Mix_CloseAudio(), SDL_SemPost(told); }

int main(void) {
    static Sint16 samples[100] = {1000};
    Mix_Music *music;
    int round;
    assert(Mix_OpenAudio(8000, AUDIO_S16SYS, 2, 64) == 0);
    games_lock = SDL_CreateMutex(), told = SDL_CreateSemaphore(0);
    chunk = Mix_QuickLoad_RAW((Uint8 *)samples, sizeof samples), music = Mix_LoadMUS("tone.wav");
    Mix_ChannelFinished(finished);
    for (round = 0; round < 20; round++) {
        Mix_PlayChannel(0, chunk, 0), Mix_PlayMusic(music, -1);
        /* The callback comes to wait for this lock, and these calls must not wait for the callback. */
        SDL_LockMutex(games_lock);
        SDL_Delay(10), Mix_Volume(-1, round), Mix_Playing(-1), Mix_VolumeMusic(round), Mix_PlayingMusic(), Mix_Pause(1);
        SDL_UnlockMutex(games_lock);
        SDL_SemWait(told), Mix_HaltChannel(-1), Mix_AllocateChannels(2 + round % 5);
    }
    Mix_ChannelFinished(NULL);
#if SDL_MAJOR_VERSION == 1
    SDL_LockAudio();
    Mix_PlayChannel(0, chunk, 0), SDL_Delay(50);
    assert(Mix_Playing(0));
    SDL_UnlockAudio();
#endif
    while (SDL_SemTryWait(told) == 0) {}
    Mix_HookMusicFinished(close_it), Mix_FadeOutMusic(20), SDL_SemWait(told);
    assert(!Mix_QuerySpec(NULL, NULL, NULL) && Mix_OpenAudio(8000, AUDIO_S16SYS, 1, 64) == 0);
    Mix_FreeMusic(music), Mix_FreeChunk(chunk), Mix_CloseAudio(), SDL_Quit();
    return 0;
}
