/* Init, drivers, devices and events. All of this holds on SDL3 too. */
#include "check.h"

#define PLAYBACK AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK
#define RECORDING AULOS_AUDIO_DEVICE_DEFAULT_RECORDING

static void start(const char *driver) { CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER, driver) && AULOS_Init(AULOS_INIT_AUDIO)); }

static void inits_are_counted_and_audio_implies_events(void) {
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER, "gramophone"));
    FAILS(AULOS_Init(AULOS_INIT_AUDIO | AULOS_INIT_EVENTS), false, "gramophone");
    CHECK(AULOS_WasInit(0) == 0 && !AULOS_GetCurrentAudioDriver());
    start("gramophone,dummy");
    CHECK(AULOS_InitSubSystem(AULOS_INIT_AUDIO) && AULOS_WasInit(0) == (AULOS_INIT_AUDIO | AULOS_INIT_EVENTS));
    AULOS_QuitSubSystem(AULOS_INIT_AUDIO);
    CHECK(AULOS_WasInit(AULOS_INIT_AUDIO) == AULOS_INIT_AUDIO && SAME(AULOS_GetCurrentAudioDriver(), "dummy"));
    AULOS_QuitSubSystem(AULOS_INIT_AUDIO);
    CHECK(AULOS_WasInit(0) == 0);
    int dummies = 0;
    for (int i = 0; i < AULOS_GetNumAudioDrivers(); i++) dummies += SAME(AULOS_GetAudioDriver(i), "dummy");
    CHECK(dummies == 1);
    AULOS_Quit();
}

static void each_device_is_listed_and_announced(void) {
    start("dummy");
    int count = 0, announced = 0, frames = 0;
    AULOS_AudioDeviceID *out = AULOS_GetAudioPlaybackDevices(&count), *in = AULOS_GetAudioRecordingDevices(NULL);
    CHECK(count == 1 && out[1] == 0 && in[1] == 0 && AULOS_IsAudioDevicePhysical(*out));
    CHECK(AULOS_IsAudioDevicePlayback(*out) && !AULOS_IsAudioDevicePlayback(*in));
    CHECK(SAME(AULOS_GetAudioDeviceName(*out), AULOS_GetAudioDeviceName(PLAYBACK)));
    AULOS_AudioSpec spec;
    CHECK(AULOS_GetAudioDeviceFormat(*out, &spec, &frames) && spec.channels == 2 && frames > 0);
    CHECK(!AULOS_GetAudioDeviceChannelMap(*out, &count) && count == 2);
    for (AULOS_Event event; AULOS_WaitEventTimeout(&event, 0); announced++) {
        CHECK(event.type == AULOS_EVENT_AUDIO_DEVICE_ADDED && event.adevice.timestamp > 0);
        CHECK(event.adevice.which == (event.adevice.recording ? *in : *out));
    }
    CHECK(announced == 2);
    AULOS_free(out), AULOS_free(in);
    AULOS_Quit();
}

static int sounding_samples;
static void expect_the_sum(void *expected, const AULOS_AudioSpec *spec, float *mix, int bytes) {
    CHECK(spec->format == AULOS_AUDIO_F32 && spec->freq == 48000 && bytes == 256 * 4 * spec->channels);
    for (int i = 0; i < bytes / 4; i++) {
        CHECK(mix[i] == 0 || mix[i] == *(float *)expected);
        ADD(sounding_samples, mix[i] != 0);
    }
}

static void bound_streams_start_together_and_are_summed(void) {
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DEVICE_SAMPLE_FRAMES, "256") && AULOS_SetHint(AULOS_HINT_AUDIO_FREQUENCY, "48000"));
    start("dummy");
    const AULOS_AudioDeviceID device = AULOS_OpenAudioDevice(PLAYBACK, SPEC(UNKNOWN, 0, 0));
    CHECK(device && !AULOS_IsAudioDevicePhysical(device) && !AULOS_AudioDevicePaused(device));
    AULOS_AudioStream *streams[2];
    int8_t sound[1000];
    for (int i = 0; i < 2; i++) {
        streams[i] = AULOS_CreateAudioStream(SPEC(S8, 1, 48000), SPEC(S8, 1, 8000));
        CHECK(AULOS_PutAudioStreamData(streams[i], memset(sound, 32 << i, 1000), 1000));
    }
    float expected = 0.375f;
    CHECK(AULOS_SetAudioDeviceGain(device, 0.5f) && AULOS_GetAudioDeviceGain(device) == 0.5f);
    CHECK(AULOS_SetAudioPostmixCallback(device, expect_the_sum, &expected) && AULOS_BindAudioStreams(device, streams, 2));
    WAIT_UNTIL(LOAD(sounding_samples) == 2000);
    CHECK(AULOS_PauseAudioStreamDevice(streams[0]) && AULOS_AudioStreamDevicePaused(streams[1]));
    AULOS_UnbindAudioStream(streams[0]);
    FAILS(AULOS_BindAudioStreams(device, streams, 2), false, "already bound");
    CHECK(!AULOS_GetAudioStreamDevice(streams[0]) && AULOS_GetAudioStreamDevice(streams[1]) == device);
    AULOS_CloseAudioDevice(device);
    CHECK(!AULOS_GetAudioStreamDevice(streams[1]));
    AULOS_Quit();
}

