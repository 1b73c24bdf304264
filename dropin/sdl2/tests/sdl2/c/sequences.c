/* Prints the results of seeded random calls. Usage: sequences KIND SEEDS.
 * No choice depends on a result, so every library gets the same calls. */
#include "trace.h"
#include "who.h"

static const SDL_AudioFormat FORMATS[] = {AUDIO_U8,     AUDIO_S8,     AUDIO_U16LSB, AUDIO_U16MSB, AUDIO_S16LSB,
                                          AUDIO_S16MSB, AUDIO_S32LSB, AUDIO_S32MSB, AUDIO_F32LSB, AUDIO_F32MSB};
static float input[1 << 12], output[1 << 12];

static int frame_bytes(SDL_AudioFormat format, int channels) { return SDL_AUDIO_BITSIZE(format) / 8 * channels; }

static void show_spec(const SDL_AudioSpec *s) {
    printf("%d Hz, format %x, %d channels, silence %d, %d samples, size %u\n", s->freq, s->format, s->channels, s->silence,
           s->samples, s->size);
}

static void cvt_fields(int number) {
    const SDL_AudioFormat from = FORMATS[number % 10], to = FORMATS[number / 10 % 10];
    const int from_channels = 1 + pick(8), to_channels = pick(3) ? 1 + pick(8) : from_channels;
    /* SDL2 cannot resample to 3, 5 or 7 channels. */
    const int from_rate = any_rate(), to_rate = pick(4) && (to_channels == 1 || to_channels % 2 == 0) ? any_rate() : from_rate;
    SDL_AudioCVT cvt;
    printf("%x %d %d to %x %d %d\n", from, from_channels, from_rate, to, to_channels, to_rate);
    SHOW(SDL_BuildAudioCVT(&cvt, from, from_channels, from_rate, to, to_channels, to_rate));
    printf("needed %d, formats %x %x, len_mult %d\n", cvt.needed, cvt.src_format, cvt.dst_format, cvt.len_mult);
    printf("~ %.9f %.9f\n", cvt.rate_incr, cvt.len_ratio);
    cvt.len = pick(60) * frame_bytes(from, from_channels);
    const size_t room = (size_t)cvt.len * cvt.len_mult;
    cvt.buf = memset(malloc(room + 64), 0x5A, room + 64);
    noise(cvt.buf, from, cvt.len);
    SHOW(SDL_ConvertAudio(&cvt));
    SHOW(cvt.len_cvt);
    for (size_t i = room; i < room + 64; i++) CHECK(cvt.buf[i] == 0x5A);
    free(cvt.buf);
}

static void cvt_samples(int number) {
    const SDL_AudioFormat from = FORMATS[pick(10)];
    SDL_AudioCVT cvt;
    CHECK(SDL_BuildAudioCVT(&cvt, from, 1 + number % 8, 8000, AUDIO_F32SYS, 1 + number / 8 % 8, 8000) >= 0);
    cvt.len = 9 * frame_bytes(from, 1 + number % 8), cvt.buf = noise(output, from, cvt.len);
    printf("from %x\n", from);
    SHOW(SDL_ConvertAudio(&cvt));
    show_floats(output, cvt.len_cvt / 4);
}

static void streams(int number) {
    const SDL_AudioFormat from = FORMATS[number % 10];
    const int from_channels = 1 + pick(8), to_channels = 1 + pick(8);
    SDL_AudioStream *s = SDL_NewAudioStream(from, from_channels, 8000, AUDIO_F32SYS, to_channels, 8000);
    for (int step = 0; step < 20; step++) {
        const int bytes = pick(12) * frame_bytes(from, from_channels);
        switch (pick(8)) {
        case 0: SHOW(SDL_AudioStreamFlush(s)); break;
        case 1: SDL_AudioStreamClear(s); break;
        case 2: SHOW(SDL_AudioStreamGet(s, output, 4 * to_channels + 1)); break;
        case 3: case 4: show_floats(output, SDL_AudioStreamGet(s, output, pick(12) * 4 * to_channels) / 4); break;
        default: SHOW(SDL_AudioStreamPut(s, noise(input, from, bytes), bytes));
        }
        SHOW(SDL_AudioStreamAvailable(s));
    }
    SDL_FreeAudioStream(s);
}

static void mixing(int number) {
    const SDL_AudioFormat format = FORMATS[number % 10];
    const int bytes = 4 * pick(1000), volume = pick(4) ? pick(129) : 128 * pick(2);
    printf("format %x, volume %d\n", format, volume);
    noise(output, format, bytes), noise(input, format, bytes);
    SDL_MixAudioFormat((Uint8 *)output, (Uint8 *)input, format, (Uint32)bytes, volume);
    show_bytes(output, bytes);
}

