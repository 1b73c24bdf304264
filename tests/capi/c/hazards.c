/* Calls from callbacks, under locks and from many threads at once. Some crash or hang SDL3. */
#include "check.h"

#define PLAYBACK AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK
#define RECORDING AULOS_AUDIO_DEVICE_DEFAULT_RECORDING

static uint8_t sound[4096];

static void start(void) {
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DEVICE_SAMPLE_FRAMES, "64") && AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER, "dummy"));
    CHECK(AULOS_Init(AULOS_INIT_AUDIO));
}

static void feed(void *calls, AULOS_AudioStream *s, int additional, int total) {
    CHECK(total >= additional && AULOS_PutAudioStreamData(s, sound, additional < 4096 ? additional : 4096));
    ADD(*(int *)calls, 1);
}

static void destroy_own_stream(void *calls, AULOS_AudioStream *s, int additional, int total) {
    (void)additional, (void)total;
    AULOS_DestroyAudioStream(s);
    FAILS(AULOS_FlushAudioStream(s), false, "destroyed");
    ADD(*(int *)calls, 1);
}

static void a_stream_is_destroyed_in_its_own_callback(void) {
    int calls = 0, witness = 0;
    AULOS_AudioStream *s = AULOS_CreateAudioStream(SPEC(U8, 1, 8000), SPEC(U8, 1, 8000));
    CHECK(AULOS_SetAudioStreamGetCallback(s, destroy_own_stream, &calls) && AULOS_GetAudioStreamData(s, sound, 8) == 0);
    s = AULOS_CreateAudioStream(SPEC(U8, 1, 8000), NULL);
    CHECK(AULOS_SetAudioStreamGetCallback(s, destroy_own_stream, &calls));
    CHECK(AULOS_BindAudioStream(AULOS_OpenAudioDevice(PLAYBACK, NULL), s));
    CHECK(AULOS_ResumeAudioStreamDevice(AULOS_OpenAudioDeviceStream(PLAYBACK, NULL, destroy_own_stream, &calls)));
    CHECK(AULOS_ResumeAudioStreamDevice(AULOS_OpenAudioDeviceStream(RECORDING, NULL, destroy_own_stream, &calls)));
    WAIT_UNTIL(LOAD(calls) == 4);
    s = AULOS_OpenAudioDeviceStream(PLAYBACK, NULL, feed, &witness);
    CHECK(AULOS_ResumeAudioStreamDevice(s));
    WAIT_UNTIL(LOAD(witness) > 5);
    AULOS_DestroyAudioStream(s);
    CHECK(LOAD(calls) == 4);
}

static void a_device_is_paused_and_resumed_under_the_streams_lock(void) {
    int calls = 0;
    AULOS_AudioStream *s = AULOS_OpenAudioDeviceStream(PLAYBACK, NULL, feed, &calls);
    for (int i = 0; i < 5; i++) {
        CHECK(AULOS_LockAudioStream(s) && AULOS_ResumeAudioStreamDevice(s));
        const int before = LOAD(calls);
        nap(5);
        CHECK(AULOS_PauseAudioStreamDevice(s) && AULOS_AudioStreamDevicePaused(s) && AULOS_ResumeAudioStreamDevice(s));
        CHECK(LOAD(calls) == before && AULOS_UnlockAudioStream(s));
        WAIT_UNTIL(LOAD(calls) > before);
    }
    CHECK(AULOS_LockAudioStream(s) && AULOS_LockAudioStream(s));
    nap(5);
    AULOS_DestroyAudioStream(s);
}

static void a_stream_is_destroyed_after_quit(void) {
    int calls = 0;
    AULOS_AudioStream *s = AULOS_OpenAudioDeviceStream(PLAYBACK, NULL, feed, &calls);
    CHECK(AULOS_ResumeAudioStreamDevice(s));
    WAIT_UNTIL(LOAD(calls) > 0);
    AULOS_Quit();
    COMPLAINS(AULOS_DestroyAudioStream(s), "destroyed");
}

static AULOS_AudioDeviceID devices[2];
static AULOS_AudioStream *latest;
static int rounds, returned, lent;

static void count_return(void *unused, const void *buffer, int bytes) { (void)unused, (void)buffer, (void)bytes, ADD(returned, 1); }

/* Each thread also meddles with the stream that another made last, which may be gone by then. */
static void *churn(void *first_seed) {
    unsigned long long seed = (size_t)first_seed;
    for (int round = 0; round < rounds; round++) {
        int *calls = calloc(1, sizeof *calls);
        const AULOS_AudioSpec *spec = SPEC(S16, 1 + (int)below(&seed, 2), 8000 + (int)below(&seed, 40000));
        const bool dedicated = below(&seed, 8) == 0;
        AULOS_AudioStream *s =
            dedicated ? AULOS_OpenAudioDeviceStream(PLAYBACK, spec, NULL, NULL) : AULOS_CreateAudioStream(spec, spec);
        CHECK(AULOS_SetAudioStreamGetCallback(s, feed, calls) && (dedicated || AULOS_BindAudioStream(devices[round % 2], s)));
        AULOS_AudioStream *other = __atomic_exchange_n(&latest, s, __ATOMIC_SEQ_CST);
        for (int step = 0; step < 12; step++) {
            AULOS_AudioStream *target = step % 2 ? s : other;
            switch (below(&seed, 8)) {
            case 0: AULOS_SetAudioStreamFrequencyRatio(target, 0.5f + below(&seed, 100) / 50.0f); break;
            case 1: ADD(lent, AULOS_PutAudioStreamDataNoCopy(target, sound, 400, count_return, NULL)); break;
            case 2: AULOS_UnbindAudioStream(target); break;
            case 3: AULOS_BindAudioStream(devices[step / 2 % 2], target); break;
            case 4: AULOS_ResumeAudioStreamDevice(target); break;
            case 5: AULOS_GetAudioStreamProperties(target); break;
            case 6: nap(step == 0); break;
            default:
                if (AULOS_LockAudioStream(target)) {
                    AULOS_PauseAudioStreamDevice(target), AULOS_ResumeAudioStreamDevice(target);
                    CHECK(AULOS_UnlockAudioStream(target));
                }
            }
        }
        AULOS_DestroyAudioStream(s);
        free(calls);
    }
    return end_thread();
}

static void threads_make_bind_retune_and_destroy_streams_while_the_device_runs(void) {
    pthread_t threads[4];
    for (int i = 0; i < 2; i++) devices[i] = AULOS_OpenAudioDevice(PLAYBACK, NULL);
    for (size_t i = 0; i < 4; i++) CHECK(pthread_create(&threads[i], NULL, churn, (void *)(i + 1)) == 0);
    for (int i = 0; i < 4; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    AULOS_Quit();
    CHECK(LOAD(lent) > 0 && LOAD(returned) == LOAD(lent));
}

int main(int argc, char **argv) {
    rounds = argc > 1 ? atoi(argv[1]) : 25;
    const int threads = entries("/proc/self/task"), descriptors = entries("/proc/self/fd");
    start();
    a_stream_is_destroyed_in_its_own_callback();
    a_device_is_paused_and_resumed_under_the_streams_lock();
    a_stream_is_destroyed_after_quit();
    start();
    threads_make_bind_retune_and_destroy_streams_while_the_device_runs();
    WAIT_UNTIL(entries("/proc/self/task") == threads);
    CHECK(entries("/proc/self/fd") == descriptors);
    return 0;
}
