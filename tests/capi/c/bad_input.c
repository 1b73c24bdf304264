/* Each mistake gives SDL's failure value and an error that names it. */
#include "check.h"

#define PLAYBACK AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK

static uint8_t buffer[64];

static void every_stream_call_refuses(AULOS_AudioStream *s, AULOS_AudioDeviceID device, const char *cause) {
    AULOS_AudioSpec spec = *SPEC(U8, 1, 8000);
    int count = 1;
    FAILS(AULOS_GetAudioStreamProperties(s), 0, cause);
    FAILS(AULOS_SetAudioStreamFormat(s, &spec, &spec), false, cause);
    FAILS(AULOS_GetAudioStreamFormat(s, &spec, NULL), false, cause);
    FAILS(AULOS_GetAudioStreamFrequencyRatio(s), 0, cause);
    FAILS(AULOS_SetAudioStreamFrequencyRatio(s, 1), false, cause);
    FAILS(AULOS_GetAudioStreamGain(s), -1, cause);
    FAILS(AULOS_SetAudioStreamGain(s, 1), false, cause);
    FAILS(AULOS_GetAudioStreamInputChannelMap(s, &count), NULL, cause);
    FAILS(AULOS_GetAudioStreamOutputChannelMap(s, NULL), NULL, cause);
    CHECK(spec.freq == 0 && count == 0);
    FAILS(AULOS_SetAudioStreamInputChannelMap(s, NULL, 1), false, cause);
    FAILS(AULOS_SetAudioStreamOutputChannelMap(s, NULL, 1), false, cause);
    FAILS(AULOS_PutAudioStreamData(s, buffer, 4), false, cause);
    FAILS(AULOS_PutAudioStreamDataNoCopy(s, buffer, 4, NULL, NULL), false, cause);
    FAILS(AULOS_PutAudioStreamPlanarData(s, (const void *[]){buffer}, 1, 4), false, cause);
    FAILS(AULOS_GetAudioStreamData(s, buffer, 4), -1, cause);
    FAILS(AULOS_GetAudioStreamAvailable(s), -1, cause);
    FAILS(AULOS_GetAudioStreamQueued(s), -1, cause);
    FAILS(AULOS_FlushAudioStream(s), false, cause);
    FAILS(AULOS_ClearAudioStream(s), false, cause);
    FAILS(AULOS_LockAudioStream(s), false, cause);
    FAILS(AULOS_UnlockAudioStream(s), false, cause);
    FAILS(AULOS_SetAudioStreamGetCallback(s, NULL, NULL), false, cause);
    FAILS(AULOS_SetAudioStreamPutCallback(s, NULL, NULL), false, cause);
    FAILS(AULOS_GetAudioStreamDevice(s), 0, cause);
    FAILS(AULOS_PauseAudioStreamDevice(s), false, cause);
    FAILS(AULOS_ResumeAudioStreamDevice(s), false, cause);
    FAILS(AULOS_AudioStreamDevicePaused(s), false, cause);
    FAILS(AULOS_BindAudioStream(device, s), false, cause);
    FAILS(AULOS_BindAudioStreams(device, &s, 1), false, cause);
    COMPLAINS(AULOS_UnbindAudioStream(s), s ? cause : "");
    COMPLAINS(AULOS_UnbindAudioStreams(&s, 1), s ? cause : "");
    COMPLAINS(AULOS_DestroyAudioStream(s), s ? cause : "");
}

static void every_logical_device_call_refuses(AULOS_AudioDeviceID device, const char *cause) {
    AULOS_AudioStream *s = AULOS_CreateAudioStream(NULL, NULL);
    FAILS(AULOS_PauseAudioDevice(device), false, cause);
    FAILS(AULOS_ResumeAudioDevice(device), false, cause);
    FAILS(AULOS_AudioDevicePaused(device), false, cause);
    FAILS(AULOS_GetAudioDeviceGain(device), -1, cause);
    FAILS(AULOS_SetAudioDeviceGain(device, 1), false, cause);
    FAILS(AULOS_SetAudioPostmixCallback(device, NULL, NULL), false, cause);
    FAILS(AULOS_BindAudioStream(device, s), false, cause);
    COMPLAINS(AULOS_CloseAudioDevice(device), cause);
    AULOS_DestroyAudioStream(s);
}

