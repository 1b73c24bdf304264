/* What the manual promises beyond the real libraries: misuse, callbacks that call back, and sound against mathematics.
 * It needs `tone.wav` (stereo, 8 kHz), the same as MP3, Opus and `looped.flac`, `song.mid` and `song.mod`. */
#include "stepped.h"

#if !SDL1 && SDL_MIXER_MINOR_VERSION < 8
void Mix_PauseAudio(int pause_on);
int Mix_GetNumTracks(Mix_Music *music);
int Mix_StartTrack(Mix_Music *music, int track);
#endif

enum { PERIOD = 80 };
static int calls;
static Mix_Chunk *chunk;
static Mix_Music *music;

static void start(Uint16 format, int speakers) {
    CHECK(Mix_OpenAudio(8000, format, speakers, PERIOD) == 0);
    calls = 0;
}

static void end(void) {
    Mix_ChannelFinished(NULL), Mix_HookMusicFinished(NULL);
    Mix_FreeChunk(chunk), Mix_FreeMusic(music);
    chunk = NULL, music = NULL;
    Mix_CloseAudio();
    CHECK(!device_is_open && device_locks == 0);
}

static Mix_Chunk *steady(int frames, double value) {
    Mix_Chunk *made = noise(frames, 0);
    int index;
    for (index = 0; index < frames * device.channels; index++) put_sample(made->abuf, index, value);
    return made;
}

static int is_near(int index, double value) {
    return fabs(get_sample(period.bytes, index) - value) <= (sample_bytes() == 1 ? 1.0 / 128 : 1e-4);
}

static double loudest_of(int periods) {
    double peak = 0;
    int index;
    while (periods--)
        for (step(), index = 0; index < PERIOD * device.channels; index++) peak = fmax(peak, fabs(get_sample(period.bytes, index)));
    return peak;
}

static void count(int channel) { (void)channel, calls++; }
static void no_effect(int channel, void *stream, int len, void *data) { (void)channel, (void)stream, (void)len, (void)data; }

static void bad_arguments_fail(void) {
    static const int bad[] = {-3, 8, 1 << 30, -(1 << 30)};
    Uint8 junk[64] = "neither a WAV file nor any other";
    size_t index;
    CHECK(!Mix_LoadWAV("tone.wav") && !Mix_QuickLoad_RAW(junk, 4) && !Mix_QuerySpec(NULL, NULL, NULL));
    CHECK(!Mix_SetPanning(0, 1, 2) && !Mix_FadeOutMusic(1) && Mix_AllocateChannels(4) == 0 && Mix_Volume(-1, 5) == 0);
    Mix_CloseAudio(), Mix_HaltMusic(), Mix_HaltChannel(-1), Mix_RewindMusic();
    start(AUDIO_S16SYS, 2);
    chunk = steady(10, 0.5);
    for (index = 0; index < sizeof bad / sizeof *bad; index++) {
        int channel = bad[index];
        CHECK(Mix_PlayChannel(channel, chunk, 0) == channel && strstr(Mix_GetError(), "no channel"));
        CHECK(Mix_FadeInChannel(channel, chunk, 0, 5) == channel && Mix_HaltChannel(channel) == 0);
        CHECK(!Mix_Playing(channel) && !Mix_Paused(channel) && !Mix_FadingChannel(channel) && !Mix_GetChunk(channel));
        CHECK(!Mix_Volume(channel, 1) && !Mix_ExpireChannel(channel, 1) && !Mix_FadeOutChannel(channel, 1));
        CHECK(!Mix_SetPanning(channel, 1, 2) && !Mix_SetPosition(channel, 1, 2) && !Mix_SetDistance(channel, 1));
        CHECK(!Mix_RegisterEffect(channel, no_effect, NULL, NULL) && !Mix_UnregisterAllEffects(channel));
        CHECK(!Mix_GroupChannel(channel, 1) && !Mix_GetChunkDecoder(channel * 2 - 1) && !Mix_GetMusicDecoder(channel * 2 - 1));
        Mix_Pause(channel), Mix_Resume(channel);
    }
    CHECK(Mix_PlayChannel(0, NULL, 0) == -1 && Mix_VolumeChunk(NULL, 1) == -1 && Mix_PlayMusic(NULL, 0) == -1);
    CHECK(!Mix_RegisterEffect(0, NULL, NULL, NULL) && !Mix_QuickLoad_WAV(NULL) && !Mix_QuickLoad_WAV(junk));
    CHECK(!Mix_LoadMUS(NULL) && !Mix_LoadMUSType_RW(NULL, MUS_OGG, 1) && !Mix_EachSoundFont(NULL, NULL));
    CHECK(!Mix_LoadWAV("missing.wav") && strstr(Mix_GetError(), "missing.wav"));
    CHECK(!Mix_LoadWAV_RW(SDL_RWFromMem(junk, sizeof junk), 1) && strstr(Mix_GetError(), "unknown sound format"));
    CHECK(Mix_PlayMusic((Mix_Music *)junk, 0) == -1 && Mix_AllocateChannels(1 << 30) == 8);
    Mix_FreeMusic((Mix_Music *)junk);
    CHECK(Mix_GroupChannels(-5, 0x7FFFFFFF, 3) == 8 && Mix_GetSynchroValue() == -1 && Mix_SetSynchroValue(1) == -1);
    chunk->alen = 3;
    CHECK(Mix_PlayChannel(0, chunk, -1) == -1 && loudest_of(1) == 0);
    end();
}

