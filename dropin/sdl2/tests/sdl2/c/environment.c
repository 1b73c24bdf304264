/* A program may call setenv between its calls, so no other thread may read the environment then. */
#include "check.h"
#include <unistd.h>

static int is_between_calls;

char *getenv(const char *name) {
    const size_t length = strlen(name);
    if (LOAD(is_between_calls) && gettid() != getpid()) fprintf(stderr, "another thread reads %s\n", name), _exit(1);
    for (char **entry = environ; *entry; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=') return *entry + length + 1;
    return NULL;
}

/* The argument is a command that gives our threads something to do. */
int main(int argc, char **argv) {
    SDL_AudioSpec spec = {.freq = 44100, .format = AUDIO_S16, .channels = 2, .samples = 512};
    CHECK(argc == 2 && SDL_Init(SDL_INIT_AUDIO) == 0 && SDL_OpenAudio(&spec, NULL) == 0);
    /* libpulse reads PULSE_MEMPOOL_DISABLE once in a process, at the first write. */
    static const char silence[1 << 16];
    CHECK(SDL_QueueAudio(1, silence, sizeof silence) == 0);
    SDL_PauseAudio(0);
    WAIT_UNTIL(SDL_GetQueuedAudioSize(1) == 0);
    ADD(is_between_calls, 1);
    CHECK(system(argv[1]) == 0);
    nap(600);
    ADD(is_between_calls, -1);
    SDL_Quit();
    return 0;
}