static void every_device_call_refuses(AULOS_AudioDeviceID device, const char *cause) {
    AULOS_AudioSpec spec;
    every_logical_device_call_refuses(device, cause);
    FAILS(AULOS_GetAudioDeviceName(device), NULL, cause);
    FAILS(AULOS_GetAudioDeviceFormat(device, &spec, NULL), false, cause);
    FAILS(AULOS_GetAudioDeviceChannelMap(device, NULL), NULL, cause);
    FAILS(AULOS_OpenAudioDevice(device, NULL), 0, cause);
    FAILS(AULOS_OpenAudioDeviceStream(device, NULL, NULL, NULL), NULL, cause);
}

static void devices_need_init(AULOS_AudioDeviceID device) {
    int count = 1;
    every_device_call_refuses(device, "not initialised");
    FAILS(AULOS_GetAudioPlaybackDevices(&count), NULL, "not initialised");
    FAILS(AULOS_GetAudioRecordingDevices(NULL), NULL, "not initialised");
    CHECK(count == 0);
}

static void every_call_refuses_the_spec(const AULOS_AudioSpec *bad, const char *cause) {
    const AULOS_AudioSpec *good = SPEC(U8, 1, 8000);
    AULOS_AudioStream *s = AULOS_CreateAudioStream(SPEC(S16, 2, 44100), NULL);
    AULOS_AudioSpec after;
    uint8_t *converted = buffer;
    int bytes = 1;
    FAILS(AULOS_CreateAudioStream(bad, good), NULL, cause);
    FAILS(AULOS_CreateAudioStream(good, bad), NULL, cause);
    FAILS(AULOS_SetAudioStreamFormat(s, good, bad), false, cause);
    CHECK(AULOS_GetAudioStreamFormat(s, &after, NULL) && after.freq == 44100);
    FAILS(AULOS_ConvertAudioSamples(bad, buffer, 8, good, &converted, &bytes), false, cause);
    FAILS(AULOS_ConvertAudioSamples(good, buffer, 8, bad, &converted, &bytes), false, cause);
    CHECK(!converted && bytes == 0);
    FAILS(AULOS_OpenAudioDevice(PLAYBACK, bad), 0, cause);
    FAILS(AULOS_OpenAudioDeviceStream(PLAYBACK, bad, NULL, NULL), NULL, cause);
}

static void unlock_without_locking(AULOS_AudioStream *s) { FAILS(AULOS_UnlockAudioStream(s), false, "not locked"); }
static void *unlock_anothers_lock(void *s) {
    unlock_without_locking(s);
    return end_thread();
}
static void unlock_the_callbacks_lock(void *unused, AULOS_AudioStream *s, int additional, int total) {
    (void)unused, (void)additional, (void)total;
    unlock_without_locking(s);
}