static void opens_are_counted(void) {
    int rate, speakers;
    Uint16 format;
    start(AUDIO_S16SYS, 2), start(AUDIO_S16SYS, 2);
    CHECK(Mix_QuerySpec(&rate, &format, &speakers) == 2 && rate == 8000 && format == AUDIO_S16SYS && speakers == 2);
    Mix_CloseAudio();
    CHECK(device_is_open && (music = Mix_LoadMUS("tone.wav")));
    start(AUDIO_S16SYS, 2), start(AUDIO_U8, 1);
    CHECK(Mix_QuerySpec(NULL, &format, NULL) == 1 && format == AUDIO_U8);
    CHECK(Mix_PlayMusic(music, 1) == 0 && loudest_of(3) > 0.1);
#if !SDL1
    Mix_PauseAudio(1);
    CHECK(device_is_paused && Mix_GetNumTracks(music) == -1 && Mix_StartTrack(music, 0) == -1);
#endif
    end();
}

static void every_format_is_mixed_and_panned(void) {
    static const Uint16 formats[] = {AUDIO_U8, AUDIO_S8, AUDIO_U16LSB, AUDIO_U16MSB, AUDIO_S16MSB, 0x8020, 0x9020, 0x8120, 0x9120};
    int index, speakers;
    for (index = 0; index < (SDL1 ? 5 : 9); index++)
        for (speakers = 1; speakers <= 6; speakers += speakers == 1 ? 1 : 2) {
            Mix_Chunk *loaded;
            start(formats[index], speakers);
            CHECK(loudest_of(1) == 0);
            chunk = steady(PERIOD * 3, 0.25);
            Mix_PlayChannel(0, chunk, 0), Mix_PlayChannel(1, chunk, 0), Mix_Volume(1, 64), step();
            CHECK(is_near(0, 0.375) && is_near(PERIOD * speakers - 1, 0.375));
            Mix_SetPanning(0, 0, 255), step();
            CHECK(speakers == 1 ? is_near(0, 0.375) : is_near(0, 0.125) && is_near(speakers - 1, 0.375));
            Mix_HaltChannel(-1);
            CHECK(loaded = Mix_LoadWAV("tone.wav"));
            Mix_PlayChannel(0, loaded, 0);
            CHECK(fabs(loudest_of(5) - 0.27) < 0.03);
            Mix_FreeChunk(loaded);
            CHECK(Mix_PlayMusic(music = Mix_LoadMUS("tone.wav"), 1) == 0 && fabs(loudest_of(5) - 0.27) < 0.03);
            CHECK(loudest_of(30) < 0.3 && !Mix_PlayingMusic() && loudest_of(1) == 0);
            end();
        }
}

