/* Uses each addition through aulos.h, and the calls that SDL3_mixer leaves undefined. It runs in a
 * folder that has song.mod, and prints "ok". */
#define _POSIX_C_SOURCE 200809L
#include <aulos.h>
#include <math.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define CHECK(x) do { if (!(x)) { fprintf(stderr, "line %d: %s: %s\n", __LINE__, #x, AULOS_GetError()); exit(1); } } while (0)
#define FAILS(x, cause) CHECK(!(x) && strstr(AULOS_GetError(), cause))
#define NEAR(a, b) (fabs((a) - (b)) < 1e-4)
#define HEARD(frame, left, right) (NEAR(heard[frame][0], left) && NEAR(heard[frame][1], right))

/* At 1000 Hz, a millisecond is a frame. */
static const AULOS_AudioSpec mono = { AULOS_AUDIO_F32, 1, 1000 }, stereo = { AULOS_AUDIO_F32, 2, 1000 };
static AULOS_MIX_Mixer *mixer;
static AULOS_MIX_Audio *half;
static AULOS_MIX_Track *track;
static AULOS_PropertiesID forever;
static float heard[200][2];

static int render(int frames) { return AULOS_MIX_Generate(mixer, heard, frames * 8) / 8; }

/* A new mixer, with one track that gives 0.5 for ever. */
static void begin(void) {
    AULOS_MIX_DestroyMixer(mixer);
    CHECK((mixer = AULOS_MIX_CreateMixer(&stereo)) && (track = AULOS_MIX_CreateTrack(mixer)));
    CHECK(AULOS_MIX_SetTrackAudio(track, half) && AULOS_MIX_PlayTrack(track, forever));
}

static void clock_queue_and_crossfade(void) {
    const AULOS_PropertiesID options = AULOS_CreateProperties();
    begin();
    CHECK(AULOS_MIX_StopTrackAt(track, 7, 0) && render(10) == 7 && AULOS_MIX_GetMixerClock(mixer) == 10);
    AULOS_SetNumberProperty(options, AULOS_MIX_PROP_PLAY_START_CLOCK_NUMBER, 13);
    AULOS_SetNumberProperty(options, AULOS_MIX_PROP_PLAY_STOP_AFTER_MILLISECONDS_NUMBER, 2);
    CHECK(AULOS_MIX_PlayTrack(track, options) && render(10) == 5 && HEARD(2, 0, 0) && HEARD(3, 0.5, 0.5));
    CHECK(AULOS_MIX_PlayTrack(track, forever) && AULOS_MIX_StopTrackAfter(track, 9) && render(20) == 9);
    for (int i = 0; i < 3; i++) CHECK(AULOS_MIX_QueueTrackAudio(track, half, 0) && AULOS_MIX_GetTrackQueued(track) == i);
    CHECK(render(5) == 5 && AULOS_MIX_ClearTrackQueue(track) && render(20) == 3 && !AULOS_MIX_TrackFailed(track));

    AULOS_MIX_Track *next = AULOS_MIX_CreateTrack(mixer);
    CHECK(AULOS_MIX_PlayTrack(track, forever) && AULOS_MIX_SetTrackAudio(next, half));
    FAILS(AULOS_MIX_CrossfadeTracks(track, next, forever, -1), "'ms' cannot be -1");
    CHECK(AULOS_MIX_CrossfadeTracks(track, next, forever, 10) && render(20) && HEARD(5, sqrt(0.5), sqrt(0.5)));
    CHECK(!AULOS_MIX_TrackPlaying(track) && AULOS_MIX_TrackPlaying(next));
}

static void glides_and_places(void) {
    begin();
    CHECK(AULOS_MIX_GlideTrackGain(track, 0.5f, 10) && AULOS_MIX_GlideMixerGain(mixer, 2, 10) && render(11));
    CHECK(HEARD(5, 0.5625, 0.5625) && HEARD(10, 0.5, 0.5));
    CHECK(AULOS_MIX_GlideTrackStereo(track, &(AULOS_MIX_StereoGains){ 0, 1 }, 4) && render(5) && HEARD(1, 0.375, 0.5));
    CHECK(AULOS_MIX_SetTrackReverseStereo(track, true) && render(1) && HEARD(0, 0.5, 0));
    CHECK(AULOS_MIX_SetMixerReverseStereo(mixer, true) && render(1) && HEARD(0, 0, 0.5));
    CHECK(AULOS_MIX_SetTrackBearing(track, 270, 0) && AULOS_MIX_GlideTrackBearing(track, 270, 1, 4) && render(2) && HEARD(1, 0.375, 0));
    CHECK(AULOS_MIX_GlideTrack3DPosition(track, &(AULOS_MIX_Point3D){ 2, 0, 0 }, 4) && render(5) && HEARD(4, 0, 0.25));
    CHECK(AULOS_MIX_SetMixerQuality(mixer, AULOS_RESAMPLE_FAST) && AULOS_MIX_GlideTrackFrequencyRatio(track, 4, 20));
    CHECK(render(10) && NEAR(AULOS_MIX_GetTrackFrequencyRatio(track), 2));
}