static void bad_arguments_change_nothing(AULOS_AudioDeviceID device) {
    AULOS_AudioStream *s = AULOS_CreateAudioStream(SPEC(S16, 2, 8000), NULL);
    FAILS(AULOS_PutAudioStreamData(s, buffer, 4), false, "no output format");
    FAILS(AULOS_GetAudioStreamData(s, buffer, 4), -1, "no output format");
    FAILS(AULOS_GetAudioStreamAvailable(s), 0, "no output format");
    CHECK(AULOS_SetAudioStreamFormat(s, NULL, SPEC(S16, 2, 8000)));
    FAILS(AULOS_PutAudioStreamData(s, NULL, 4), false, "'buf' is null");
    FAILS(AULOS_PutAudioStreamData(s, buffer, -4), false, "-4");
    FAILS(AULOS_PutAudioStreamData(s, buffer, 6), false, "partial frame");
    FAILS(AULOS_PutAudioStreamDataNoCopy(s, NULL, 4, NULL, NULL), false, "'buf' is null");
    FAILS(AULOS_PutAudioStreamDataNoCopy(s, buffer, -4, NULL, NULL), false, "-4");
    FAILS(AULOS_PutAudioStreamDataNoCopy(s, buffer, 6, NULL, NULL), false, "partial frame");
    FAILS(AULOS_PutAudioStreamPlanarData(s, NULL, 2, 1), false, "'channel_buffers' is null");
    FAILS(AULOS_PutAudioStreamPlanarData(s, (const void *[]){buffer}, 1, -4), false, "-4");
    FAILS(AULOS_GetAudioStreamData(s, NULL, 4), -1, "'buf' is null");
    FAILS(AULOS_GetAudioStreamData(s, buffer, -4), -1, "-4");
    FAILS(AULOS_SetAudioStreamGain(s, -2), false, "-2");
    FAILS(AULOS_SetAudioStreamGain(s, NAN), false, "NaN");
    FAILS(AULOS_SetAudioStreamFrequencyRatio(s, 101), false, "101");
    FAILS(AULOS_SetAudioStreamFrequencyRatio(s, NAN), false, "NaN");
    FAILS(AULOS_SetAudioStreamInputChannelMap(s, (int[]){0, 2}, 2), false, "channel 2");
    FAILS(AULOS_SetAudioStreamInputChannelMap(s, (int[]){0, -2}, 2), false, "channel -2");
    FAILS(AULOS_SetAudioStreamOutputChannelMap(s, NULL, -1), false, "-1 entries");
    FAILS(AULOS_BindAudioStreams(device, NULL, 1), false, "'streams' is null");
    FAILS(AULOS_BindAudioStreams(device, &s, -1), false, "-1");
    FAILS(AULOS_BindAudioStreams(device, (AULOS_AudioStream *[]){s, s}, 2), false, "already bound");
    FAILS(AULOS_BindAudioStreams(device, (AULOS_AudioStream *[]){s, NULL}, 2), false, "null");
    FAILS(AULOS_ResumeAudioStreamDevice(s), false, "not bound");
    FAILS(AULOS_SetAudioDeviceGain(device, INFINITY), false, "inf");
    FAILS(AULOS_GetAudioDeviceFormat(device, NULL, NULL), false, "'spec' is null");
    FAILS(AULOS_GetAudioDriver(-1), NULL, "-1");
    FAILS(AULOS_GetAudioDriver(99), NULL, "99");
    CHECK(AULOS_GetAudioStreamQueued(s) == 0 && AULOS_GetAudioStreamGain(s) == 1 && AULOS_GetAudioStreamFrequencyRatio(s) == 1);

    unlock_without_locking(s);
    CHECK(AULOS_LockAudioStream(s));
    on_another_thread(unlock_anothers_lock, s);
    CHECK(AULOS_UnlockAudioStream(s) && AULOS_SetAudioStreamGetCallback(s, unlock_the_callbacks_lock, NULL));
    CHECK(AULOS_GetAudioStreamData(s, buffer, 4) == 0);
}

static bool count_close(void *closed) { return ++*(int *)closed; }