static void surround_positions_reach_their_speakers(void) {
    /* In the order of the channels of 5.1, less the fourth. */
    static const Sint16 angles[] = {330, 30, 0, -1, 210, 150};
    int speaker, other;
    start(AUDIO_S16SYS, 6);
    chunk = steady(PERIOD, 0);
    put_sample(chunk->abuf, 0, 0.25), put_sample(chunk->abuf, 1, 0.25);
    for (speaker = 0; speaker < 6; speaker += speaker == 2 ? 2 : 1) {
        Mix_PlayChannel(0, chunk, 0), Mix_SetPosition(0, angles[speaker], 51), step();
        for (other = 0; other < 6; other++) CHECK(is_near(other, other == speaker ? 0.25 * sqrt(2) * 0.8 : 0));
    }
    end();
}

static void fades_move_on_every_frame(void) {
    int frame;
    start(AUDIO_S16SYS, 1);
    chunk = steady(PERIOD * 2, 0.5);
    Mix_FadeInChannel(0, chunk, -1, 40);
    for (frame = 0; frame < 10 * PERIOD; frame++) {
        if (frame == 5 * PERIOD) Mix_FadeOutChannel(0, 30);
        if (frame % PERIOD == 0) step();
        CHECK(is_near(frame % PERIOD, 0.5 * fmax(0, fmin(1, fmin(frame / 320.0, (8 * PERIOD - frame) / 240.0)))));
    }
    /* A chunk that ends during its fade does not leave the channel quiet. */
    Mix_FadeInChannel(0, chunk, 0, 1000), loudest_of(3);
    CHECK(!Mix_Playing(0) && Mix_Volume(0, -1) == MIX_MAX_VOLUME);
    end();
}

static void a_programs_own_chunk_is_read_as_it_plays(void) {
    Sint16 first[PERIOD * 2] = {0}, second[PERIOD] = {300};
    Mix_Chunk own = {0, NULL, sizeof first, 128};
    own.abuf = (Uint8 *)first;
    start(AUDIO_S16SYS, 1);
    Mix_ChannelFinished(count);
    CHECK(Mix_PlayChannel(-1, &own, -1) == 0 && Mix_GetChunk(0) == &own && loudest_of(1) == 0);
    first[PERIOD] = 1000, own.volume = 64, own.abuf = (Uint8 *)second, own.alen = sizeof second, step();
    CHECK(period.shorts[0] == 500 && (step(), period.shorts[0] == 150));
    own.alen = 0;
    CHECK(loudest_of(2) > 0 && !Mix_Playing(0) && calls == 1);
    /* The last of several passes within a period is told too. */
    own.alen = 4;
    Mix_PlayChannel(0, &own, 2), step();
    CHECK(period.shorts[4] == 150 && period.shorts[6] == 0 && calls == 2);
    Mix_PlayChannel(3, &own, -1), Mix_PlayChannel(1, &own, -1), Mix_PlayChannel(2, &own, -1), Mix_GroupChannels(1, 2, 7);
    CHECK(Mix_GroupOldest(-1) == 3 && Mix_GroupOldest(7) == 1 && Mix_GroupNewer(7) == 2 && Mix_GroupNewer(8) == -1);
    CHECK(Mix_FadeOutGroup(7, 20) == 2 && loudest_of(3) > 0 && Mix_Playing(-1) == 1);
    end();
}

static void free_it(int channel) { calls++, Mix_FreeChunk(Mix_GetChunk(channel)), chunk = NULL; }
static void halt_all(int channel) { (void)channel, calls++, Mix_HaltChannel(-1); }
static void play_again(int channel) { calls++, Mix_Volume(channel, 1 + calls % 128), Mix_PlayChannel(channel, chunk, 0); }
static void shrink(int channel) { (void)channel, calls++, Mix_AllocateChannels(0); }
static void close_it(int channel) { (void)channel, calls++, Mix_CloseAudio(); }
static void (*in_effect)(int);
static void calling_effect(int channel, void *stream, int len, void *data) { (void)stream, (void)len, (void)data, in_effect(channel); }
static void calling_done(int channel, void *data) { (void)data, in_effect(channel); }