static void filter_limiter_and_meters(void) {
    AULOS_MIX_Levels levels;
    begin();
    CHECK(AULOS_MIX_SetTrackLowPass(track, 50) && render(200) && heard[0][0] < 0.05 && HEARD(199, 0.5, 0.5));
    FAILS(AULOS_MIX_SetMixerLimiter(mixer, &(AULOS_MIX_Limiter){ 0.25f, -1, 10 }), "look_ahead_ms cannot be -1");
    CHECK(AULOS_MIX_SetTrackLowPass(track, 0) && AULOS_MIX_SetMixerLimiter(mixer, &(AULOS_MIX_Limiter){ 0.25f, 5, 10 }));
    FAILS(AULOS_MIX_GetMixerLevels(mixer, &levels), "meter is off");
    CHECK(AULOS_MIX_SetMixerMetering(mixer, true) && AULOS_MIX_SetTrackMetering(track, true) && render(20) && HEARD(4, 0, 0));
    CHECK(AULOS_MIX_GetTrackLevels(track, &levels) && levels.channels == 2 && NEAR(levels.rms[1], 0.5));
    CHECK(AULOS_MIX_GetMixerLevels(mixer, &levels) && NEAR(levels.peak[0], 0.25) && NEAR(levels.rms[0], 0.25 * sqrt(0.75)));
}

static int effects_done;
static void count_done(void *step) { effects_done++, free(step); }
static float *new_step(float value) { return memcpy(malloc(sizeof value), &value, sizeof value); }
static void add_to_track(void *step, AULOS_MIX_Track *which, const AULOS_AudioSpec *spec, float *pcm, int samples) {
    CHECK((!which || which == track) && spec->channels == 2);
    while (samples--) pcm[samples] += *(float *)step;
}
static void add_to_mix(void *step, AULOS_MIX_Mixer *which, const AULOS_AudioSpec *spec, float *pcm, int samples) {
    CHECK(which == mixer);
    add_to_track(step, NULL, spec, pcm, samples);
}

static void effects(void) {
    begin();
    const AULOS_MIX_EffectID first = AULOS_MIX_AddTrackEffect(track, add_to_track, count_done, new_step(0.1f));
    const AULOS_MIX_EffectID last = AULOS_MIX_AddMixerEffect(mixer, add_to_mix, count_done, new_step(0.01f));
    CHECK(AULOS_MIX_AddTrackEffect(track, add_to_track, count_done, new_step(0.2f)) && AULOS_MIX_AddMixerEffect(mixer, add_to_mix, count_done, new_step(0.02f)));
    CHECK(render(1) && HEARD(0, 0.83, 0.83) && AULOS_MIX_RemoveTrackEffect(track, first) && AULOS_MIX_RemoveMixerEffect(mixer, last));
    FAILS(AULOS_MIX_RemoveTrackEffect(track, first), "no effect");
    CHECK(render(1) && HEARD(0, 0.72, 0.72) && AULOS_MIX_ClearTrackEffects(track) && AULOS_MIX_ClearMixerEffects(mixer));
    CHECK(render(1) && HEARD(0, 0.5, 0.5) && effects_done == 4);
}

static void pools_and_tags(void) {
    const AULOS_PropertiesID minor = AULOS_CreateProperties();
    begin();
    AULOS_MIX_VoicePool *pool = AULOS_MIX_CreateVoicePool(mixer, 3, AULOS_MIX_STEAL_LEAST_IMPORTANT);
    AULOS_MIX_Track *second = AULOS_MIX_GetVoice(pool, 1), *third = AULOS_MIX_GetVoice(pool, 2);
    CHECK(AULOS_MIX_ReserveVoices(pool, 1) && AULOS_MIX_TagTrack(second, "shots") && AULOS_MIX_TagTrack(third, "shots"));
    CHECK(AULOS_MIX_PlayVoice(pool, half, 0) == second && AULOS_MIX_GetFreeTrack(mixer, "shots") == third);
    CHECK(AULOS_MIX_PlayVoice(pool, half, 0) == third && AULOS_MIX_PlayVoice(pool, half, 0) == second);
    CHECK(AULOS_MIX_GetOldestTrack(mixer, "shots") == third && AULOS_MIX_GetNewestTrack(mixer, "shots") == second);
    CHECK(AULOS_MIX_GetOldestTrack(mixer, NULL) == track && !AULOS_MIX_GetFreeTrack(mixer, "shots"));
    AULOS_SetNumberProperty(minor, AULOS_MIX_PROP_PLAY_PRIORITY_NUMBER, -1);
    FAILS(AULOS_MIX_PlayVoice(pool, half, minor), "no voice");
    CHECK(AULOS_MIX_SetNumVoices(pool, 2) && AULOS_MIX_SetNumVoices(pool, 4) && AULOS_MIX_GetNumVoices(pool) == 4);
    FAILS(AULOS_MIX_PauseTrack(third), "destroyed");
    CHECK(AULOS_MIX_GetTrackMixer(AULOS_MIX_PlayVoice(pool, half, minor)) == mixer);
    AULOS_MIX_DestroyVoicePool(pool);
    CHECK(render(1) && HEARD(0, 0.5, 0.5) && AULOS_MIX_CreateVoicePool(mixer, 2, AULOS_MIX_STEAL_NEVER));
}

