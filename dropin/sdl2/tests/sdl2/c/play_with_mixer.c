/* Plays tone.wav or tone.ogg with the real SDL2_mixer, in the way that the argument names. */
#include "check.h"
#include <SDL2/SDL_mixer.h>

int main(int argc, char **argv) {
    const char *way = argv[argc - 1];
    CHECK(SDL_Init(SDL_INIT_AUDIO) == 0 && Mix_OpenAudio(48000, AUDIO_S16SYS, 2, 480) == 0);
    Mix_Chunk *chunk = Mix_LoadWAV("tone.wav");
    Mix_Music *music = Mix_LoadMUS("tone.ogg");
    CHECK(chunk && music);
    if (SAME(way, "panned")) CHECK(Mix_SetPanning(0, 255, 51));
    if (strstr(way, "music")) CHECK(Mix_FadeInMusic(music, 1, SAME(way, "music") ? 0 : 400) == 0);
    else CHECK(Mix_PlayChannel(0, chunk, SAME(way, "fading-chunk") ? -1 : 0) == 0);
    if (SAME(way, "fading-chunk")) CHECK(Mix_FadeOutChannel(0, 1000) == 1);
    WAIT_UNTIL(!Mix_Playing(0) && !Mix_PlayingMusic());
    Mix_FreeChunk(chunk), Mix_FreeMusic(music), Mix_CloseAudio(), SDL_Quit();
    return 0;
}
