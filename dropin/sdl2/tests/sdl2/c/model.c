/* SDL2's model of a device. It holds on SDL2 itself too, except where it says so. */
#include "check.h"

static SDL_AudioSpec obtained;
static SDL_AudioDeviceID device;
static int calls, inside;

static void count_call(void *userdata, Uint8 *block, int bytes) {
    ADD(inside, 1);
    CHECK(userdata == &calls && bytes == (int)obtained.size);
    memset(block, obtained.silence, (size_t)bytes);
    nap(1);
    ADD(calls, 1), ADD(inside, -1);
}

static SDL_AudioSpec small(SDL_AudioFormat format, SDL_AudioCallback callback) {
    return (SDL_AudioSpec){.freq = 11025, .format = format, .channels = 1, .samples = 64, .callback = callback, .userdata = &calls};
}

static void expect_no_calls_for_a_while(void) {
    const int before = LOAD(calls);
    CHECK(LOAD(inside) == 0);
    nap(25);
    CHECK(LOAD(calls) == before);
}

static void expect_calls(void) {
    const int before = LOAD(calls);
    WAIT_UNTIL(LOAD(calls) > before + 2);
}

static void pause_lock_and_close_keep_the_callback_out(int is_capture) {
    obtained = small(AUDIO_S16, count_call);
    device = SDL_OpenAudioDevice(SDL_GetAudioDeviceName(0, is_capture), is_capture, &obtained, &obtained, 0);
    CHECK(device == 2 && obtained.size == 128 && SDL_GetAudioDeviceStatus(device) == SDL_AUDIO_PAUSED);
    expect_no_calls_for_a_while();
    SDL_PauseAudioDevice(device, 0);
    CHECK(SDL_GetAudioDeviceStatus(device) == SDL_AUDIO_PLAYING);
    expect_calls();
    SDL_LockAudioDevice(device), SDL_LockAudioDevice(device), SDL_UnlockAudioDevice(device);
    expect_no_calls_for_a_while();
    SDL_PauseAudioDevice(device, 1), SDL_PauseAudioDevice(device, 0), SDL_UnlockAudioDevice(device);
    expect_calls();
    SDL_PauseAudioDevice(device, 1);
    expect_no_calls_for_a_while();
    SDL_PauseAudioDevice(device, 0);
    expect_calls();
    SDL_CloseAudioDevice(device);
    CHECK(SDL_GetAudioDeviceStatus(device) == SDL_AUDIO_STOPPED);
    expect_no_calls_for_a_while();
}

static void the_legacy_calls_mean_device_1(void) {
    SDL_AudioSpec desired = small(AUDIO_S8, count_call);
    Sint8 sum[2] = {100, -3};
    CHECK(SDL_OpenAudio(&desired, &obtained) == 0 && SDL_GetAudioDeviceStatus(1) == SDL_AUDIO_PAUSED);
    FAILS(SDL_OpenAudio(&desired, NULL), -1, "already open");
    SDL_MixAudio((Uint8 *)sum, (const Uint8 *)(Sint8[]){100, 10}, 2, SDL_MIX_MAXVOLUME / 2);
    CHECK(sum[0] == 127 && sum[1] == 2);
    SDL_PauseAudio(0);
    expect_calls();
    SDL_LockAudio();
    expect_no_calls_for_a_while();
    SDL_UnlockAudio();
    CHECK(SDL_GetAudioStatus() == SDL_AUDIO_PLAYING);
    SDL_CloseAudio();
    CHECK(SDL_GetAudioStatus() == SDL_AUDIO_STOPPED);
}

