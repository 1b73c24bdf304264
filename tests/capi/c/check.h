/* What the C tests share. The drop-ins' tests compile some of them again under SDL's names. */
#define _GNU_SOURCE
#if defined(WITH_SDL3)
#include <SDL3/SDL.h>
#elif defined(WITH_SDL2)
#include <SDL2/SDL.h>
#elif defined(WITH_SDL1)
#include <SDL/SDL.h>
#else
#include <aulos.h>
#endif
#include <dirent.h>
#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* SDL3 leaks the error of a thread that it did not make, unless the thread ends with this. */
static inline void *end_thread(void) {
#ifdef WITH_SDL3
    SDL_CleanupTLS();
#endif
    return NULL;
}

/* A test that is run on SDL itself, to show that what it expects is what SDL does. */
#define ON_REAL_SDL (getenv("ON_REAL_SDL") != NULL)

static inline void check(bool held, const char *what, const char *file, int line) {
    if (!held) {
        fprintf(stderr, "%s:%d: %s does not hold; the error is \"%s\"\n", file, line, what, AULOS_GetError());
        exit(1);
    }
}
#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)

/* The call gives its failure value, and sets an error that has `cause` in it. */
#define FAILS(call, failure, cause) \
    (AULOS_ClearError(), CHECK((call) == (failure)), CHECK(ON_REAL_SDL || strstr(AULOS_GetError(), cause)))
#define COMPLAINS(call, cause) FAILS((call, 0), 0, cause)

static inline bool SAME(const char *a, const char *b) { return a && strcmp(a, b) == 0; }
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define SPEC(format, channels, rate) (&(AULOS_AudioSpec){AULOS_AUDIO_##format, channels, rate})

#define LOAD(shared) __atomic_load_n(&(shared), __ATOMIC_SEQ_CST)
#define ADD(shared, amount) __atomic_add_fetch(&(shared), amount, __ATOMIC_SEQ_CST)

static inline void nap(int ms) { nanosleep(&(struct timespec){0, ms * 1000000L}, NULL); }

#define WAIT_UNTIL(condition)                                  \
    for (int waited = 0; !(condition); waited++, nap(1))       \
    check(waited < 60000, #condition, __FILE__, __LINE__)

/* The same numbers on every machine. */
static inline unsigned below(unsigned long long *seed, unsigned limit) {
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (unsigned)(*seed >> 33) % limit;
}

static inline void on_another_thread(void *(*work)(void *), void *argument) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, work, argument) == 0 && pthread_join(thread, NULL) == 0);
}

/* Counts threads or descriptors. */
static inline int entries(const char *path) {
    DIR *folder = opendir(path);
    int count = 0;
    while (readdir(folder)) count++;
    closedir(folder);
    return count;
}

/* Four frames of 16-bit mono at 8 kHz: 1, -1, 256, -256. */
#define TINY_WAV \
    "RIFF\x2c\0\0\0WAVEfmt \x10\0\0\0\1\0\1\0\x40\x1f\0\0\x80\x3e\0\0\2\0\x10\0data\x08\0\0\0\1\0\xff\xff\0\1\0\xff"
#define TINY_WAV_BYTES 52
