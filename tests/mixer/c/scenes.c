/* Plays seeded random scenes through whichever library answers SDL3_mixer's calls, and prints what
 * it hears and sees. Usage: scenes FIRST COUNT
 *
 * A line is a label and numbers. The scenes keep clear of the differences that docs/mixer.md lists. */
#include <SDL3/SDL.h>
#include <SDL3_mixer/SDL_mixer.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(x) do { if (!(x)) { fprintf(stderr, "scene %d, line %d: %s\n", scene, __LINE__, SDL_GetError()); exit(1); } } while (0)
enum { AUDIOS = 4, TRACKS = 5, GROUPS = 2, STEPS = 60, MOST_FRAMES = 1600 };

typedef struct {
    MIX_Track *track;
    SDL_AudioStream *stream;
    int length;   /* of the input, or 0 for a stream */
    int channels; /* before it is placed */
    int restarts, stops;
    bool delicate; /* it appends silence or does not halt, so it is only played again or stopped at once */
} Player;

static int scene, grain, fewest_channels;
static Uint64 seed;
static SDL_AudioSpec output;
static MIX_Mixer *mixer;
static MIX_Audio *audios[AUDIOS];
static MIX_Group *groups[GROUPS];
static Player players[TRACKS];
static Uint8 noise[MOST_FRAMES * 8 * 4];
static const char *const tags[] = { "music", "effects" };

static int below(int limit) { return SDL_rand_r(&seed, limit); }
static bool one_in(int count) { return below(count) == 0; }
static float between(float low, float high) { return low + (high - low) * SDL_randf_r(&seed); }
static int frames_below(int limit) { return below((limit + grain - 1) / grain) * grain; }

static SDL_AudioSpec any_spec(void) {
    static const SDL_AudioFormat formats[] = { SDL_AUDIO_U8, SDL_AUDIO_S8, SDL_AUDIO_S16LE, SDL_AUDIO_S16BE, SDL_AUDIO_S32LE, SDL_AUDIO_F32LE };
    const SDL_AudioFormat format = formats[below(6)];
    const int channels = one_in(2) ? 1 + below(2) : 1 + below(8);
    return (SDL_AudioSpec){ format, SDL_max(channels, fewest_channels), output.freq };
}

/* Fills `noise` with frames so quiet that no sum of them clips, and returns their size. */
static int make_noise(SDL_AudioSpec spec, int frames) {
    static float floats[MOST_FRAMES * 8];
    const SDL_AudioSpec from = { SDL_AUDIO_F32, spec.channels, spec.freq };
    Uint8 *bytes;
    int size;
    for (int i = 0; i < frames * spec.channels; i++) floats[i] = (below(9) - 4) / 128.0f + (SDL_AUDIO_BITSIZE(spec.format) > 8) * below(64) / 32768.0f;
    CHECK(SDL_ConvertAudioSamples(&from, (Uint8 *)floats, frames * SDL_AUDIO_FRAMESIZE(from), &spec, &bytes, &size));
    SDL_memcpy(noise, bytes, size);
    SDL_free(bytes);
    return size;
}

/* Bends the samples and weighs each channel differently, so that the stage and the layout both show. */
static void bend(const SDL_AudioSpec *spec, float *pcm, int samples) {
    CHECK(spec->format == SDL_AUDIO_F32 && spec->freq == output.freq && samples % spec->channels == 0);
    for (int i = 0; i < samples; i++) pcm[i] *= 0.9f - 0.1f * (i % spec->channels) - SDL_fabsf(pcm[i]);
}
static void SDLCALL bend_track(void *user, MIX_Track *track, const SDL_AudioSpec *spec, float *pcm, int samples) {
    CHECK(user == track);
    bend(spec, pcm, samples);
}
static void SDLCALL bend_group(void *user, MIX_Group *group, const SDL_AudioSpec *spec, float *pcm, int samples) {
    CHECK(user == group);
    bend(spec, pcm, samples);
}
static void SDLCALL bend_mix(void *user, MIX_Mixer *which, const SDL_AudioSpec *spec, float *pcm, int samples) {
    CHECK(user == which);
    bend(spec, pcm, samples);
}
static void SDLCALL stopped(void *user, MIX_Track *track) {
    Player *player = user;
    player->stops++;
    if (player->restarts > 0 && player->length > 0) {
        player->restarts--;
        CHECK(MIX_PlayTrack(track, 0));
    }
}

