/* Uses buses, effects, the listener, headphones, the budget of voices and tempo through aulos.h. Its
 * argument, if any, is a SOFA file. It prints "ok". */
#include "../../capi/c/check.h"

#define NEAR(a, b) (fabs((a) - (b)) < 1e-3)
#define POINT(x, y, z) (&(AULOS_MIX_Point3D){ x, y, z })

enum { RATE = 8000 };
static AULOS_MIX_Mixer *mixer;
static AULOS_MIX_Audio *half;
static AULOS_MIX_Group *group, *other;
static AULOS_MIX_Track *track;
static float heard[RATE / 2][2];

static int render(int frames) { return AULOS_MIX_Generate(mixer, heard, frames * 8) / 8; }

/* The left channel after half a second. */
static float settled(void) { return render(RATE / 2), heard[RATE / 2 - 1][0]; }

static AULOS_MIX_Track *play(AULOS_MIX_Group *in) {
    AULOS_MIX_Track *made = AULOS_MIX_CreateTrack(mixer);
    CHECK(AULOS_MIX_SetTrackAudio(made, half) && AULOS_MIX_SetTrackGroup(made, in));
    CHECK(AULOS_MIX_PlayTrack(made, 0) && AULOS_MIX_SetTrackLoops(made, -1));
    return made;
}

/* A new mixer, with two groups and, in the first, a track that gives 0.5 for ever. */
static void begin(void) {
    AULOS_MIX_DestroyMixer(mixer);
    CHECK((mixer = AULOS_MIX_CreateMixer(SPEC(F32, 2, RATE))));
    CHECK((group = AULOS_MIX_CreateGroup(mixer)) && (other = AULOS_MIX_CreateGroup(mixer)));
    track = play(group);
}

static void negate(void *count, AULOS_MIX_Group *owner, const AULOS_AudioSpec *spec, float *pcm, int samples) {
    CHECK(count && owner == group && spec->freq == RATE);
    while (samples--) pcm[samples] = -pcm[samples];
}

static void count_done(void *count) { ++*(int *)count; }

static void buses(void) {
    AULOS_MIX_Levels levels;
    int done = 0;
    begin();
    CHECK(AULOS_MIX_SetGroupParent(group, other) && AULOS_MIX_SetGroupGain(other, 0.5f));
    CHECK(AULOS_MIX_GlideGroupGain(group, 0.5f, 100) && NEAR(settled(), 0.125) && AULOS_MIX_GetGroupGain(group) == 0.5f);
    FAILS(AULOS_MIX_SetGroupParent(other, group), false, "cycle");
    FAILS(AULOS_MIX_SetGroupSend(other, group, 1), false, "cycle");
    FAILS(AULOS_MIX_SetGroupGain(group, NAN), false, "NaN");
    FAILS(AULOS_MIX_SetTrackSend(track, NULL, 1), false, "group");
    FAILS(AULOS_MIX_GetGroupLevels(group, &levels), false, "meter");
    CHECK(AULOS_MIX_SetGroupParent(group, NULL) && AULOS_MIX_SetGroupMetering(group, true) && NEAR(settled(), 0.25));
    CHECK(AULOS_MIX_GetGroupLevels(group, &levels) && levels.channels == 2 && NEAR(levels.peak[1], 0.25));
    CHECK(AULOS_MIX_SetTrackSend(track, other, 1) && AULOS_MIX_SetGroupSend(group, other, 1) && NEAR(settled(), 0.625));
    CHECK(AULOS_MIX_GlideTrackSend(track, other, 0, 50) && AULOS_MIX_GlideGroupSend(group, other, 2, 50));
    CHECK(NEAR(settled(), 0.5) && AULOS_MIX_GetTrackSend(track, other) == 0 && AULOS_MIX_GetGroupSend(group, other) == 2);
    CHECK(AULOS_MIX_PauseGroup(group) && AULOS_MIX_GroupPaused(group) && settled() == 0 && AULOS_MIX_ResumeGroup(group));

    const AULOS_MIX_EffectID own = AULOS_MIX_AddGroupEffect(group, negate, count_done, &done);
    CHECK(NEAR(settled(), -0.5) && AULOS_MIX_RemoveGroupEffect(group, own) && done == 1);
    CHECK(AULOS_MIX_AddGroupEffect(group, negate, count_done, &done) && AULOS_MIX_ClearGroupEffects(group) && done == 2);
}