static void module_controls(void) {
    const AULOS_PropertiesID options = AULOS_CreateProperties();
    AULOS_MIX_Module *module;
    AULOS_MIX_ModuleInfo info;
    begin();
    FAILS(AULOS_MIX_GetTrackModule(track), "not a module");
    AULOS_SetNumberProperty(options, AULOS_MIX_PROP_PLAY_START_ORDER_NUMBER, 1);
    CHECK(AULOS_MIX_SetTrackAudio(track, AULOS_MIX_LoadAudio(mixer, "song.mod", false)) && AULOS_MIX_PlayTrack(track, options));
    CHECK((module = AULOS_MIX_GetTrackModule(track)) && AULOS_MIX_GetModuleInfo(module, &info) && info.order == 1);
    CHECK(AULOS_MIX_SetModuleOrder(module, 0) && AULOS_MIX_GetTrackPlaybackPosition(track) == 0);
}

static void destroy_track(void *unused, AULOS_MIX_Track *which, const AULOS_AudioSpec *spec, float *pcm, int samples) {
    (void)unused, (void)spec, (void)pcm, (void)samples;
    AULOS_MIX_DestroyTrack(which);
    FAILS(AULOS_MIX_PlayTrack(which, 0), "the track has been destroyed");
}
static void destroy_mixer(void *ended, AULOS_MIX_Track *which) {
    AULOS_MIX_Mixer *owner = AULOS_MIX_GetTrackMixer(which);
    AULOS_MIX_LockMixer(owner);
    AULOS_MIX_DestroyMixer(owner);
    if (ended) sem_post(ended);
}

static void destruction(void) {
    static sem_t ended;
    begin();
    CHECK(AULOS_MIX_SetTrackRawCallback(track, destroy_track, NULL) && render(10) == 0);
    begin();
    CHECK(AULOS_MIX_SetTrackStoppedCallback(track, destroy_mixer, NULL) && AULOS_MIX_StopTrack(track, 3) && render(10) == 3);
    FAILS(AULOS_MIX_CreateTrack(mixer), "the mixer has been destroyed");

    CHECK(!sem_init(&ended, 0, 0) && (mixer = AULOS_MIX_CreateMixerDevice(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL)));
    CHECK((track = AULOS_MIX_CreateTrack(mixer)) && AULOS_MIX_SetTrackStoppedCallback(track, destroy_mixer, &ended));
    CHECK(AULOS_MIX_SetTrackAudio(track, half) && AULOS_MIX_PlayTrack(track, 0) && !sem_wait(&ended));
    while (AULOS_WasInit(AULOS_INIT_AUDIO)) nanosleep(&(struct timespec){ 0, 1000000 }, NULL);

    /* Audio may be stopped under a mixer. */
    CHECK((mixer = AULOS_MIX_CreateMixerDevice(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL)) && AULOS_MIX_PlayAudio(mixer, half));
    AULOS_Quit();
}

int main(void) {
    const float samples[] = { 0.5f, 0.5f, 0.5f, 0.5f };
    CHECK(AULOS_MIX_Init() && (half = AULOS_MIX_LoadRawAudio(NULL, samples, sizeof samples, &mono)));
    CHECK(AULOS_SetNumberProperty(forever = AULOS_CreateProperties(), AULOS_MIX_PROP_PLAY_LOOPS_NUMBER, -1));
    clock_queue_and_crossfade();
    glides_and_places();
    filter_limiter_and_meters();
    effects();
    pools_and_tags();
    module_controls();
    destruction();
    AULOS_MIX_Quit();
    CHECK(AULOS_MIX_GetAudioDuration(half) == -1);
    puts("ok");
    return 0;
}