static void feed(Player *player) {
    SDL_AudioSpec spec;
    CHECK(SDL_GetAudioStreamFormat(player->stream, &spec, NULL));
    CHECK(SDL_PutAudioStreamData(player->stream, noise, make_noise(spec, grain + frames_below(MOST_FRAMES - grain))));
}

static void give_input(Player *player) {
    static Uint8 files[TRACKS][sizeof noise];
    const SDL_AudioSpec spec = any_spec();
    SDL_AudioStream *old = player->stream;
    MIX_Audio *audio = audios[below(AUDIOS)];
    player->restarts = 0;
    CHECK(MIX_StopTrack(player->track, 0) && MIX_SetTrackAudio(player->track, NULL));
    player->stream = NULL;
    player->length = 0;
    if (one_in(5)) {
        CHECK((player->stream = SDL_CreateAudioStream(&spec, &spec)) && MIX_SetTrackAudioStream(player->track, player->stream));
        feed(player);
    } else if (one_in(4)) {
        const int size = make_noise(spec, player->length = grain + frames_below(MOST_FRAMES - grain));
        Uint8 *file = SDL_memcpy(files[player - players], noise, size);
        CHECK(MIX_SetTrackRawIOStream(player->track, SDL_IOFromConstMem(file, size), &spec, true) && !MIX_GetTrackAudio(player->track));
    } else {
        CHECK(MIX_SetTrackAudio(player->track, audio) && MIX_GetTrackAudio(player->track) == audio);
        player->length = (int)MIX_GetAudioDuration(audio);
    }
    CHECK(MIX_GetTrackAudioStream(player->track) == player->stream);
    SDL_DestroyAudioStream(old);
}

/* Sets a length in frames or, where any number of frames will do, sometimes in milliseconds. */
static int set_span(SDL_PropertiesID options, const char *in_frames, const char *in_ms, int frames) {
    const Sint64 ms = MIX_FramesToMS(output.freq, frames);
    if (grain == 1 && ms > 0 && one_in(3)) return SDL_SetNumberProperty(options, in_ms, ms), (int)MIX_MSToFrames(output.freq, ms);
    return SDL_SetNumberProperty(options, in_frames, frames), frames;
}

/* Unless it seeks, SDL3_mixer begins a restart with frames that it had decoded at the old position. */
static void rewind_input(Player *player) { CHECK(player->stream || MIX_SetTrackPlaybackPosition(player->track, 0)); }

static void play(Player *player) {
    const SDL_PropertiesID options = SDL_CreateProperties();
    int end = player->length;
    player->delicate = one_in(4);
    player->restarts = one_in(3) ? below(4) : 0;
    if (player->delicate && one_in(2)) {
        SDL_SetBooleanProperty(options, MIX_PROP_PLAY_HALT_WHEN_EXHAUSTED_BOOLEAN, false);
    } else if (player->delicate && end > 0) {
        set_span(options, MIX_PROP_PLAY_APPEND_SILENCE_FRAMES_NUMBER, MIX_PROP_PLAY_APPEND_SILENCE_MILLISECONDS_NUMBER, frames_below(900));
    } else if (end > 0 && one_in(3)) {
        end = set_span(options, MIX_PROP_PLAY_MAX_FRAME_NUMBER, MIX_PROP_PLAY_MAX_MILLISECONDS_NUMBER, grain + frames_below(end));
    }
    if (end > 0 && one_in(2)) SDL_SetNumberProperty(options, MIX_PROP_PLAY_LOOPS_NUMBER, below(6) - 1);
    if (end > 0 && one_in(2)) set_span(options, MIX_PROP_PLAY_START_FRAME_NUMBER, MIX_PROP_PLAY_START_MILLISECOND_NUMBER, frames_below(end));
    if (end > 0 && one_in(2)) set_span(options, MIX_PROP_PLAY_LOOP_START_FRAME_NUMBER, MIX_PROP_PLAY_LOOP_START_MILLISECOND_NUMBER, frames_below(end));
    if (one_in(2)) set_span(options, MIX_PROP_PLAY_FADE_IN_FRAMES_NUMBER, MIX_PROP_PLAY_FADE_IN_MILLISECONDS_NUMBER, frames_below(2500));
    if (one_in(2)) SDL_SetFloatProperty(options, MIX_PROP_PLAY_FADE_IN_START_GAIN_FLOAT, between(-0.2f, 1.2f));
    rewind_input(player);
    CHECK(MIX_PlayTrack(player->track, options));
    SDL_DestroyProperties(options);
}

