/* What the programs share that print the results of seeded random calls on SDL and on a drop-in. */
#include "check.h"

#define SHOW(call) printf("%s = %d\n", #call, (int)(call))

static unsigned long long seed;
static int pick(int limit) { return (int)below(&seed, (unsigned)limit); }

static int any_rate(void) {
    static const int common[] = {8000, 11025, 16000, 22050, 32000, 44100, 48000, 88200, 96000, 192000};
    return pick(3) ? common[pick(COUNT(common))] : 4000 + pick(100000);
}

/* Floats go beyond full scale, and often lie on a step of 16 bits or halfway between two. */
static void *noise(void *buffer, SDL_AudioFormat format, int bytes) {
    for (int i = 0; i < bytes; i++) ((Uint8 *)buffer)[i] = (Uint8)(pick(8) ? pick(256) : 0x7F + pick(2) + 0x80 * pick(2));
    for (int i = 0; SDL_AUDIO_ISFLOAT(format) && i < bytes / 4; i++) {
        const float sample = pick(2) ? (pick(1 << 30) - (1 << 29)) * 2.3e-9f : (pick(140000) - 70000) / 65536.0f;
        ((float *)buffer)[i] = SDL_AUDIO_ISBIGENDIAN(format) ? SDL_SwapFloatBE(sample) : SDL_SwapFloatLE(sample);
    }
    return buffer;
}

static void show_bytes(const void *bytes, int len) { printf("%d bytes, CRC %x\n", len, SDL_crc32(0, bytes, (size_t)SDL_max(len, 0))); }

/* These may differ by a millionth. */
static void show_floats(const float *samples, int count) {
    for (int i = 0; i < count; i++) printf("%s %.9f", i ? "" : "~", samples[i]);
    printf("\n%d samples\n", count);
}

typedef struct {
    const char *name;
    void (*run)(int number);
} Kind;
#define KIND(function) {#function, function}

/* Runs the kind that the first argument names, for as many seeds as the second says. */
static int trace(const char *library, const Kind *kinds, int argc, char **argv) {
    CHECK(argc == 3 && puts(library) > 0);
    for (; kinds->name; kinds++) {
        for (int number = 0; strcmp(argv[1], kinds->name) == 0 && number < atoi(argv[2]); number++) {
            printf("# seed %llu\n", seed = (unsigned)number);
            kinds->run(number);
        }
    }
    return 0;
}
