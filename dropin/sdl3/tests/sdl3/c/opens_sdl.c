/* Opens SDL3 privately, as language bindings do, and prints which library answers. */
#include "who.h"
#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    void *sdl = dlopen(argv[argc - 1], RTLD_NOW | RTLD_LOCAL);
    bool (*init)(unsigned);
    unsigned (*open)(unsigned, void *);
    const char *(*format_name)(unsigned);
    void (*quit)(void);
    *(void **)&init = dlsym(sdl, "SDL_Init"), *(void **)&open = dlsym(sdl, "SDL_OpenAudioDevice");
    *(void **)&format_name = dlsym(sdl, "SDL_GetAudioFormatName"), *(void **)&quit = dlsym(sdl, "SDL_Quit");
    if (!init(0x10) || !open(0xFFFFFFFF, NULL)) return 1;
    puts(WHO(format_name));
    quit();
    return dlclose(sdl);
}
