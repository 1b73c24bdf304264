/* Starts, plays and quits many times on the driver that is named, and must leave nothing behind. */
#include "check.h"
#include <malloc.h>

static void count_call(void *calls, AULOS_AudioStream *s, int additional, int total) {
    (void)s, (void)additional, (void)total;
    ADD(*(int *)calls, 1);
}

static void live_once(const char *driver) {
    int calls = 0;
    CHECK(AULOS_SetHint(AULOS_HINT_AUDIO_DRIVER, driver) && AULOS_Init(AULOS_INIT_AUDIO));
    AULOS_AudioStream *s = AULOS_OpenAudioDeviceStream(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL, count_call, &calls);
    CHECK(AULOS_GetAudioStreamProperties(s) && AULOS_GetAudioDeviceName(AULOS_GetAudioStreamDevice(s)));
    CHECK(AULOS_ResumeAudioStreamDevice(s));
    WAIT_UNTIL(LOAD(calls) > 0);
    AULOS_Quit();
}

int main(int argc, char **argv) {
    const int threads = entries("/proc/self/task"), descriptors = entries("/proc/self/fd");
    CHECK(argc == 3);
    const int lives = atoi(argv[2]);
    size_t least[2] = {SIZE_MAX, SIZE_MAX};
    for (int life = 0; life < lives; life++) {
        live_once(argv[1]);
        WAIT_UNTIL(entries("/proc/self/task") == threads && entries("/proc/self/fd") == descriptors);
        /* The second quarter is compared with the last: tables and the like are made once. */
        const size_t used = mallinfo2().uordblks;
        size_t *quarter = &least[life >= lives * 3 / 4];
        if ((life >= lives / 4 && life < lives / 2) || life >= lives * 3 / 4) *quarter = used < *quarter ? used : *quarter;
    }
    /* A leak costs malloc's smallest block, 32 bytes, in each life. Less than half that is rounding. */
    printf("the heap went from %zu to %zu bytes\n", least[0], least[1]);
    return least[1] >= least[0] + 16 * (size_t)lives / 2;
}
