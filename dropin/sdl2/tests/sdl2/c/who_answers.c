/* Prints which library answers. It is also built as a plug-in, for loads_plug_in.c. */
#include "check.h"
#include "who.h"

int main(void) {
    SDL_Event event;
    CHECK(SDL_Init(SDL_INIT_AUDIO | SDL_INIT_TIMER) == 0 && SDL_WasInit(SDL_INIT_TIMER));
    CHECK(SDL_PollEvent(&event) && event.type == SDL_AUDIODEVICEADDED);
    puts(who());
    SDL_Quit();
    return 0;
}
