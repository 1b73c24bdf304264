/* Plays a short walk: a car that passes, a cave, speech that ducks the music, and slow motion.
 * Usage: scene [--output FILE.wav] [--headphones] [CALM_MUSIC [BATTLE_MUSIC]]. Without music it makes its own. */
#define _POSIX_C_SOURCE 200809L
#include <aulos.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define CHECK(call) do { if (!(call)) { fprintf(stderr, "scene: %s\n", AULOS_GetError()); exit(1); } } while (0)
#define POINT(x, y, z) (&(AULOS_MIX_Point3D){ x, y, z })
#define TAU 6.283185307179586

/* The sounds are two seconds long at this rate, and the mixer converts them to the output's. */
enum { RATE = 44100, FRAMES = 2 * RATE, SECONDS = 13, CRICKETS = 40 };

static AULOS_MIX_Mixer *mixer;
static AULOS_MIX_Group *world, *cave;
static AULOS_MIX_Track *battle, *car, *drip, *crickets[CRICKETS];
static AULOS_MIX_EffectID muffling;
static AULOS_AudioSpec spec = { AULOS_AUDIO_F32, 2, 48000 };
static int64_t start;

static AULOS_MIX_Audio *generate(double (*wave)(double time)) {
    static float samples[FRAMES];
    for (int frame = 0; frame < FRAMES; frame++) samples[frame] = (float)wave((double)frame / RATE);
    return AULOS_MIX_LoadRawAudio(NULL, samples, sizeof samples, &(AULOS_AudioSpec){ AULOS_AUDIO_F32, 1, RATE });
}

/* A note that is struck at each whole beat, and has died by the next. */
static double pluck(double beat, double hertz, double time) {
    return fmin(fmod(beat, 1) * 50, 1) * pow(1 - fmod(beat, 1), 3) * sin(TAU * hertz * time);
}

/* Plucked notes over a drone. */
static double tune(double drone_hertz, double beat, double time) {
    static const double intervals[] = { 2, 2.5, 3, 2.5 };
    return 0.1 * sin(TAU * drone_hertz * time) + 0.2 * pluck(beat, drone_hertz * intervals[(int)beat % 4], time);
}

static double calm_tune(double time) { return tune(262, 2 * time, time); }
static double battle_tune(double time) { return tune(440, 8 * time, time); }
static double engine(double time) { return fmod(time * 90, 1) - 0.5; }
static double plink(double time) { return 0.6 * pluck(fmin(fmod(time, 1) * 12, 1), 1900, time); }
static double chirp(double time) { return 0.03 * pluck(time * 15, 4300, time); }

/* Syllables without words: a buzz, with a resonance that moves. */
static double babble(double time) {
    double resonance = 900 + 400 * sin(TAU * 1.5 * time), sum = 0;
    for (int hertz = 150; hertz < 2400; hertz += 150) sum += sin(TAU * hertz * time) / (1 + pow((hertz - resonance) / 200, 2));
    return 0.15 * pow(sin(TAU * 2 * time), 2) * sum;
}

static AULOS_MIX_Track *track_of(AULOS_MIX_Audio *audio, AULOS_MIX_Group *group) {
    AULOS_MIX_Track *track;
    CHECK(audio && (track = AULOS_MIX_CreateTrack(mixer)) && AULOS_MIX_SetTrackAudio(track, audio));
    CHECK(AULOS_MIX_SetTrackGroup(track, group));
    return track;
}

static int64_t frames(int ms) { return AULOS_MIX_MSToFrames(spec.freq, ms); }

/* Options for a play, which last until the next call. */
static AULOS_PropertiesID options(int start_ms, int fade_ms, int loops, int priority) {
    static AULOS_PropertiesID options;
    CHECK(options || (options = AULOS_CreateProperties()));
    AULOS_SetNumberProperty(options, AULOS_MIX_PROP_PLAY_START_CLOCK_NUMBER, start + frames(start_ms));
    AULOS_SetNumberProperty(options, AULOS_MIX_PROP_PLAY_FADE_IN_MILLISECONDS_NUMBER, fade_ms);
    AULOS_SetNumberProperty(options, AULOS_MIX_PROP_PLAY_LOOPS_NUMBER, loops);
    AULOS_SetNumberProperty(options, AULOS_MIX_PROP_PLAY_PRIORITY_NUMBER, priority);
    return options;
}

