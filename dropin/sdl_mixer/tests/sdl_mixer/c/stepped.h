/* A device and a clock that move only when the program steps them. These functions hide SDL's own, from the real
 * mixer and from the drop-in alike. */
#include <SDL.h>
#include <SDL_mixer.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SDL1 (SDL_MAJOR_VERSION == 1)
#define SHOW(call) printf("%s = %d\n", #call, (int)(call))
#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, SDL_GetError()), exit(1)))

static SDL_AudioSpec device;
static int device_is_open, device_is_paused, device_locks;
static unsigned long frames_played;
static union {
    Uint8 bytes[1 << 16];
    Sint16 shorts[1 << 15];
    float aligned;
} period;

int sample_bytes(void) { return (device.format & 0xFF) / 8; }
int frame_bytes(void) { return sample_bytes() * device.channels; }

/* Samples are from -1 to 1, in any format. */
double get_sample(const Uint8 *bytes, int index) {
    int size = sample_bytes(), byte;
    Uint32 bits = 0;
    float number;
    for (byte = 0; byte < size; byte++)
        bits |= (Uint32)bytes[index * size + (device.format & 0x1000 ? byte : size - 1 - byte)] << (24 - 8 * byte);
    memcpy(&number, &bits, 4);
    return device.format & 0x100 ? number : (Sint32)(device.format & 0x8000 ? bits : bits ^ 0x80000000u) / 2147483648.0;
}

void put_sample(Uint8 *bytes, int index, double value) {
    int size = sample_bytes(), byte;
    float number = (float)value;
    Uint32 bits = (Uint32)(Sint32)(value * 2147483648.0) ^ (device.format & 0x8000 ? 0 : 0x80000000u);
    if (device.format & 0x100) memcpy(&bits, &number, 4);
    for (byte = 0; byte < size; byte++)
        bytes[index * size + (device.format & 0x1000 ? byte : size - 1 - byte)] = (Uint8)(bits >> (24 - 8 * byte));
}

void step(void) {
    /* SDL 1.2 gives its callback silence, and SDL2 anything. */
    memset(period.bytes, SDL1 ? device.silence : 0x55, device.size);
    if (!device_is_paused) device.callback(device.userdata, period.bytes, (int)device.size);
    frames_played += device.samples;
}

/* Steps, and prints the period as numbers that may be off by `tolerance`. */
void step_and_show(double tolerance) {
    int index;
    step();
    printf("~ %.0f", ceil(tolerance * 32768));
    for (index = 0; index < device.samples * device.channels; index++)
        printf(" %d", (int)(get_sample(period.bytes, index) * 32768));
    printf("\n");
}

static void open_device(const SDL_AudioSpec *desired, SDL_AudioSpec *obtained) {
    CHECK(!device_is_open);
    device = *desired;
    device.silence = device.format == AUDIO_U8 ? 0x80 : 0;
    device.size = (Uint32)(device.samples * frame_bytes());
    *obtained = device;
    device_is_open = device_is_paused = 1;
    frames_played = 0;
}

static void close_device(void) {
    CHECK(device_is_open && device_locks == 0);
    device_is_open = 0;
}

Uint32 SDL_GetTicks(void) { return (Uint32)(1000 + (device.freq ? frames_played * 1000 / (unsigned)device.freq : 0)); }
void SDL_Delay(Uint32 ms) { (void)ms, step(); }

#if SDL1
int SDL_OpenAudio(SDL_AudioSpec *desired, SDL_AudioSpec *obtained) { return open_device(desired, obtained), 0; }
void SDL_PauseAudio(int pause_on) { device_is_paused = pause_on; }
void SDL_LockAudio(void) { device_locks++; }
void SDL_UnlockAudio(void) { device_locks--; }
void SDL_CloseAudio(void) { close_device(); }

/* The real one takes its format from the real device. */
void SDL_MixAudio(Uint8 *sum, const Uint8 *samples, Uint32 len, int volume) {
    int index;
    for (index = 0; index < (int)len / sample_bytes(); index++)
        put_sample(sum, index, fmax(-1, fmin(0.99999, get_sample(sum, index) + get_sample(samples, index) * volume / 128)));
}
#else
SDL_AudioDeviceID SDL_OpenAudioDevice(const char *name, int capture, const SDL_AudioSpec *desired, SDL_AudioSpec *obtained, int changes) {
    return (void)name, (void)capture, (void)changes, open_device(desired, obtained), 2;
}
void SDL_PauseAudioDevice(SDL_AudioDeviceID id, int pause_on) { CHECK(id == 2), device_is_paused = pause_on; }
void SDL_LockAudioDevice(SDL_AudioDeviceID id) { (void)id, device_locks++; }
void SDL_UnlockAudioDevice(SDL_AudioDeviceID id) { (void)id, device_locks--; }
void SDL_CloseAudioDevice(SDL_AudioDeviceID id) { CHECK(id == 2), close_device(); }
#endif

static Uint32 seed;

int below(int limit) {
    seed = seed * 1664525u + 1013904223u;
    return (int)((Uint64)seed * (Uint32)limit >> 32);
}

/* Noise that the chunk owns. */
Mix_Chunk *noise(int frames, double peak) {
    Uint8 *bytes = SDL_malloc((size_t)(frames * frame_bytes()));
    Mix_Chunk *chunk = Mix_QuickLoad_RAW(bytes, (Uint32)(frames * frame_bytes()));
    int index;
    for (index = 0; index < frames * device.channels; index++) put_sample(bytes, index, peak * (below(2001) - 1000) / 1000);
    chunk->allocated = 1;
    return chunk;
}