static void place(Player *player) {
    const MIX_StereoGains gains = { between(-0.2f, 1.5f), between(-0.2f, 1.5f) };
    const MIX_Point3D point = { one_in(6) ? 0 : between(-3, 3), between(-1, 1), one_in(6) ? 0 : between(-3, 3) };
    if (one_in(4)) {
        CHECK(one_in(2) ? MIX_SetTrackStereo(player->track, NULL) : MIX_SetTrack3DPosition(player->track, NULL));
        player->channels = output.channels;
    } else if (output.channels > 1 && one_in(3)) {
        CHECK(MIX_SetTrackStereo(player->track, &gains));
        player->channels = 2;
    } else {
        CHECK(MIX_SetTrack3DPosition(player->track, &point));
        player->channels = 1;
    }
}

static void act_on_all(const char *tag) {
    MIX_Track **tagged;
    bool can_fade = true;
    for (int i = 0; i < TRACKS; i++) can_fade &= !players[i].delicate && !players[i].stream && grain == 1;
    switch (below(9)) {
    case 0: CHECK(MIX_PauseTag(mixer, tag)); break;
    case 1: CHECK(MIX_ResumeTag(mixer, tag)); break;
    case 2: CHECK(MIX_StopTag(mixer, tag, can_fade ? below(20) : 0)); break;
    case 3:
        for (MIX_Track **track = tagged = MIX_GetTaggedTracks(mixer, tag, NULL); *track; track++)
            CHECK(MIX_GetTrackAudioStream(*track) || MIX_SetTrackPlaybackPosition(*track, 0));
        SDL_free(tagged);
        CHECK(MIX_PlayTag(mixer, tag, 0));
        break;
    case 4: CHECK(MIX_SetTagGain(mixer, tag, between(-0.1f, 1.5f))); break;
    case 5: CHECK(one_in(3) ? MIX_PauseAllTracks(mixer) : MIX_ResumeAllTracks(mixer)); break;
    case 6: CHECK(MIX_StopAllTracks(mixer, can_fade ? below(20) : 0)); break;
    case 7: CHECK(MIX_SetMixerGain(mixer, between(0, 1.2f))); break;
    default: CHECK(MIX_SetPostMixCallback(mixer, one_in(2) ? bend_mix : NULL, mixer));
    }
}

static int act(void) {
    Player *player = &players[below(TRACKS)];
    MIX_Track *track = player->track;
    MIX_Group *group = groups[below(GROUPS)];
    const char *tag = tags[below(2)];
    const int action = below(22);
    int map[8];
    for (int i = 0; i < 8; i++) map[i] = below(player->channels + 1) - 1;
    switch (action) {
    case 0: give_input(player); break;
    case 1: CHECK(MIX_StopTrack(track, player->delicate || player->stream || one_in(3) ? 0 : frames_below(2000))); break;
    case 2: CHECK(one_in(2) ? MIX_PauseTrack(track) : MIX_ResumeTrack(track)); break;
    case 3: CHECK(player->delicate || player->stream || MIX_SetTrackPlaybackPosition(track, frames_below(player->length + 1))); break;
    case 4: CHECK(MIX_SetTrackGain(track, between(-0.1f, 1.5f))); break;
    case 5: case 6: place(player); break;
    case 7: CHECK(MIX_SetTrackOutputChannelMap(track, one_in(4) ? NULL : map, player->channels)); break;
    case 8: CHECK(MIX_SetTrackGroup(track, one_in(4) ? NULL : group)); break;
    case 9: CHECK(MIX_SetGroupPostMixCallback(group, one_in(4) ? NULL : bend_group, group)); break;
    case 10: CHECK(MIX_SetTrackRawCallback(track, one_in(2) ? NULL : bend_track, track)); break;
    case 11: CHECK(MIX_SetTrackCookedCallback(track, one_in(2) ? NULL : bend_track, track)); break;
    case 12: if (one_in(4)) MIX_UntagTrack(track, one_in(2) ? NULL : tag); else CHECK(MIX_TagTrack(track, tag)); break;
    case 13: case 14: act_on_all(tag); break;
    case 15: CHECK(MIX_PlayAudio(mixer, audios[below(AUDIOS)])); break;
    case 16: if (player->stream) feed(player); else CHECK(player->delicate || MIX_SetTrackLoops(track, below(4) - 1)); break;
    default: play(player);
    }
    return action;
}

