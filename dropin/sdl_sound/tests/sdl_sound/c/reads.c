/* Seeded reads, seeks and buffer sizes: `reads FILE...`. It prints every field, flag and sample. */
#include <SDL_sound.h>
#include <stdio.h>
#include <string.h>

#define SHOW(call) printf("%s = %d\n", #call, (int)(call))

static Uint32 seed;

static Uint32 below(Uint32 limit) {
    seed = seed * 1664525u + 1013904223u;
    return (Uint32)((Uint64)seed * limit >> 32);
}

static void show_samples(const Sound_Sample *sample, const void *bytes, Uint32 len) {
    int is_wide = (sample->desired.format & 0xFF) == 16;
    Uint32 index;
    printf("~ %d", is_wide);
    for (index = 0; index < len >> is_wide; index++) printf(" %d", is_wide ? ((const Sint16 *)bytes)[index] : ((const Uint8 *)bytes)[index]);
    printf("\n");
}

/* The real one gives some files big-endian unless asked, and sets no EAGAIN in AU. */
static void show_fields(const Sound_Sample *sample) {
    int is_au = !strcmp(sample->decoder->extensions[0], "AU");
    printf("%s: %x %d %d from %x %d %d, %u bytes, flags %x\n", sample->decoder->extensions[0], sample->desired.format,
           sample->desired.channels, sample->desired.rate, sample->actual.format & ~0x1000, sample->actual.channels, sample->actual.rate,
           sample->buffer_size, (unsigned)sample->flags & ~0u >> is_au);
}

/* A compressed file comes in pieces of any length, so only their sum is compared. */
static void read_to_the_end(Sound_Sample *sample, int shows_each) {
    static Sint16 whole[1 << 16];
    Uint32 total = 0, got;
    while (!(sample->flags & (SOUND_SAMPLEFLAG_EOF | SOUND_SAMPLEFLAG_ERROR))) {
        got = Sound_Decode(sample);
        memcpy((Uint8 *)whole + total, sample->buffer, got), total += got;
        if (shows_each || sample->flags & SOUND_SAMPLEFLAG_EOF) SHOW(got), show_fields(sample);
    }
    show_samples(sample, whole, total);
    Sound_ClearError();
    SHOW(Sound_Decode(sample)), SHOW(Sound_GetError() != NULL), SHOW(Sound_GetError() != NULL);
}

int main(int count, char **files) {
    Sound_AudioInfo stereo = {AUDIO_S16LSB, 2, 8000};
    Sound_Version version;
    int index, round;
    Sound_GetLinkedVersion(&version);
    SHOW(version.major), SHOW(version.minor), SHOW(version.patch);
    SHOW(Sound_NewSampleFromFile(files[1], NULL, 64) != NULL), SHOW(Sound_Quit()), SHOW(Sound_Init()), SHOW(Sound_Init());
    SHOW(Sound_NewSampleFromFile("missing.wav", NULL, 64) != NULL), SHOW(Sound_NewSample(NULL, "wav", NULL, 64) != NULL);
    SHOW(Sound_Decode(NULL)), SHOW(Sound_SetBufferSize(NULL, 4)), SHOW(Sound_GetError() != NULL);
    for (index = 1; index < count; index++)
        for (round = 0; round < 6; round++) {
            const char *end = strrchr(files[index], '.') + 1;
            int is_plain = strstr("wav aiff au raw", end) != NULL;
            Sound_Sample *sample = Sound_NewSampleFromFile(files[index], strstr("wav ogg", end) ? NULL : &stereo, 4 + 4 * below(400));
            printf("seed %s %d\n", files[index], round);
            show_fields(sample);
            read_to_the_end(sample, is_plain);
            SHOW(Sound_SetBufferSize(sample, round ? 4 + 4 * below(400) : 400));
            SHOW(round % 2 ? Sound_Seek(sample, 125) : Sound_Rewind(sample)), show_fields(sample);
            if (round < 4) read_to_the_end(sample, is_plain);
            else SHOW(Sound_DecodeAll(sample)), show_fields(sample), show_samples(sample, sample->buffer, sample->buffer_size);
            if (round) Sound_FreeSample(sample);
        }
    SHOW(Sound_Quit());
    return 0;
}