static void set_up(const char *calm_path, const char *battle_path) {
    AULOS_MIX_Group *music, *speech, *outdoors, **groups[] = { &music, &speech, &world, &outdoors, &cave };
    AULOS_MIX_Effect effect;
    AULOS_MIX_Emitter emitter;
    CHECK(AULOS_MIX_SetMixerLimiter(mixer, &(AULOS_MIX_Limiter){ 0.98f, 5, 100 }) && AULOS_MIX_SetMixerVoiceBudget(mixer, 12));
    CHECK(AULOS_MIX_InitEffect(&effect, AULOS_MIX_EFFECT_EQUALIZER) && (muffling = AULOS_MIX_InsertMixerEffect(mixer, &effect)));

    for (int index = 0; index < 5; index++) CHECK(*groups[index] = AULOS_MIX_CreateGroup(mixer));
    CHECK(AULOS_MIX_SetGroupParent(outdoors, world) && AULOS_MIX_DuckGroup(music, speech, 12));
    CHECK(AULOS_MIX_InitReverb(&effect, "cave"));
    effect.reverb.dry = 0;
    CHECK(AULOS_MIX_InsertGroupEffect(cave, &effect) && AULOS_MIX_SetGroupSend(speech, cave, 0.5f));

    AULOS_MIX_Track *calm = track_of(calm_path ? AULOS_MIX_LoadAudio(mixer, calm_path, false) : generate(calm_tune), music);
    AULOS_MIX_Track *voice = track_of(generate(babble), speech);
    battle = track_of(battle_path ? AULOS_MIX_LoadAudio(mixer, battle_path, false) : generate(battle_tune), music);
    car = track_of(generate(engine), outdoors);
    AULOS_MIX_InitEmitter(&emitter);
    emitter.min_distance = 4;
    emitter.air_absorption = 1;
    CHECK(AULOS_MIX_SetTrackEmitter(car, &emitter) && AULOS_MIX_SetTrackLowPass(car, 1500));
    CHECK(AULOS_MIX_SetTrackVelocity(car, POINT(20, 0, 0)) && AULOS_MIX_SetTrack3DPosition(car, POINT(-40, 0, -7)));
    drip = track_of(generate(plink), world);
    CHECK(AULOS_MIX_SetTrack3DPosition(drip, POINT(1, 2, -10)));
    CHECK(AULOS_MIX_InitEffect(&effect, AULOS_MIX_EFFECT_DELAY) && AULOS_MIX_InsertTrackEffect(drip, &effect));
    AULOS_MIX_Audio *chirping = generate(chirp);

    /* Nothing is mixed while the lock is held, so the whole scene is laid out from one frame. */
    AULOS_MIX_LockMixer(mixer);
    start = AULOS_MIX_GetMixerClock(mixer);
    const int64_t end = start + frames(12000);
    /* More crickets than the budget has voices: the nearest are heard. */
    for (int index = 0; index < CRICKETS; index++) {
        AULOS_MIX_Track *cricket = crickets[index] = track_of(chirping, outdoors);
        CHECK(AULOS_MIX_SetTrack3DPosition(cricket, POINT((float)(index % 8 * 2 - 7), -1, (float)-(index / 8))));
        CHECK(AULOS_MIX_SetTrackFrequencyRatio(cricket, 0.9f + (float)index / 200));
        CHECK(AULOS_MIX_PlayTrack(cricket, options(0, 0, -1, 0)) && AULOS_MIX_StopTrackAt(cricket, end, frames(600)));
    }
    CHECK(AULOS_MIX_PlayTrack(car, options(0, 300, -1, 1)) && AULOS_MIX_PlayTrack(calm, options(0, 300, -1, 1)));
    CHECK(AULOS_MIX_PlayTrack(drip, options(4000, 0, -1, 1)) && AULOS_MIX_PlayTrack(voice, options(5000, 0, 0, 1)));
    CHECK(AULOS_MIX_CrossfadeTracks(calm, battle, options(8000, 0, -1, 1), 1000));
    CHECK(AULOS_MIX_StopTrackAt(car, end, frames(600)) && AULOS_MIX_StopTrackAt(drip, end, frames(600)));
    CHECK(AULOS_MIX_StopTrackAt(battle, end, frames(600)));
    AULOS_MIX_UnlockMixer(mixer);
}