static void callbacks_may_make_any_call(void) {
    static void (*const callbacks[])(int) = {free_it, halt_all, play_again, shrink, close_it};
    int which, way;
    for (which = 0; which < 5; which++)
        for (way = 0; way < 6; way++) {
            start(AUDIO_S16SYS, 2);
            chunk = steady(1, 0.25), in_effect = callbacks[which];
            Mix_PlayChannel(1, chunk, 0), Mix_PlayChannel(2, chunk, 0);
            if (way < 4) Mix_ChannelFinished(callbacks[which]);
            else Mix_RegisterEffect(1, way == 4 ? calling_effect : no_effect, way == 5 ? calling_done : NULL, NULL);
            if (way == 1) Mix_HaltChannel(-1);
            if (way == 2) Mix_PlayChannel(1, chunk, 0);
            if (way == 3) Mix_AllocateChannels(1);
            loudest_of(2);
            CHECK(calls > 0);
            end();
        }
    /* What is freed as it ends has been heard to its end. */
    start(AUDIO_S16SYS, 1);
    Mix_ChannelFinished(free_it), Mix_PlayChannel(0, steady(10, 0.25), 0), step();
    CHECK(is_near(9, 0.25) && is_near(10, 0) && !Mix_GetChunk(0));
    end();
}

static void next_piece(void) { calls++, Mix_FreeMusic(music), Mix_PlayMusic(music = Mix_LoadMUS("tone.wav"), 1); }

static void music_follows_and_seeks_to_the_frame(void) {
    int frame, frames;
    Sint16 *samples;
    start(AUDIO_S16SYS, 2);
    chunk = Mix_LoadWAV("tone.wav"), samples = (Sint16 *)chunk->abuf, frames = (int)chunk->alen / 4;
    Mix_HookMusicFinished(next_piece), next_piece(), loudest_of(2);
    CHECK(Mix_SetMusicPosition(0.125) == 0 && Mix_SetMusicPosition(-1) == -1 && Mix_SetMusicPosition(NAN) == -1);
    for (frame = 0; frame < 40 * PERIOD; frame++) {
        if (frame % PERIOD == 0) step();
        CHECK(period.shorts[frame % PERIOD * 2] == samples[(1000 + frame) % frames * 2]);
    }
    CHECK(calls == 3);
#if !SDL1
    CHECK(Mix_GetMusicPosition(music) == 4200 % frames / 8000.0 && !strcmp(Mix_GetMusicTitle(NULL), "tone.wav"));
    CHECK(Mix_ModMusicJumpToOrder(0) == -1 && Mix_GetMusicVolume(music) == MIX_MAX_VOLUME);
#endif
    /* A fade that cannot end is not waited for. */
    Mix_HookMusicFinished(NULL), Mix_FadeOutMusic(100), Mix_PauseMusic();
    Mix_FreeMusic(music), music = Mix_LoadMUS("tone.wav");
    CHECK(Mix_PlayMusic(music, 1) == 0 && Mix_SetMusicPosition(1e300) == 0 && loudest_of(1) == 0 && !Mix_PlayingMusic());
    CHECK(Mix_SetMusicCMD("touch ran") == 0 && Mix_PlayMusic(music, -1) == 0 && loudest_of(2) > 0.2 && !fopen("ran", "r"));
    end();
}

static void resampled_music_leaves_nothing_for_the_next(void) {
    Mix_Music *silent;
    int wait;
    CHECK(Mix_OpenAudio(11025, AUDIO_S16SYS, 2, PERIOD) == 0);
    music = Mix_LoadMUS("tone.wav"), silent = Mix_LoadMUS("song.mod");
    for (wait = 0; wait < PERIOD; wait++) {
        /* It ends, or is halted, at each place in a period. */
        CHECK(Mix_FadeInMusicPos(music, 1, 0, 0.19 + wait / 8000.0) == 0 && loudest_of(wait % 8 ? 4 : 1) > 0.2);
        Mix_HaltMusic(), step();
        CHECK(Mix_PlayMusic(silent, 1) == 0 && loudest_of(1) == 0);
    }
    Mix_FreeMusic(silent);
    end();
}

