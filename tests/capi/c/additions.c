/* What the C API has or promises beyond SDL3. */
#include "check.h"

static void a_stream_takes_its_quality_from_the_hint_or_a_call(void) {
    AULOS_AudioStream *s = AULOS_CreateAudioStream(NULL, NULL);
    CHECK(AULOS_GetAudioStreamQuality(s) == AULOS_RESAMPLE_GOOD && AULOS_SetAudioStreamQuality(s, AULOS_RESAMPLE_BEST));
    FAILS(AULOS_SetAudioStreamQuality(s, 9), false, "9");
    CHECK(AULOS_GetAudioStreamQuality(s) == AULOS_RESAMPLE_BEST && AULOS_SetHint(AULOS_HINT_RESAMPLE_QUALITY, "fast"));
    AULOS_DestroyAudioStream(s);
    FAILS(AULOS_GetAudioStreamQuality(s), AULOS_RESAMPLE_INVALID, "destroyed");
    CHECK(AULOS_GetAudioStreamQuality(s = AULOS_CreateAudioStream(NULL, NULL)) == AULOS_RESAMPLE_FAST);
    AULOS_DestroyAudioStream(s);
    CHECK(AULOS_SetHint(AULOS_HINT_RESAMPLE_QUALITY, "superb"));
    FAILS(AULOS_CreateAudioStream(NULL, NULL), NULL, "superb");
    AULOS_ResetHints();
}

static void a_matrix_remixes_packed_24_bit_samples(void) {
    AULOS_AudioStream *s = AULOS_CreateAudioStream(SPEC(S24BE, 1, 8000), SPEC(F32, 2, 8000));
    float read[2];
    FAILS(AULOS_SetAudioStreamRemixMatrix(s, (float[]){1}, 1), false, "2 levels");
    CHECK(AULOS_SetAudioStreamRemixMatrix(s, (float[]){0.5f, -1}, 2) && AULOS_PutAudioStreamData(s, "\x40\0\0\x40\0\0", 6));
    CHECK(AULOS_GetAudioStreamData(s, read, 8) == 8 && read[0] == 0.25f && read[1] == -0.5f);
    CHECK(AULOS_SetAudioStreamRemixMatrix(s, NULL, 0) && AULOS_GetAudioStreamData(s, read, 8) == 8 && read[1] == 0.5f);
    AULOS_DestroyAudioStream(s);
}

static void check_block(void *calls, uint8_t *block, int bytes) {
    CHECK(bytes == 3 * 37 && block[0] == 0x80 && block[bytes - 1] == 0x80);
    memset(block, 7, (size_t)bytes);
    ADD(*(int *)calls, 1);
}

static void a_block_callback_always_gets_one_size(void) {
    const AULOS_AudioDeviceID playback = AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK;
    int calls = 0;
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER, "dummy") && AULOS_Init(AULOS_INIT_AUDIO));
    FAILS(AULOS_OpenAudioDeviceBlocks(playback, SPEC(U8, 3, 11025), 0, check_block, NULL), NULL, "not 0");
    FAILS(AULOS_OpenAudioDeviceBlocks(playback, SPEC(U8, 3, 11025), 37, NULL, NULL), NULL, "'callback' is null");
    FAILS(AULOS_OpenAudioDeviceBlocks(playback, NULL, 37, check_block, NULL), NULL, "'spec' is null");
    AULOS_AudioStream *s = AULOS_OpenAudioDeviceBlocks(playback, SPEC(U8, 3, 11025), 37, check_block, &calls);
    CHECK(AULOS_AudioStreamDevicePaused(s) && LOAD(calls) == 0 && AULOS_ResumeAudioStreamDevice(s));
    WAIT_UNTIL(LOAD(calls) > 5);
    AULOS_Quit();
}

static void *remove_the_owners(void *properties) {
    AULOS_DestroyProperties(*(AULOS_PropertiesID *)properties);
    CHECK(AULOS_SetHint("A", "second"));
    AULOS_QuitSubSystem(AULOS_INIT_AUDIO);
    return NULL;
}

