/* With little memory to be had, what a caller or a file asks for is an error and not an abort. */
#include "check.h"
#include <sys/mman.h>
#include <sys/resource.h>

enum { MEGA = 1 << 20, LARGE = 512 * MEGA };

static size_t read_for_ever(void *position, void *buffer, size_t size, AULOS_IOStatus *status) {
    static const char header[] = "RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0\1\0\1\0\x40\x1f\0\0\x40\x1f\0\0\1\0\x08\0data\xff\xff\xff\xff";
    (void)status;
    if (*(size_t *)position >= 44) return memset(buffer, 0, size), size;
    *(char *)buffer = header[(*(size_t *)position)++];
    return 1;
}

int main(void) {
    const void *huge = mmap(NULL, LARGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(huge != MAP_FAILED && setrlimit(RLIMIT_DATA, &(struct rlimit){64 * MEGA, 64 * MEGA}) == 0);
    AULOS_AudioStream *s = AULOS_CreateAudioStream(SPEC(U8, 1, 8000), SPEC(U8, 1, 8000));
    CHECK(AULOS_PutAudioStreamData(s, "abc", 3));
    FAILS(AULOS_PutAudioStreamData(s, huge, LARGE), false, "out of memory");
    FAILS(AULOS_PutAudioStreamPlanarData(s, &huge, 1, LARGE), false, "out of memory");
    CHECK(AULOS_GetAudioStreamQueued(s) == 3 && AULOS_PutAudioStreamDataNoCopy(s, huge, LARGE, NULL, NULL));
    for (int i = 0; i < 4; i++) CHECK(AULOS_PutAudioStreamDataNoCopy(s, huge, LARGE, NULL, NULL));
    CHECK(AULOS_GetAudioStreamQueued(s) == INT32_MAX && AULOS_GetAudioStreamAvailable(s) == INT32_MAX);
    AULOS_DestroyAudioStream(s);

    AULOS_AudioSpec spec;
    uint8_t *sound;
    uint32_t bytes;
    int len;
    FAILS(AULOS_ConvertAudioSamples(SPEC(U8, 1, 8000), huge, LARGE, SPEC(S16, 1, 8000), &sound, &len), false, "out of memory");

    char boastful[] = TINY_WAV;
    memcpy(boastful + 4, "\xf0\xff\xff\xef", 4), memcpy(boastful + 40, "\0\xff\xff\xef", 4);
    CHECK(AULOS_LoadWAV_IO(AULOS_IOFromConstMem(boastful, TINY_WAV_BYTES), true, &spec, &sound, &bytes) && bytes == 8);
    AULOS_free(sound);

    AULOS_IOStreamInterface endless;
    size_t position = 0;
    AULOS_INIT_INTERFACE(&endless);
    endless.read = read_for_ever;
    FAILS(AULOS_LoadWAV_IO(AULOS_OpenIO(&endless, &position), true, &spec, &sound, &bytes), false, "out of memory");
    return 0;
}