/* The disk driver takes a name that it does not know for a file's. */
static void what_is_queued_is_played_and_can_be_recorded_back(SDL_AudioFormat format) {
    Uint8 sound[1000], back[sizeof sound];
    const SDL_AudioSpec spec = small(format, NULL);
    for (int i = 0; i < COUNT(sound); i++) sound[i] = (Uint8)(1 + i % 101);
    device = SDL_OpenAudioDevice("tape.raw", 0, &spec, NULL, 0);
    CHECK(SDL_QueueAudio(device, sound, 333) == 0 && SDL_QueueAudio(device, sound + 333, 667) == 0);
    CHECK(SDL_GetQueuedAudioSize(device) == sizeof sound);
    SDL_PauseAudioDevice(device, 0);
    WAIT_UNTIL(SDL_GetQueuedAudioSize(device) == 0);
    SDL_CloseAudioDevice(device);

    size_t bytes;
    void *tape = SDL_LoadFile("tape.raw", &bytes);
    CHECK(tape && (ON_REAL_SDL || format == AUDIO_U16MSB || memmem(tape, bytes, sound, sizeof sound)));
    SDL_free(tape);
    if (ON_REAL_SDL) return; /* It records also while paused, and so loses the start. */
    device = SDL_OpenAudioDevice("tape.raw", 1, &spec, NULL, 0);
    SDL_PauseAudioDevice(device, 0);
    do WAIT_UNTIL(SDL_DequeueAudio(device, back, 2) == 2);
    while (back[0] != sound[0]);
    WAIT_UNTIL(SDL_GetQueuedAudioSize(device) >= sizeof back);
    CHECK(SDL_DequeueAudio(device, back + 2, sizeof back - 2) == sizeof back - 2 && memcmp(back, sound, sizeof back) == 0);
    SDL_CloseAudioDevice(device);
}

static void each_device_is_announced_by_its_index(void) {
    SDL_Event event;
    SDL_AudioSpec spec;
    for (int is_capture = 0; is_capture < 2; is_capture++) {
        CHECK(SDL_PollEvent(&event) && event.type == SDL_AUDIODEVICEADDED && event.adevice.which == 0);
        CHECK(event.adevice.iscapture == is_capture && SDL_GetNumAudioDevices(is_capture) == 1);
        CHECK(SDL_GetAudioDeviceSpec(0, is_capture, &spec) == 0 && (ON_REAL_SDL || spec.freq == 44100));
    }
}

static void bad_input_fails_with_a_cause(void) {
    SDL_AudioSpec spec = small(AUDIO_S16, NULL), bad = spec;
    SDL_AudioCVT cvt;
    Uint8 *sound, byte = 0;
    Uint32 bytes;
    FAILS(SDL_GetAudioDeviceName(1, 0), NULL, "index 1");
    FAILS(SDL_GetAudioDeviceName(-1, 1), NULL, "-1");
    FAILS(SDL_GetAudioDeviceSpec(0, 0, NULL), -1, "'spec' is null");
    FAILS(SDL_GetDefaultAudioInfo(NULL, NULL, 0), -1, "'spec' is null");
    FAILS(SDL_GetAudioDriver(99), NULL, "99");
    FAILS(SDL_QueueAudio(9, &byte, 1), -1, "9 is not open");
    FAILS(SDL_GetAudioDeviceStatus(0xFFFFFFFF), SDL_AUDIO_STOPPED, "not open");
    bad.channels = 9;
    FAILS(SDL_OpenAudioDevice(NULL, 0, &bad, NULL, 0), 0, "not 9");
    FAILS(SDL_BuildAudioCVT(&cvt, 0x1234, 1, 8000, AUDIO_S16, 1, 8000), -1, "0x1234");
    FAILS(SDL_BuildAudioCVT(&cvt, 0x8018, 1, 8000, AUDIO_S16, 1, 8000), -1, "0x8018");
    FAILS(SDL_BuildAudioCVT(&cvt, AUDIO_S16, 0, 8000, AUDIO_S16, 1, 8000), -1, "channels");
    FAILS(SDL_BuildAudioCVT(&cvt, AUDIO_S16, 1, 8000, AUDIO_S16, 1, 0), -1, "freq");
    CHECK(SDL_BuildAudioCVT(&cvt, AUDIO_S16, 1, 8000, AUDIO_U8, 1, 8000) == 1);
    FAILS(SDL_ConvertAudio(&cvt), -1, "buf");
    FAILS(SDL_AudioStreamPut(NULL, &byte, 1), -1, "null");
    FAILS(SDL_LoadWAV("missing.wav", &spec, &sound, &bytes), NULL, "missing.wav");
    FAILS(SDL_LoadWAV_RW(SDL_RWFromConstMem("not a sound file", 16), 1, &spec, &sound, &bytes), NULL, "WAV");
    FAILS(SDL_LoadWAV_RW(SDL_RWFromConstMem(TINY_WAV, TINY_WAV_BYTES), 1, NULL, &sound, &bytes), NULL, "'spec' is null");
    spec.callback = count_call;
    device = SDL_OpenAudioDevice(NULL, 0, &spec, NULL, 0);
    FAILS(SDL_QueueAudio(device, &byte, 1), -1, "callback");
    SDL_CloseAudioDevice(device);
}