static void effects(void) {
    AULOS_MIX_Effect given, got;
    AULOS_MIX_EffectID id;
    begin();
    for (AULOS_MIX_EffectKind kind = AULOS_MIX_EFFECT_REVERB; kind <= AULOS_MIX_EFFECT_COMPRESSOR; kind++) {
        CHECK(AULOS_MIX_InitEffect(&given, kind) && given.kind == kind && (id = AULOS_MIX_InsertTrackEffect(track, &given)));
        CHECK(AULOS_MIX_SetTrackEffect(track, id, &given) && AULOS_MIX_GetTrackEffect(track, id, &got));
        CHECK(memcmp(&given, &got, sizeof got) == 0 && AULOS_MIX_RemoveTrackEffect(track, id));
    }
    FAILS(AULOS_MIX_GetTrackEffect(track, id, &got), false, "no built-in effect");
    FAILS(AULOS_MIX_InitEffect(&given, 0), false, "0 is not a kind of effect");
    FAILS(AULOS_MIX_InitReverb(&given, "shed"), false, "hall");
    FAILS(AULOS_MIX_InsertMixerEffect(mixer, NULL), 0, "settings");
    CHECK(AULOS_MIX_InitReverb(&given, "cave") && given.reverb.decay_ms == 3000);
    given.reverb.decay_ms = NAN;
    FAILS(AULOS_MIX_InsertGroupEffect(group, &given), 0, "decay_ms cannot be NaN");

    AULOS_MIX_InitEffect(&given, AULOS_MIX_EFFECT_EQUALIZER);
    given.equalizer.bands[given.equalizer.num_bands++] = (AULOS_MIX_Band){ AULOS_MIX_BAND_LOW_SHELF, 500, -20, 0.7f };
    CHECK((id = AULOS_MIX_InsertMixerEffect(mixer, &given)) && NEAR(settled(), 0.05));
    CHECK(AULOS_MIX_GetMixerEffect(mixer, id, &got) && memcmp(&given, &got, sizeof got) == 0);
    given.equalizer.num_bands = 2;
    FAILS(AULOS_MIX_SetMixerEffect(mixer, id, &given), false, "0 is not a kind of band");
    given.equalizer.num_bands = 9;
    FAILS(AULOS_MIX_SetMixerEffect(mixer, id, &given), false, "not 9");
    given.equalizer.num_bands = 0;
    CHECK(AULOS_MIX_SetMixerEffect(mixer, id, &given) && NEAR(settled(), 0.5));

    play(other);
    CHECK((id = AULOS_MIX_DuckGroup(group, other, 20)) && NEAR(settled(), 0.55));
    FAILS(AULOS_MIX_DuckGroup(other, group, 20), 0, "cycle");
    CHECK(AULOS_MIX_GetGroupEffect(group, id, &got) && got.compressor.range_db == 20);
    got.compressor.threshold_db = 0;
    got.compressor.release_ms = 10;
    CHECK(AULOS_MIX_SetGroupEffect(group, id, &got) && AULOS_MIX_SetGroupSideChain(group, id, NULL) && NEAR(settled(), 1));
}

