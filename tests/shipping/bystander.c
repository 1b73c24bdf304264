/* A program without SDL, or with NUMBER one of its plug-ins. They have names that SDL's libraries have too. */
#define _GNU_SOURCE
#include <assert.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef NUMBER
double Sound_Init(int a, int b, int c, int d, int e, int f, int g, double x, double y) {
    return NUMBER + a + b + c + d + e + f + g + x * y;
}

double start(void) { return Sound_Init(1, 2, 3, 4, 5, 6, 7, 0.5, 3); }
#else
int main(void) {
    assert(!dlsym(RTLD_DEFAULT, "SDL_Init") && dlerror() && !dlsym(dlopen(NULL, RTLD_NOW), "Mix_OpenAudio"));
    assert(dlsym(RTLD_NEXT, "puts") && dlsym(RTLD_DEFAULT, "puts") && !dlerror());
    for (int i = 0; i < 4; i++) {
        void *plug_in = dlopen(i % 2 ? "./200.so" : "./100.so", RTLD_NOW | RTLD_LOCAL);
        assert(dlsym(plug_in, "Sound_Init") && !dlerror());
        printf("%g ", ((double (*)(void))dlsym(plug_in, "start"))());
    }
    return 0;
}
#endif
