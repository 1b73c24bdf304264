/* Calls the drop-in's entry as SDLs of other versions would. */
#include <assert.h>
#include <dlfcn.h>
#include <stdint.h>
#include <string.h>

enum { SLOTS_IN_SDL_3_2 = 1230, GET_AUDIO_FORMAT_NAME = 235 };

int main(int argc, char **argv) {
    static void *table[4000], *const untouched[4000];
    int32_t (*entry)(uint32_t, void *, uint32_t);
    const char *(*format_name)(unsigned);
    *(void **)&entry = dlsym(dlopen(argv[argc - 1], RTLD_NOW), "SDL_DYNAPI_entry");
    assert(entry(1, table, SLOTS_IN_SDL_3_2 * sizeof(void *)) < 0 && entry(3, table, SLOTS_IN_SDL_3_2 * sizeof(void *)) < 0);
    assert(entry(2, table, sizeof table) < 0 && memcmp(table, untouched, sizeof table) == 0);
    assert(entry(2, table, SLOTS_IN_SDL_3_2 * sizeof(void *)) == 0);
    assert(memcmp(table + SLOTS_IN_SDL_3_2, untouched, sizeof table - SLOTS_IN_SDL_3_2 * sizeof(void *)) == 0);
    *(void **)&format_name = table[GET_AUDIO_FORMAT_NAME];
    return strcmp(format_name(0x8018), "SDL_AUDIO_S24LE") != 0;
}