static void listener(void) {
    AULOS_MIX_Listener ears, got;
    AULOS_MIX_Emitter emitter, kept;
    AULOS_MIX_Point3D point;
    begin();
    FAILS(AULOS_MIX_GetMixerListener(mixer, &got), false, "no listener");
    CHECK(AULOS_MIX_InitListener(&ears) && AULOS_MIX_InitEmitter(&emitter));
    ears.position.x = 10;
    emitter.distance_model = AULOS_MIX_DISTANCE_LINEAR;
    emitter.max_distance = 5;
    CHECK(AULOS_MIX_SetMixerListener(mixer, &ears) && AULOS_MIX_SetTrackEmitter(track, &emitter));
    CHECK(AULOS_MIX_SetTrack3DPosition(track, POINT(8, 0, 0)) && NEAR(settled(), 0.375));
    CHECK(AULOS_MIX_GetMixerListener(mixer, &got) && memcmp(&ears, &got, sizeof got) == 0);
    CHECK(AULOS_MIX_GetTrackEmitter(track, &kept) && kept.distance_model == AULOS_MIX_DISTANCE_LINEAR && kept.max_distance == 5);
    CHECK(AULOS_MIX_SetTrackOcclusion(track, 1) && AULOS_MIX_GetTrackOcclusion(track) == 1 && settled() < 0.1);
    CHECK(AULOS_MIX_SetTrackVelocity(track, POINT(1, 2, 3)) && AULOS_MIX_GetTrackVelocity(track, &point) && point.y == 2);
    CHECK(AULOS_MIX_SetTrackDirection(track, POINT(4, 5, 6)) && AULOS_MIX_GetTrackDirection(track, &point) && point.z == 6);
    ears.up = ears.forward;
    emitter.distance_model = 7;
    FAILS(AULOS_MIX_SetMixerListener(mixer, &ears), false, "parallel");
    FAILS(AULOS_MIX_SetTrackEmitter(track, &emitter), false, "7 is not a distance model");
    CHECK(AULOS_MIX_SetMixerListener(mixer, NULL) && AULOS_MIX_SetTrackEmitter(track, NULL));
}

static void headphones(const char *sofa) {
    begin();
    CHECK(!AULOS_MIX_GetMixerHeadphones(mixer) && AULOS_SetHint(AULOS_HINT_HEADPHONES, "1"));
    begin();
    CHECK(AULOS_MIX_GetMixerHeadphones(mixer) && AULOS_ResetHint(AULOS_HINT_HEADPHONES));
    /* Both ears hear a sound from the right, where only one speaker would play it. */
    CHECK(AULOS_MIX_SetTrack3DPosition(track, POINT(1, 0, 0)) && settled() > 0.1);
    CHECK(AULOS_MIX_SetMixerHeadphones(mixer, false) && settled() == 0);
    FAILS(AULOS_MIX_LoadMixerHRTF_IO(mixer, AULOS_IOFromConstMem(TINY_WAV, TINY_WAV_BYTES), true), false, "not a SOFA file");
    FAILS(AULOS_MIX_LoadMixerHRTF(mixer, "missing.sofa"), false, "missing.sofa");
    CHECK(!AULOS_MIX_GetMixerHeadphones(mixer));
    CHECK(!sofa || (AULOS_MIX_LoadMixerHRTF(mixer, sofa) && settled() > 0.1));
}

static void voices_and_tempo(void) {
    begin();
    AULOS_MIX_Track *second = play(NULL);
    CHECK(AULOS_MIX_GetMixerVoiceBudget(mixer) == -1 && AULOS_MIX_SetMixerVoiceBudget(mixer, 1));
    CHECK(AULOS_MIX_SetTrackPriority(second, 3) && AULOS_MIX_GetTrackPriority(second) == 3 && NEAR(settled(), 0.5));
    CHECK(AULOS_MIX_TrackVirtual(track) && !AULOS_MIX_TrackVirtual(second) && AULOS_MIX_GetMixerVoiceBudget(mixer) == 1);
    FAILS(AULOS_MIX_SetMixerVoiceBudget(mixer, -2), false, "-2");

    begin();
    CHECK(AULOS_MIX_SetTrackLoops(track, 0) && AULOS_MIX_SetTrackTempo(track, 0.5f) && AULOS_MIX_SetTrackPitch(track, 3));
    CHECK(AULOS_MIX_GetTrackTempo(track) == 0.5f && AULOS_MIX_GetTrackPitch(track) == 3 && abs(render(4000) - 3000) < 30);
    FAILS(AULOS_MIX_SetTrackTempo(track, 3), false, "not 3");
    FAILS(AULOS_MIX_SetTrackPitch(track, NAN), false, "NaN");
}

int main(int argc, char **argv) {
    static float samples[1500];
    for (int index = 0; index < COUNT(samples); index++) samples[index] = 0.5f;
    CHECK(AULOS_MIX_Init() && (half = AULOS_MIX_LoadRawAudio(NULL, samples, sizeof samples, SPEC(F32, 1, RATE))));
    buses();
    effects();
    listener();
    headphones(argc > 1 ? argv[1] : NULL);
    voices_and_tempo();
    AULOS_MIX_Quit();
    AULOS_Quit();
    puts("ok");
    return 0;
}