/* valgrind sees a string that is freed too early. */
static void strings_outlive_their_owners_until_the_next_pump(void) {
    AULOS_PropertiesID p = AULOS_CreateProperties();
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER, "dummy") && AULOS_Init(AULOS_INIT_AUDIO));
    CHECK(AULOS_SetHint("A", "first") && AULOS_SetStringProperty(p, "s", "text") && AULOS_SetNumberProperty(p, "n", 5));
    const char *hint = AULOS_GetHint("A"), *name = AULOS_GetAudioDeviceName(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK);
    const char *text = AULOS_GetStringProperty(p, "s", NULL), *number = AULOS_GetStringProperty(p, "n", NULL);
    const char *driver = AULOS_GetCurrentAudioDriver();
    AULOS_PumpEvents();
    on_another_thread(remove_the_owners, &p);
    CHECK(SAME(hint, "first") && SAME(text, "text") && SAME(number, "5") && strstr(name, "playback"));
    AULOS_Quit();
    CHECK(SAME(driver, "dummy"));
}

static void a_failing_device_is_reported_by_events(void) {
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER, "disk") && AULOS_SetHint(AULOS_HINT_AUDIO_DISK_OUTPUT_FILE, "/dev/full"));
    CHECK(AULOS_Init(AULOS_INIT_AUDIO) && AULOS_PollEvent(NULL));
    const AULOS_AudioDeviceID device = AULOS_OpenAudioDevice(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL);
    AULOS_Event event;
    do CHECK(AULOS_WaitEventTimeout(&event, 60000));
    while (event.type != AULOS_EVENT_AUDIO_ERROR);
    CHECK(strstr(event.aerror.message, "/dev/full") && AULOS_IsAudioDevicePhysical(event.aerror.which));
    CHECK(AULOS_WaitEventTimeout(&event, -1) && event.type == AULOS_EVENT_AUDIO_DEVICE_REMOVED && event.adevice.which == device);
    AULOS_Quit();
    CHECK(!AULOS_WaitEventTimeout(&event, 1));
}

static void the_runtime_refuses_what_would_crash_sdl(void) {
    AULOS_IOStream *io = AULOS_IOFromConstMem("a", 1);
    const AULOS_PropertiesID p = AULOS_CreateProperties();
    char byte;
    FAILS(AULOS_FlushAudioStream((AULOS_AudioStream *)io), false, "no audio stream");
    FAILS(AULOS_SeekIO(io, 0, 3), -1, "3");
    FAILS(AULOS_ReadIO(io, NULL, 1), 0, "'ptr' is null");
    CHECK(AULOS_CloseIO(io));
    FAILS(AULOS_CloseIO(io), false, "destroyed");
    FAILS(AULOS_ReadIO(io, &byte, 1), 0, "destroyed");
    FAILS(AULOS_IOFromFile("a", "q"), NULL, "mode");
    FAILS(AULOS_IOFromMem(NULL, 1), NULL, "'mem' is null");
    FAILS(AULOS_OpenIO(&(AULOS_IOStreamInterface){0}, NULL), NULL, "AULOS_INIT_INTERFACE");
    FAILS(AULOS_SetHint(NULL, "1"), false, "'name' is null");
    FAILS(AULOS_SetNumberProperty(p, "", 1), false, "empty");
    FAILS(AULOS_GetNumberProperty(p, NULL, 4), 4, "'name' is null");
    COMPLAINS(AULOS_UnlockProperties(p), "not locked");
    FAILS(AULOS_Init(0x20), false, "0x20");
    FAILS(AULOS_malloc(SIZE_MAX), NULL, "memory");
    AULOS_free(memset(AULOS_malloc(9), 1, 9));
}

static void quit_at_exit(void) {
    AULOS_Quit();
    FAILS(AULOS_PauseAudioDevice(1), false, "not initialised");
}

int main(void) {
    CHECK(AULOS_GetVersion() == AULOS_VERSION && strstr(AULOS_GetRevision(), "Aulos"));
    a_stream_takes_its_quality_from_the_hint_or_a_call();
    a_matrix_remixes_packed_24_bit_samples();
    a_block_callback_always_gets_one_size();
    strings_outlive_their_owners_until_the_next_pump();
    a_failing_device_is_reported_by_events();
    the_runtime_refuses_what_would_crash_sdl();
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER, "dummy") && AULOS_Init(AULOS_INIT_AUDIO) && atexit(quit_at_exit) == 0);
    AULOS_AudioStream *s = AULOS_OpenAudioDeviceStream(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK, SPEC(U8, 1, 8000), NULL, NULL);
    CHECK(AULOS_PutAudioStreamData(s, (uint8_t[800]){0}, 800) && AULOS_ResumeAudioStreamDevice(s));
    return 0;
}