static float ramp(float time, float from, float to) { return fminf(fmaxf((time - from) / (to - from), 0), 1); }

/* What a game does once a frame. Returns whether the walk goes on. */
static bool update(void) {
    const float time = (float)(AULOS_MIX_GetMixerClock(mixer) - start) / (float)spec.freq;
    const float inside = ramp(time, 4, 5), slow = ramp(time, 9.5f, 10);
    AULOS_MIX_Listener listener;
    AULOS_MIX_Effect effect;
    AULOS_MIX_InitListener(&listener);
    listener.position.z = -1.2f * time;
    listener.velocity.z = -1.2f;
    CHECK(AULOS_MIX_SetMixerListener(mixer, &listener) && AULOS_MIX_SetTrack3DPosition(car, POINT(20 * time - 40, 0, -7)));

    CHECK(AULOS_MIX_GlideGroupSend(world, cave, inside, 40) && AULOS_MIX_SetTrackOcclusion(car, inside));
    for (int index = 0; index < CRICKETS; index++) CHECK(AULOS_MIX_SetTrackOcclusion(crickets[index], inside));

    CHECK(AULOS_MIX_SetTrackTempo(battle, 1 - slow / 2) && AULOS_MIX_SetTrackPitch(drip, -12 * slow));
    AULOS_MIX_InitEffect(&effect, AULOS_MIX_EFFECT_EQUALIZER);
    effect.equalizer.bands[effect.equalizer.num_bands++] = (AULOS_MIX_Band){ AULOS_MIX_BAND_HIGH_SHELF, 1500, -18 * slow, 0.7071f };
    CHECK(AULOS_MIX_SetMixerEffect(mixer, muffling, &effect));
    return time < SECONDS;
}

/* Writes a WAV file of floats, on a little-endian machine. */
static void render(const char *path) {
    float frame[2 * 800];
    const uint32_t bytes = SECONDS * 48000 * 8;
    uint32_t header[] = { 0, 36 + bytes, 0, 0, 16, 3 | 2 << 16, 48000, 48000 * 8, 8 | 32 << 16, 0, bytes };
    memcpy(&header[0], "RIFF", 4);
    memcpy(&header[2], "WAVEfmt ", 8);
    memcpy(&header[9], "data", 4);
    FILE *file = fopen(path, "wb");
    bool written = file && fwrite(header, sizeof header, 1, file);
    while (written && update()) {
        CHECK(AULOS_MIX_Generate(mixer, frame, sizeof frame) >= 0);
        written = fwrite(frame, sizeof frame, 1, file);
    }
    CHECK((written && fclose(file) == 0) || AULOS_SetError("cannot write %s", path));
}

int main(int argc, char **argv) {
    const char *output = NULL, *music[2] = { NULL, NULL };
    bool headphones = false;
    for (int index = 1, songs = 0; index < argc; index++) {
        if (strcmp(argv[index], "--output") == 0 && index + 1 < argc) output = argv[++index];
        else if (strcmp(argv[index], "--headphones") == 0) headphones = true;
        else if (argv[index][0] != '-' && songs < 2) music[songs++] = argv[index];
        else CHECK(AULOS_SetError("usage: scene [--output FILE.wav] [--headphones] [CALM_MUSIC [BATTLE_MUSIC]]"));
    }
    CHECK(AULOS_MIX_Init());
    CHECK(mixer = output ? AULOS_MIX_CreateMixer(&spec) : AULOS_MIX_CreateMixerDevice(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL));
    CHECK(AULOS_MIX_GetMixerFormat(mixer, &spec) && (!headphones || AULOS_MIX_SetMixerHeadphones(mixer, true)));
    set_up(music[0], music[1]);
    puts("A car from left to right, a cave, a voice over the music, and slow motion.");
    if (output) render(output);
    else while (update()) nanosleep(&(struct timespec){ 0, 20000000 }, NULL);
    AULOS_MIX_Quit(); /* destroys the mixer, with its tracks and groups, and the sounds */
    AULOS_Quit();
    return 0;
}
