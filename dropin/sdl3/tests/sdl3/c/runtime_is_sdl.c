/* Memory, hints, events and properties are the real SDL's, and its own audio never starts. */
#include "check.h"
#include <aulos.h>
#include <dlfcn.h>

/* Memory from any other allocator would crash these. */
enum { SHIFT = 64 };
static void *shifted(char *memory) { return memory ? memory + SHIFT : NULL; }
static void *own_malloc(size_t size) { return shifted(malloc(size + SHIFT)); }
static void *own_calloc(size_t count, size_t size) { return shifted(calloc(1, count * size + SHIFT)); }
static void *own_realloc(void *old, size_t size) { return shifted(realloc(old ? (char *)old - SHIFT : NULL, size + SHIFT)); }
static void own_free(void *memory) { free((char *)memory - SHIFT); }

static void returned_memory_is_from_sdl_malloc(void) {
    SDL_AudioSpec spec;
    Uint8 *sound, *converted;
    Uint32 bytes;
    int len;
    CHECK(SDL_LoadWAV_IO(SDL_IOFromConstMem(TINY_WAV, TINY_WAV_BYTES), true, &spec, &sound, &bytes));
    CHECK(SDL_ConvertAudioSamples(&spec, sound, 8, &spec, &converted, &len));
    SDL_free(sound), AULOS_free(converted), SDL_free(SDL_GetAudioPlaybackDevices(NULL));
}

static void additions_work_on_sdls_objects(void) {
    CHECK(SDL_SetHint("AULOS_RESAMPLE_QUALITY", "best"));
    AULOS_AudioStream *s = (AULOS_AudioStream *)SDL_CreateAudioStream(NULL, NULL);
    CHECK(AULOS_GetAudioStreamQuality(s) == AULOS_RESAMPLE_BEST);
    FAILS(AULOS_SetAudioStreamQuality(s, 9), false, "9");
    CHECK(SAME(AULOS_GetError(), SDL_GetError()));
    FAILS(AULOS_IOFromConstMem("a", 1), NULL, "SDL's");
    FAILS(AULOS_SetNumberProperty(AULOS_GetAudioStreamProperties(s), "a", 1), false, "SDL's");
}

static void a_lost_device_is_reported_in_sdls_queue(void) {
    CHECK(!SDL_HasEvent(SDL_EVENT_AUDIO_DEVICE_ADDED) && SDL_SetHint(SDL_HINT_AUDIO_DISK_OUTPUT_FILE, "/dev/full"));
    const SDL_AudioDeviceID device = SDL_OpenAudioDevice(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL);
    SDL_Event event;
    AULOS_Event addition;
    CHECK(SDL_WaitEventTimeout(&event, 60000) && event.type == SDL_EVENT_AUDIO_DEVICE_REMOVED);
    CHECK(event.adevice.which == device && !event.adevice.recording);
    CHECK(AULOS_PollEvent(&addition) && addition.type == AULOS_EVENT_AUDIO_ERROR);
}

int main(void) {
    CHECK(SDL_SetMemoryFunctions(own_malloc, own_calloc, own_realloc, own_free) && SDL_Init(SDL_INIT_EVENTS));
    SDL_SetEventEnabled(SDL_EVENT_AUDIO_DEVICE_ADDED, false);
    CHECK(SDL_SetHint(SDL_HINT_AUDIO_DRIVER, "disk") && SDL_Init(SDL_INIT_AUDIO));
    const char *(*sdls_own_driver)(void);
    *(void **)&sdls_own_driver = dlsym(dlopen("libSDL3.so.0", RTLD_NOW | RTLD_NOLOAD), "SDL_GetCurrentAudioDriver");
    CHECK(sdls_own_driver() == NULL && SAME(SDL_GetCurrentAudioDriver(), "disk"));
    returned_memory_is_from_sdl_malloc();
    additions_work_on_sdls_objects();
    a_lost_device_is_reported_in_sdls_queue();
    SDL_QuitSubSystem(SDL_INIT_AUDIO);
    CHECK(SDL_WasInit(0) == SDL_INIT_EVENTS);
    SDL_Quit();
    return 0;
}
