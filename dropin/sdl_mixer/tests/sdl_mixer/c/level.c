/* Prints the level of `song.mod`'s note, which may be off by a tenth. Usage: level CHANNELS. */
#include "stepped.h"

int main(int argc, char **argv) {
    const int channels = atoi(argv[argc - 1]), samples = 2048 * channels;
    double power = 0, level;
    int number, index;
    CHECK(Mix_OpenAudio(22050, AUDIO_S16SYS, channels, 2048) == 0 && Mix_PlayMusic(Mix_LoadMUS("song.mod"), 1) == 0);
    for (number = 0; number < 100; number++)
        for (step(), index = 0; number >= 90 && index < samples; index++) power += pow(period.shorts[index], 2);
    level = sqrt(power / (10 * samples));
    printf("~ %.0f %.0f\n", level / 10, level);
    return 0;
}