static void set_or_unset(const char *name, const char *value) { pick(2) ? setenv(name, value, 1) : unsetenv(name); }

static void specs(int number) {
    static const char *names[] = {"U8", "S8", "U16", "S16MSB", "U16SYS", "S32LSB", "F32", "F32MSB", "nonsense"};
    set_or_unset("SDL_AUDIO_FREQUENCY", "32000"), set_or_unset("SDL_AUDIO_CHANNELS", "6");
    set_or_unset("SDL_AUDIO_FORMAT", names[pick(COUNT(names))]), set_or_unset("SDL_AUDIO_SAMPLES", "64");
    SDL_AudioSpec desired = {.freq = pick(3) ? any_rate() : 0}, obtained = {0};
    desired.format = pick(3) ? FORMATS[pick(10)] : 0, desired.channels = (Uint8)pick(10);
    /* SDL2's dummy driver rounds up to a power of two, and its real ones mostly do not. */
    desired.samples = (Uint16)(pick(6) ? 1 << pick(8) : 0);
    show_spec(&desired);
    CHECK(SDL_WasInit(SDL_INIT_AUDIO) || SDL_Init(SDL_INIT_AUDIO) == 0);
    if (number % 3) {
        const SDL_AudioDeviceID device = SDL_OpenAudioDevice(NULL, number % 2, &desired, &obtained, pick(16));
        SHOW(device), SDL_CloseAudioDevice(device);
        if (device) show_spec(&obtained);
    } else if (SDL_OpenAudio(&desired, number % 2 ? &obtained : NULL) == 0) {
        show_spec(&desired), show_spec(&obtained), SDL_CloseAudio();
    }
}

static void devices(int number) {
    static const Uint32 flags[] = {0, SDL_INIT_AUDIO, SDL_INIT_EVENTS, SDL_INIT_AUDIO | SDL_INIT_TIMER};
    SDL_AudioSpec spec = {.freq = 48000, .format = AUDIO_S16, .channels = 2, .samples = 64};
    /* SDL2's dummy driver opens only one device at a time. */
    setenv("SDL_AUDIODRIVER", "disk", 1), setenv("SDL_DISKAUDIOFILEIN", "/dev/zero", 1);
    for (int step = 0; step < 12; step++) {
        const Uint32 chosen = flags[pick(4)];
        if (pick(2)) printf("init %x: %d\n", chosen, SDL_InitSubSystem(chosen));
        else printf("quit %x\n", chosen), SDL_QuitSubSystem(chosen);
        SHOW(SDL_WasInit(flags[pick(4)])), SHOW(SDL_GetCurrentAudioDriver() != NULL), SHOW(SDL_GetNumAudioDevices(number % 2));
    }
    SHOW(SDL_Init(SDL_INIT_AUDIO));
    for (int step = 0; step < 60; step++) {
        const SDL_AudioDeviceID id = (Uint32)pick(5);
        printf("device %u: ", id);
        switch (pick(8)) {
        case 0: SHOW(SDL_OpenAudio(&spec, NULL)); break;
        case 1: case 2: SHOW(SDL_OpenAudioDevice(NULL, pick(2), &spec, NULL, 0)); break;
        case 3: SDL_CloseAudioDevice(id); break;
        case 4: SDL_ClearQueuedAudio(id); break;
        case 5: SHOW(SDL_DequeueAudio(id, output, 8)); break;
        default: SHOW(SDL_QueueAudio(id, input, (Uint32)pick(999)));
        }
        printf("status %d %d, %u queued\n", SDL_GetAudioDeviceStatus(id), SDL_GetAudioStatus(), SDL_GetQueuedAudioSize(id));
    }
    SDL_Quit();
}

/* Loads 0.wav, 1.wav and so on. */
static void files(int number) {
    char name[32];
    SDL_AudioSpec spec;
    Uint8 *sound;
    Uint32 bytes;
    sprintf(name, "%d.wav", number);
    CHECK(SDL_LoadWAV(name, &spec, &sound, &bytes) == &spec);
    show_spec(&spec), show_bytes(sound, (int)bytes), SDL_FreeWAV(sound);
}

int main(int argc, char **argv) {
    const Kind kinds[] = {KIND(cvt_fields), KIND(cvt_samples), KIND(streams), KIND(mixing),
                          KIND(specs),      KIND(devices),     KIND(files),   {0}};
    setenv("SDL_AUDIODRIVER", "dummy", 1);
    return trace(who(), kinds, argc, argv);
}
