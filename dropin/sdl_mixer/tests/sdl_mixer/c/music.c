/* Seeded scenes of music: `music SEEDS FILE...`. The files are stereo at 8 kHz, and no louder than PEAK. */
#include "stepped.h"

enum { PERIOD = 80, MOST_PIECES = 8, LEAST_FADE_MS = 100 };
static const double PEAK = 0.3;
static Mix_Music *pieces[MOST_PIECES];
static char **files;
static int piece_count, may_fade;

static void finished(void) { printf("finished, playing %d\n", Mix_PlayingMusic()); }

/* The real ones keep decoded frames across a jump, so each play has a piece of its own, and jumps come before it is heard. */
static void play(int which, int loops, int ms, double position) {
    Mix_Music *before = pieces[which];
    CHECK(pieces[which] = Mix_LoadMUS(files[which]));
    SHOW(ms || position ? Mix_FadeInMusicPos(pieces[which], loops, ms, position) : Mix_PlayMusic(pieces[which], loops));
    Mix_FreeMusic(before);
    /* SDL_mixer 1.2 moves a fade on at each repeat. */
    may_fade = !SDL1 || loops == 0 || loops == 1;
}

static void act(void) {
    int which = below(piece_count), loops = below(5) - 1, ms = LEAST_FADE_MS + below(100), a = below(150);
    int is_stuck = Mix_FadingMusic() == MIX_FADING_OUT && Mix_PausedMusic();
    printf("piece %d, loops %d, ms %d, a %d: ", which, loops, ms, a);
    switch (below(12)) {
    case 0: case 1: if (!is_stuck) play(which, loops, 0, 0); break;
    case 2: if (!is_stuck) play(which, SDL1 ? 1 : loops, ms, 0); break;
    case 3: if (!is_stuck) play(which, loops, 0, a % 3 / 16.0); break;
    case 4: SHOW(Mix_HaltMusic()); break;
    case 5: if (may_fade && !Mix_FadingMusic()) SHOW(Mix_FadeOutMusic(a < 20 ? 0 : ms)); break;
    case 6: SHOW(Mix_VolumeMusic(a - 5)); break;
    case 7: SHOW((Mix_PauseMusic(), 0)); break;
    case 8: case 9: SHOW((Mix_ResumeMusic(), 0)); break;
    case 10: if (!is_stuck) play(which, loops, 0, 0), SHOW(Mix_SetMusicPosition(a % 3 / 16.0)); break;
    case 11: if (!Mix_PlayingMusic()) SHOW(Mix_SetMusicPosition(0)); else if (!is_stuck) play(which, loops, 0, 0.125), Mix_RewindMusic(); break;
    }
    printf("\n");
}

static void describe(Mix_Music *music) {
    SHOW(Mix_GetMusicType(music));
#if !SDL1
    printf("'%s' '%s' '%s' '%s' '%s'\n", *Mix_GetMusicTitleTag(music) ? Mix_GetMusicTitle(music) : "", Mix_GetMusicTitleTag(music), Mix_GetMusicArtistTag(music),
           Mix_GetMusicAlbumTag(music), Mix_GetMusicCopyrightTag(music));
    printf("%.4f s, loop %.4f %.4f %.4f\n", Mix_MusicDuration(music), Mix_GetMusicLoopStartTime(music),
           Mix_GetMusicLoopEndTime(music), Mix_GetMusicLoopLengthTime(music));
#endif
}

int main(int count, char **arguments) {
    int number, index;
    files = arguments + 2, piece_count = count - 2;
    for (number = 0; number < atoi(arguments[1]); number++) {
        Mix_Chunk *chunk;
        printf("seed %d\n", (int)(seed = (Uint32)(number * 7919)));
        CHECK(Mix_OpenAudio(8000, AUDIO_S16SYS, 2, PERIOD) == 0);
        Mix_HookMusicFinished(finished);
        for (index = 0; index < piece_count; index++) {
            CHECK(pieces[index] = Mix_LoadMUS(files[index]));
            describe(pieces[index]);
        }
        describe(NULL);
        CHECK(chunk = Mix_LoadWAV(files[number % piece_count]));
        SHOW(chunk->alen), SHOW(chunk->allocated), SHOW(chunk->volume);
        SHOW(Mix_PlayChannel(-1, chunk, 0));
        for (index = 0; index < 150; index++) {
            while (below(8) == 0) act();
            printf("%d %d %d %d\n", Mix_PlayingMusic(), Mix_PausedMusic(), Mix_FadingMusic(), Mix_GetMusicType(NULL));
            step_and_show(4.0 / 32768 + (Mix_FadingMusic() != 0) * PEAK * (10.0 / LEAST_FADE_MS + 1.0 / 128));
        }
        Mix_ResumeMusic();
        /* Only another piece waits for a fade-out. */
        Mix_PlayMusic(pieces[0], 1), Mix_FadeOutMusic(100), SHOW(Mix_PlayMusic(pieces[0], 1)), SHOW(frames_played);
        Mix_FadeOutMusic(100), SHOW(Mix_PlayMusic(pieces[1], 1)), SHOW(frames_played);
        for (index = 0; index < piece_count; index++) Mix_FreeMusic(pieces[index]);
        Mix_FreeChunk(chunk);
        Mix_CloseAudio();
    }
    return 0;
}