/* The loop is 30 whole cycles, so the tone must go on unbroken through its repeats and into the file's end. */
static void resampled_loops_have_no_seam(void) {
    int frame;
    CHECK(Mix_OpenAudio(11025, AUDIO_S16SYS, 2, PERIOD) == 0 && Mix_PlayMusic(music = Mix_LoadMUS("looped.flac"), 3) == 0);
    for (frame = 0; frame < (SDL1 ? 2250 : 4450); frame++) {
        if (frame % PERIOD == 0) step();
        CHECK(frame < 100 || fabs(get_sample(period.bytes, frame % PERIOD * 2) - 0.28 * sin(frame * 300 * 6.283185307 / 11025)) < 0.002);
    }
    end();
}

static int (*real_close)(SDL_RWops *);
static int counted_close(SDL_RWops *stream) { return calls++, real_close(stream); }

static SDL_RWops *counted(const char *name) {
    SDL_RWops *stream = SDL_RWFromFile(name, "rb");
    real_close = stream->close, stream->close = counted_close;
    return stream;
}

static void streams_are_closed_by_their_owners(void) {
    static Uint8 archive[40000];
    SDL_RWops *stream;
    int size;
    start(AUDIO_S16SYS, 2);
    Mix_FreeChunk(Mix_LoadWAV_RW(counted("tone.wav"), 1));
    CHECK(calls == 1 && !Mix_LoadMUSType_RW(counted("promises"), MUS_NONE, 1) && calls == 2);
    CHECK((music = Mix_LoadMUSType_RW(counted("tone.wav"), MUS_WAV, 1)) && calls == 2);
    Mix_FreeMusic(music), stream = counted("tone.wav");
    CHECK(calls == 3);
#if SDL1
    music = Mix_LoadMUS_RW(stream);
#else
    music = Mix_LoadMUS_RW(stream, 0);
#endif
    SDL_RWseek(stream, 0, RW_SEEK_SET), size = (int)SDL_RWread(stream, archive, 1, sizeof archive / 2), SDL_RWclose(stream);
    CHECK(Mix_PlayMusic(music, 1) == 0 && Mix_GetMusicType(NULL) == MUS_WAV && loudest_of(2) > 0.2);
    Mix_FreeMusic(music), music = NULL;
    CHECK(calls == 4 && !Mix_PlayingMusic() && loudest_of(1) == 0);

    memcpy(archive + size, archive, (size_t)size), stream = SDL_RWFromMem(archive, 2 * size);
    Mix_FreeChunk(Mix_LoadWAV_RW(stream, 0));
    CHECK(SDL_RWtell(stream) == size && (chunk = Mix_LoadWAV_RW(stream, 1)) && (int)chunk->alen == size - 44);
    Mix_FreeChunk(chunk), chunk = Mix_QuickLoad_WAV(archive);
    CHECK(chunk->abuf == archive + 44 && (int)chunk->alen == size - 44 && !chunk->allocated && chunk->volume == 128);
    end();
}

static int count_font(const char *path, void *data) { return (void)data, calls += strchr(path, ';') == NULL, 1; }

