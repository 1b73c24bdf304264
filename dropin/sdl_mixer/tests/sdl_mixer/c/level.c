/* Prints the level of `song.mod`'s note, which may be off by a tenth. */
#include "stepped.h"

int main(void) {
    double power = 0, level;
    int number, index;
    CHECK(Mix_OpenAudio(22050, AUDIO_S16SYS, 2, 2048) == 0 && Mix_PlayMusic(Mix_LoadMUS("song.mod"), 1) == 0);
    for (number = 0; number < 100; number++)
        for (step(), index = 0; number >= 90 && index < 4096; index++) power += pow(period.shorts[index], 2);
    level = sqrt(power / 40960);
    printf("~ %.0f %.0f\n", level / 10, level);
    return 0;
}