static void whole_sound_calls_refuse_bad_arguments(void) {
    AULOS_AudioSpec spec = *SPEC(S16, 1, 8000);
    uint8_t *sound;
    uint32_t bytes;
    int len, closed = 0;
    FAILS(AULOS_ConvertAudioSamples(NULL, buffer, 2, &spec, &sound, &len), false, "'src_spec' is null");
    FAILS(AULOS_ConvertAudioSamples(&spec, NULL, 2, &spec, &sound, &len), false, "'src_data' is null");
    FAILS(AULOS_ConvertAudioSamples(&spec, buffer, 2, &spec, NULL, &len), false, "'dst_data' is null");
    FAILS(AULOS_ConvertAudioSamples(&spec, buffer, 2, &spec, &sound, NULL), false, "'dst_len' is null");
    FAILS(AULOS_ConvertAudioSamples(&spec, buffer, -2, &spec, &sound, &len), false, "-2");
    FAILS(AULOS_ConvertAudioSamples(&spec, buffer, 3, &spec, &sound, &len), false, "partial frame");
    FAILS(AULOS_ConvertAudioSamples(SPEC(U8, 1, 1), buffer, 64, SPEC(F32, 8, 2000000000), &sound, &len), false, "limit");
    FAILS(AULOS_MixAudio(NULL, buffer, AULOS_AUDIO_U8, 1, 1), false, "'dst' is null");
    FAILS(AULOS_MixAudio(buffer, NULL, AULOS_AUDIO_U8, 1, 1), false, "'src' is null");
    FAILS(AULOS_MixAudio(buffer, buffer, 0x1234, 1, 1), false, "0x1234");
    FAILS(AULOS_LoadWAV(NULL, &spec, &sound, &bytes), false, "'path' is null");
    FAILS(AULOS_LoadWAV("%n%s.wav", &spec, &sound, &bytes), false, "%n%s.wav");
    FAILS(AULOS_LoadWAV_IO(NULL, true, &spec, &sound, &bytes), false, "null");

    AULOS_IOStreamInterface callbacks;
    AULOS_INIT_INTERFACE(&callbacks);
    callbacks.close = count_close;
    FAILS(AULOS_LoadWAV_IO(AULOS_OpenIO(&callbacks, &closed), true, NULL, &sound, &bytes), false, "'spec' is null");
    FAILS(AULOS_LoadWAV_IO(AULOS_OpenIO(&callbacks, &closed), true, &spec, &sound, &bytes), false, "cannot read");
    CHECK(closed == 2);

    static char long_path[200000];
    FAILS(AULOS_LoadWAV(memset(long_path, 'a', 3000), &spec, &sound, &bytes), false, "too long");
    FAILS(AULOS_LoadWAV(memset(long_path, 'a', sizeof long_path - 1), &spec, &sound, &bytes), false, "199999 bytes");
}

int main(void) {
    devices_need_init(PLAYBACK);
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER, "dummy") && AULOS_Init(AULOS_INIT_AUDIO));
    const AULOS_AudioDeviceID device = AULOS_OpenAudioDevice(PLAYBACK, NULL), closed = AULOS_OpenAudioDevice(device, NULL);
    AULOS_AudioStream *stale = AULOS_CreateAudioStream(NULL, NULL);
    AULOS_DestroyAudioStream(stale);
    AULOS_CloseAudioDevice(closed);
    CHECK(AULOS_CreateAudioStream(NULL, NULL) != stale);

    every_stream_call_refuses(NULL, device, "null");
    every_stream_call_refuses(stale, device, "destroyed");
    every_stream_call_refuses((AULOS_AudioStream *)buffer, device, "no audio stream");
    every_logical_device_call_refuses(PLAYBACK, "physical");
    every_device_call_refuses(closed, "device");
    every_device_call_refuses(0, "device");
    every_call_refuses_the_spec(&(AULOS_AudioSpec){0x1234, 1, 8000}, "0x1234");
    every_call_refuses_the_spec(SPEC(S16, 9, 8000), "9");
    every_call_refuses_the_spec(SPEC(S16, -1, 8000), "channels");
    every_call_refuses_the_spec(SPEC(S16, 1, -8000), "-8000");
    bad_arguments_change_nothing(device);
    whole_sound_calls_refuse_bad_arguments();

    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_FREQUENCY, "loud"));
    FAILS(AULOS_OpenAudioDevice(PLAYBACK, NULL), 0, "loud");
    AULOS_Quit();
    devices_need_init(device);
    AULOS_Quit();
    return 0;
}