static void count_call(void *calls, AULOS_AudioStream *s, int additional, int total) {
    CHECK(s && total >= additional);
    ADD(*(int *)calls, 1);
}

static void a_stream_with_its_own_device_starts_paused_and_closes_it(AULOS_AudioDeviceID which) {
    start("dummy");
    int calls = 0;
    AULOS_AudioStream *s = AULOS_OpenAudioDeviceStream(which, SPEC(S16, 1, 48000), count_call, &calls);
    const AULOS_AudioDeviceID device = AULOS_GetAudioStreamDevice(s);
    CHECK(AULOS_AudioDevicePaused(device) && LOAD(calls) == 0 && AULOS_ResumeAudioStreamDevice(s));
    WAIT_UNTIL(LOAD(calls) > 1);
    if (!ON_REAL_SDL) AULOS_UnbindAudioStream(s); /* SDL3 half unbinds it. */
    CHECK(AULOS_GetAudioStreamDevice(s) == device);
    FAILS(AULOS_BindAudioStream(device, AULOS_CreateAudioStream(NULL, NULL)), false, "one stream");
    AULOS_DestroyAudioStream(s);
    FAILS(AULOS_ResumeAudioDevice(device), false, "device");
    AULOS_Quit();
}

static void count_cleanup(void *count, void *value) { *(int *)count += value != NULL; }

static AULOS_AudioStream *watched(AULOS_AudioStream *s, int *destroyed, bool cleanup) {
    const AULOS_PropertiesID p = AULOS_GetAudioStreamProperties(s);
    CHECK(AULOS_SetPointerPropertyWithCleanup(p, "witness", s, count_cleanup, destroyed));
    CHECK(cleanup || AULOS_SetBooleanProperty(p, AULOS_PROP_AUDIOSTREAM_AUTO_CLEANUP_BOOLEAN, false));
    return s;
}

static void quit_destroys_the_streams_made_since_init_unless_they_opt_out(void) {
    int early = 0, plain = 0, kept = 0, dedicated = 0;
    AULOS_AudioStream *survivors[2];
    survivors[0] = watched(AULOS_CreateAudioStream(SPEC(U8, 1, 8000), SPEC(U8, 1, 8000)), &early, true);
    start("dummy");
    watched(AULOS_CreateAudioStream(NULL, NULL), &plain, true);
    watched(AULOS_OpenAudioDeviceStream(PLAYBACK, NULL, NULL, NULL), &dedicated, false);
    survivors[1] = watched(AULOS_CreateAudioStream(SPEC(U8, 1, 8000), NULL), &kept, false);
    CHECK(AULOS_BindAudioStreams(AULOS_OpenAudioDevice(PLAYBACK, NULL), survivors, 2));
    AULOS_QuitSubSystem(AULOS_INIT_AUDIO);
    CHECK(early == 0 && plain == 1 && kept == 0 && dedicated == 1);
    AULOS_Quit();
    for (int i = 0; i < 2; i++) {
        CHECK(!AULOS_GetAudioStreamDevice(survivors[i]) && AULOS_PutAudioStreamData(survivors[i], "a", 1));
        AULOS_DestroyAudioStream(survivors[i]);
    }
}

static void the_disk_driver_plays_into_the_hinted_file(void) {
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DISK_OUTPUT_FILE, "out.raw"));
    start("disk");
    int16_t sound[2] = {1234, -1234};
    AULOS_AudioStream *s = AULOS_OpenAudioDeviceStream(PLAYBACK, SPEC(S16, 2, 48000), NULL, NULL);
    CHECK(AULOS_PutAudioStreamData(s, sound, 4) && AULOS_ResumeAudioStreamDevice(s));
    WAIT_UNTIL(AULOS_GetAudioStreamQueued(s) == 0);
    AULOS_Quit();
    FILE *file = fopen("out.raw", "rb");
    CHECK(file != NULL);
    do CHECK(fread(sound, 2, 2, file) == 2);
    while (sound[0] == 0);
    CHECK(sound[0] == 1234 && sound[1] == -1234 && fclose(file) == 0);
}

int main(void) {
    inits_are_counted_and_audio_implies_events();
    each_device_is_listed_and_announced();
    bound_streams_start_together_and_are_summed();
    a_stream_with_its_own_device_starts_paused_and_closes_it(PLAYBACK);
    a_stream_with_its_own_device_starts_paused_and_closes_it(RECORDING);
    quit_destroys_the_streams_made_since_init_unless_they_opt_out();
    the_disk_driver_plays_into_the_hinted_file();
    return 0;
}