static void songs_play(void) {
    const char *fonts = "/usr/share/sounds/sf2/TimGM6mb.sf2;missing.sf2";
    start(AUDIO_S16SYS, 2);
    CHECK(Mix_SetSoundFonts(fonts) && !strcmp(Mix_GetSoundFonts(), fonts) && Mix_EachSoundFont(count_font, NULL) && calls == 2);
    CHECK((music = Mix_LoadMUS("song.mid")) && Mix_GetMusicType(music) == MUS_MID);
    CHECK(Mix_PlayMusic(music, 1) == 0 && loudest_of(10) > 0.01);
    Mix_FreeMusic(music);
    /* Its first order is silent and takes 7.68 s. */
    CHECK((music = Mix_LoadMUS("song.mod")) && Mix_GetMusicType(music) == MUS_MOD);
    CHECK(Mix_PlayMusic(music, -1) == 0 && loudest_of(5) == 0);
    /* As a program that has copied the private struct sees it. */
    CHECK(*(int *)music == (SDL1 ? MUS_MOD : 0));
    for (calls = 1; calls < 16; calls++) CHECK(!((void **)music)[calls]);
    CHECK(Mix_SetMusicPosition(SDL1 ? 1 : 7.68) == 0 && loudest_of(5) > 0.01);
    CHECK(Mix_FadeInMusicPos(music, 1, 0, SDL1 ? 1 : 7.68) == 0 && loudest_of(5) > 0.01);
#if !SDL1
    CHECK(Mix_PlayMusic(music, 1) == 0 && Mix_ModMusicJumpToOrder(1) == 0 && loudest_of(5) > 0.01);
    CHECK(Mix_HasMusicDecoder("midi") && Mix_HasChunkDecoder("OGG") && !Mix_HasMusicDecoder("CMD"));
    CHECK(Mix_SetTimidityCfg("a.cfg") && !strcmp(Mix_GetTimidityCfg(), "a.cfg"));
#endif
    end();
}

static void types_flags_and_version_are_the_headers(void) {
#if SDL1
    int flags = MIX_INIT_FLAC | MIX_INIT_MOD | MIX_INIT_MP3 | MIX_INIT_OGG | MIX_INIT_FLUIDSYNTH;
#else
    int flags = MIX_INIT_FLAC | MIX_INIT_MOD | MIX_INIT_MP3 | MIX_INIT_OGG | MIX_INIT_MID | MIX_INIT_OPUS;
#endif
    /* No device is open. */
    CHECK(Mix_GetMusicType(music = Mix_LoadMUS("tone.mp3")) == MUS_MP3), Mix_FreeMusic(music);
#if !SDL1
    CHECK(Mix_GetMusicType(music = Mix_LoadMUS("tone.opus")) == MUS_OPUS), Mix_FreeMusic(music);
#endif
    CHECK(Mix_Init(MIX_INIT_OGG) == MIX_INIT_OGG && Mix_Init(-1) == flags && Mix_Init(0) == flags);
    Mix_Quit();
    CHECK(Mix_Init(0) == 0 && strstr(Mix_GetSoundFonts(), "default"));
    CHECK(Mix_Linked_Version()->major == SDL_MIXER_MAJOR_VERSION && Mix_Linked_Version()->minor >= SDL_MIXER_MINOR_VERSION);
}

static void a_large_file_plays_after_it_is_deleted(void) {
    static Uint8 bytes[300000];
    FILE *file = fopen("tone.wav", "rb");
    CHECK(fread(bytes, 1, sizeof bytes, file) > 44 && !fclose(file));
    CHECK((file = fopen("large.wav", "wb")) && fwrite(bytes, sizeof bytes, 1, file) && !fclose(file));
    start(AUDIO_S16SYS, 2);
    CHECK((music = Mix_LoadMUS("large.wav")) && !remove("large.wav"));
    for (calls = 0; calls < 2; calls++) CHECK(Mix_PlayMusic(music, 1) == 0 && (step(), !memcmp(period.bytes, bytes + 44, 4 * PERIOD)));
    end();
}

/* With an argument, it does only what frees memory that is in use, since valgrind is slow. */
int main(int argument_count, char **arguments) {
    callbacks_may_make_any_call();
    a_programs_own_chunk_is_read_as_it_plays();
    streams_are_closed_by_their_owners();
    (void)arguments;
    if (argument_count == 1) {
        bad_arguments_fail();
        opens_are_counted();
        every_format_is_mixed_and_panned();
        surround_positions_reach_their_speakers();
        fades_move_on_every_frame();
        music_follows_and_seeks_to_the_frame();
        resampled_music_leaves_nothing_for_the_next();
        resampled_loops_have_no_seam();
        a_large_file_plays_after_it_is_deleted();
        songs_play();
        types_flags_and_version_are_the_headers();
    }
    SDL_Quit();
    return 0;
}