static void observe(int step) {
    static float heard[MOST_FRAMES * 8];
    const int frames = grain + frames_below(one_in(3) ? 40 : 700), frame_bytes = SDL_AUDIO_FRAMESIZE(output);
    printf("scene_%d_step_%d_sound %d", scene, step, MIX_Generate(mixer, heard, frames * frame_bytes));
    for (int i = 0; i < frames * output.channels; i++) printf(" %.7f", heard[i]);
    for (Player *player = players; player < players + TRACKS; player++) {
        MIX_Track *track = player->track;
        MIX_Point3D point;
        int tag_count;
        SDL_free(MIX_GetTrackTags(track, &tag_count));
        CHECK(MIX_GetTrack3DPosition(track, &point));
        printf("\nscene_%d_step_%d_track_%d %d %d %d %d %d %d %d %d %f %f", scene, step, (int)(player - players), MIX_TrackPlaying(track),
               MIX_TrackPaused(track), (int)MIX_GetTrackPlaybackPosition(track), player->delicate ? 0 : (int)MIX_GetTrackRemaining(track),
               (int)MIX_GetTrackFadeFrames(track), MIX_GetTrackLoops(track), player->stops, tag_count, MIX_GetTrackGain(track), point.x);
    }
    printf("\n");
}

static void play_scene(void) {
    static const int rates[] = { 8000, 22050, 44100, 48000 };
    seed = 0x9E3779B97F4A7C15u * (Uint64)(scene + 1);
    output = (SDL_AudioSpec){ SDL_AUDIO_F32, 1 + scene / 2 % 8, rates[below(4)] };
    /* SDL3_mixer reads too far when it needs fewer bytes than one of a track's output frames has. So
     * either every length is a multiple of 8 frames, or no input has fewer channels than the output. */
    grain = scene % 2 ? 8 : 1;
    fewest_channels = scene % 2 ? 1 : output.channels;
    CHECK((mixer = MIX_CreateMixer(&output)));
    for (int i = 0; i < AUDIOS; i++) {
        const SDL_AudioSpec spec = any_spec();
        CHECK((audios[i] = MIX_LoadRawAudio(mixer, noise, make_noise(spec, grain + frames_below(i ? MOST_FRAMES - grain : 30)), &spec)));
    }
    for (int i = 0; i < GROUPS; i++) CHECK((groups[i] = MIX_CreateGroup(mixer)));
    for (Player *player = players; player < players + TRACKS; player++) {
        *player = (Player){ .track = MIX_CreateTrack(mixer), .channels = output.channels };
        CHECK(player->track && MIX_SetTrackStoppedCallback(player->track, stopped, player));
        give_input(player);
    }
    for (int step = 0; step < STEPS; step++) {
        printf("scene_%d_step_%d_actions", scene, step);
        for (int count = below(4); count >= 0; count--) printf(" %d", act());
        printf("\n");
        observe(step);
    }
    for (int i = 0; i < TRACKS; i++) players[i].restarts = 0;
    MIX_DestroyMixer(mixer);
    for (int i = 0; i < AUDIOS; i++) MIX_DestroyAudio(audios[i]);
    for (int i = 0; i < TRACKS; i++) printf("scene_%d_stops_%d %d\n", scene, i, players[i].stops), SDL_DestroyAudioStream(players[i].stream);
}

int main(int argc, char **argv) {
    CHECK(argc == 3 && MIX_Init());
    for (scene = atoi(argv[1]); scene < atoi(argv[1]) + atoi(argv[2]); scene++) play_scene();
    MIX_Quit();
    SDL_Quit();
    return 0;
}