static void close_own_device(void *unused, Uint8 *block, int bytes) {
    (void)unused, (void)block, (void)bytes;
    SDL_CloseAudioDevice(device);
    ADD(calls, 1);
}

static void what_sdl2_does_not_survive_or_offer_works(void) {
    SDL_AudioSpec spec = small(AUDIO_S16, close_own_device);
    char *name;
    FAILS(SDL_OpenAudioDevice(NULL, 0, NULL, NULL, 0), 0, "'desired' is null");
    SDL_AudioStream *s = SDL_NewAudioStream(AUDIO_U16, 1, 8000, AUDIO_U16MSB, 2, 16000);
    SDL_FreeAudioStream(s);
    COMPLAINS(SDL_FreeAudioStream(s), "destroyed");
    calls = 0, device = SDL_OpenAudioDevice(NULL, 0, &spec, NULL, 0);
    SDL_PauseAudioDevice(device, 0);
    WAIT_UNTIL(LOAD(calls) == 1);
    expect_no_calls_for_a_while();
    CHECK(SDL_GetDefaultAudioInfo(&name, &spec, 0) == 0 && SAME(name, SDL_GetAudioDeviceName(0, 0)));
    SDL_free(name);
}

int main(void) {
    const int threads = entries("/proc/self/task");
    SDL_AudioSpec spec = small(AUDIO_S16, NULL);
    FAILS(SDL_OpenAudioDevice(NULL, 0, &spec, NULL, 0), 0, "not initialised");
    CHECK(setenv("SDL_AUDIODRIVER", "nonsense", 1) == 0);
    FAILS(SDL_Init(SDL_INIT_AUDIO), -1, "nonsense");
    CHECK(setenv("SDL_AUDIODRIVER", "dummy", 1) == 0 && SDL_Init(SDL_INIT_AUDIO) == 0);
    each_device_is_announced_by_its_index();
    pause_lock_and_close_keep_the_callback_out(0);
    pause_lock_and_close_keep_the_callback_out(1);
    the_legacy_calls_mean_device_1();
    bad_input_fails_with_a_cause();
    if (!ON_REAL_SDL) what_sdl2_does_not_survive_or_offer_works();
    CHECK(SDL_AudioInit("disk") == 0 && SAME(SDL_GetCurrentAudioDriver(), "disk"));
    what_is_queued_is_played_and_can_be_recorded_back(AUDIO_U8);
    what_is_queued_is_played_and_can_be_recorded_back(AUDIO_S16MSB);
    what_is_queued_is_played_and_can_be_recorded_back(AUDIO_U16MSB);
    SDL_AudioQuit();
    CHECK(!SDL_GetCurrentAudioDriver());
    SDL_Quit();
    WAIT_UNTIL(entries("/proc/self/task") == threads);
    return 0;
}
