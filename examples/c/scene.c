/* Plays a small game scene: looping music, a car that drives past, and a crossfade to other music.
 * Usage: scene [CALM_MUSIC [BATTLE_MUSIC]]. Without files it plays generated tunes. */
#define _POSIX_C_SOURCE 200809L
#include <aulos.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define CHECK(call) do { if (!(call)) { fprintf(stderr, "scene: %s\n", AULOS_GetError()); exit(1); } } while (0)
#define TAU 6.283185307179586

/* The sounds are two seconds long at this rate, and the mixer converts them to the device's. */
enum { RATE = 44100, FRAMES = 2 * RATE };
static float samples[FRAMES];

static AULOS_MIX_Audio *load_samples(void) {
    const AULOS_AudioSpec spec = { AULOS_AUDIO_F32, 1, RATE };
    return AULOS_MIX_LoadRawAudio(NULL, samples, sizeof samples, &spec);
}

/* Plucked notes over a drone. */
static AULOS_MIX_Audio *tune(double drone_hertz, double notes_a_second) {
    static const double intervals[] = { 2, 2.5, 3, 2.5 };
    for (int frame = 0; frame < FRAMES; frame++) {
        const double time = (double)frame / RATE, beat = time * notes_a_second, part = fmod(beat, 1);
        const double hertz = drone_hertz * intervals[(int)beat % 4], loudness = fmin(part * 50, 1) * pow(1 - part, 3);
        samples[frame] = (float)(0.1 * sin(TAU * drone_hertz * time) + 0.2 * loudness * sin(TAU * hertz * time));
    }
    return load_samples();
}

static AULOS_MIX_Audio *engine(void) {
    for (int frame = 0; frame < FRAMES; frame++) samples[frame] = (float)(fmod(frame * 90.0 / RATE, 1) - 0.5);
    return load_samples();
}

static AULOS_MIX_Track *track_of(AULOS_MIX_Mixer *mixer, AULOS_MIX_Audio *audio) {
    AULOS_MIX_Track *track;
    CHECK(audio && (track = AULOS_MIX_CreateTrack(mixer)) && AULOS_MIX_SetTrackAudio(track, audio));
    AULOS_MIX_DestroyAudio(audio); /* the track keeps it */
    return track;
}

int main(int argc, char **argv) {
    const AULOS_MIX_Point3D left = { -8, 0, -2 }, right = { 8, 0, -2 };
    const AULOS_MIX_Limiter limiter = { 0.98f, 5, 100 };
    const AULOS_PropertiesID looping = AULOS_CreateProperties();
    AULOS_MIX_Mixer *mixer;
    AULOS_AudioSpec spec;

    CHECK(AULOS_MIX_Init() && (mixer = AULOS_MIX_CreateMixerDevice(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL)));
    CHECK(AULOS_MIX_GetMixerFormat(mixer, &spec) && AULOS_MIX_SetMixerLimiter(mixer, &limiter));
    AULOS_MIX_Track *calm = track_of(mixer, argc > 1 ? AULOS_MIX_LoadAudio(mixer, argv[1], false) : tune(262, 2));
    AULOS_MIX_Track *battle = track_of(mixer, argc > 2 ? AULOS_MIX_LoadAudio(mixer, argv[2], false) : tune(440, 8));
    AULOS_MIX_Track *car = track_of(mixer, engine());
    CHECK(AULOS_MIX_SetTrackLowPass(car, 900) && AULOS_MIX_SetTrack3DPosition(car, &left));

    /* Nothing is mixed while the lock is held, so the whole scene is laid out from one frame. */
    AULOS_MIX_LockMixer(mixer);
    const int64_t start = AULOS_MIX_GetMixerClock(mixer);
#define MS(ms) AULOS_MIX_MSToFrames(spec.freq, ms)
    AULOS_SetNumberProperty(looping, AULOS_MIX_PROP_PLAY_LOOPS_NUMBER, -1);
    AULOS_SetNumberProperty(looping, AULOS_MIX_PROP_PLAY_FADE_IN_MILLISECONDS_NUMBER, 300);
    CHECK(AULOS_MIX_PlayTrack(calm, looping) && AULOS_MIX_PlayTrack(car, looping));
    CHECK(AULOS_MIX_GlideTrack3DPosition(car, &right, 3500) && AULOS_MIX_StopTrackAt(car, start + MS(3800), MS(400)));
    AULOS_ClearProperty(looping, AULOS_MIX_PROP_PLAY_FADE_IN_MILLISECONDS_NUMBER);
    AULOS_SetNumberProperty(looping, AULOS_MIX_PROP_PLAY_START_CLOCK_NUMBER, start + MS(4000));
    CHECK(AULOS_MIX_CrossfadeTracks(calm, battle, looping, 1500) && AULOS_MIX_StopTrackAt(battle, start + MS(7200), MS(600)));
    AULOS_MIX_UnlockMixer(mixer);

    puts("Calm music, a car from left to right, and then a crossfade to battle music.");
    while (AULOS_MIX_TrackPlaying(battle)) nanosleep(&(struct timespec){ 0, 20000000 }, NULL);
    AULOS_MIX_Quit();
    AULOS_Quit();
    return 0;
}
