/* Prints the results of seeded random calls. Usage: sequences KIND SEEDS. */
#include "check.h"

#define SHOW(call) printf("%s = %d\n", #call, (int)(call))

static const Uint16 FORMATS[] = {AUDIO_S8, AUDIO_S16LSB, AUDIO_S16MSB, AUDIO_U8, AUDIO_U16LSB, AUDIO_U16MSB};
static unsigned long long seed;
static int pick(int limit) { return (int)below(&seed, (unsigned)limit); }

static void leave(void *unused, Uint8 *block, int bytes) { (void)unused, (void)block, (void)bytes; }

static void show_bytes(const Uint8 *bytes, Uint32 len) {
    for (Uint32 i = 0; i < len; i++) printf("%02x%s", bytes[i], i % 32 == 31 ? "\n" : "");
    printf("\n%u bytes\n", len);
}

static void show_spec(const SDL_AudioSpec *s) {
    printf("%d Hz, format %x, %d channels, silence %d, %d samples, size %u\n", s->freq, s->format, s->channels, s->silence,
           s->samples, s->size);
}

/* SDL 1.2 converts only between rates that differ by a power of two. */
static void cvt_fields(int number) {
    const Uint16 from = FORMATS[number % 6], to = FORMATS[number / 6 % 6];
    const int from_channels = 1 + pick(2), to_channels = 1 + pick(2), from_rate = 11025 << pick(3), to_rate = 11025 << pick(3);
    Uint8 room[64 * 16 + 1] = {0};
    SDL_AudioCVT cvt = {.buf = room, .len = 64};
    printf("%x %d %d to %x %d %d\n", from, from_channels, from_rate, to, to_channels, to_rate);
    SHOW(SDL_BuildAudioCVT(&cvt, from, from_channels, from_rate, to, to_channels, to_rate));
    printf("needed %d, len_mult %d\n~ %.9f\n", cvt.needed, cvt.len_mult, cvt.len_ratio);
    cvt.buf = room, cvt.len = 64, room[64 * cvt.len_mult] = 0x5A;
    SHOW(SDL_ConvertAudio(&cvt));
    SHOW(cvt.len_cvt);
    CHECK(room[64 * cvt.len_mult] == 0x5A);
}

/* In the device's format, or in 16 bits when none is open. */
static void mixing(int number) {
    SDL_AudioSpec spec = {.freq = 8000, .format = FORMATS[number % 3], .channels = 1, .samples = 8, .callback = leave};
    Uint8 sums[64], samples[64];
    CHECK(number % 4 == 0 || SDL_OpenAudio(&spec, NULL) == 0);
    for (int i = 0; i < 64; i++) sums[i] = (Uint8)pick(256), samples[i] = (Uint8)pick(256);
    SDL_MixAudio(sums, samples, sizeof sums, pick(129));
    show_bytes(sums, sizeof sums);
    SDL_CloseAudio();
}

static void specs(int number) {
    SDL_AudioSpec desired = {.format = pick(4) ? FORMATS[number % 6] : 0, .callback = leave}, obtained;
    desired.freq = pick(3) * 22050, desired.channels = (Uint8)pick(3), desired.samples = (Uint16)(pick(3) * 128);
    const bool asks = pick(2);
    SHOW(SDL_OpenAudio(&desired, asks ? &obtained : NULL));
    show_spec(asks ? &obtained : &desired);
    SDL_CloseAudio();
}

static void flags(int number) {
    SDL_AudioSpec spec = {.freq = 8000, .format = AUDIO_U8, .channels = 1, .samples = 8, .callback = leave};
    char name[4];
    for (int step = number % 2; step < 20; step++) {
        const Uint32 wanted = (pick(3) ? SDL_INIT_AUDIO : 0) | (pick(2) ? SDL_INIT_TIMER : 0);
        switch (pick(7)) {
        case 0: SHOW(SDL_Init(wanted)); break;
        case 1: SHOW(SDL_InitSubSystem(wanted)); break;
        case 2: SDL_QuitSubSystem(wanted); break;
        case 3: SDL_CloseAudio(); break;
        case 4: SDL_PauseAudio(pick(2)); break;
        default: SHOW(SDL_OpenAudio(&spec, NULL));
        }
        printf("%x, status %d, %s\n", SDL_WasInit(0), SDL_GetAudioStatus(), SDL_AudioDriverName(name, 4) ? name : "none");
    }
    SDL_Quit();
}

static void files(int number) {
    SDL_AudioSpec spec;
    Uint8 *samples;
    Uint32 len;
    CHECK(SDL_LoadWAV(((char[]){(char)('0' + number), '.', 'w', 'a', 'v', 0}), &spec, &samples, &len) == &spec);
    show_spec(&spec);
    /* SDL 1.2 keeps the padding of ADPCM's last block. */
    show_bytes(samples, number == 2 ? 2205 * 4 : len);
    SDL_FreeWAV(samples);
}

int main(int argc, char **argv) {
    SDL_AudioCVT empty = {0};
    CHECK(argc == 3 && setenv("SDL_AUDIODRIVER", "dummy", 1) == 0 && SDL_ConvertAudio(&empty) < 0);
    puts(strstr(SDL_GetError(), "is null") ? "Aulos" : "SDL");
    for (int number = 0; number < atoi(argv[2]); number++) {
        printf("# seed %llu\n", seed = (unsigned)number);
#define KIND(kind) if (SAME(argv[1], #kind)) kind(number);
        KIND(cvt_fields) KIND(mixing) KIND(specs) KIND(flags) KIND(files)
    }
    return 0;
}
