/* Once a scene has gone round, mixing it allocates nothing. It needs `tone.ogg`. */
#include "stepped.h"

void *__libc_malloc(size_t bytes), *__libc_calloc(size_t count, size_t bytes), *__libc_realloc(void *memory, size_t bytes);
static int allocations;

void *malloc(size_t bytes) { return allocations++, __libc_malloc(bytes); }
void *calloc(size_t count, size_t bytes) { return allocations++, __libc_calloc(count, bytes); }
void *realloc(void *memory, size_t bytes) { return allocations++, __libc_realloc(memory, bytes); }

int main(void) {
    Mix_Chunk *chunk;
    int round, channel;
    CHECK(Mix_OpenAudio(11025, AUDIO_S16SYS, 2, 256) == 0 && Mix_PlayMusic(Mix_LoadMUS("tone.ogg"), -1) == 0);
    chunk = noise(700, 0.1);
    CHECK(allocations > 0);
    for (round = 0; round < 6; round++) {
        for (channel = 0; channel < 8; channel++) {
            CHECK(Mix_FadeInChannel(channel, chunk, channel, channel * 20) == channel);
            Mix_SetPosition(channel, (Sint16)(channel * 45), 10);
        }
        allocations = 0;
        while (Mix_Playing(-1)) step();
        CHECK(round < 2 || allocations == 0);
    }
    return 0;
}
