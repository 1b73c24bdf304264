/* Converts in.raw to stdout a block at a time, as old games do with music. Usage: convert_blocks FROM TO FRAMES. */
#include "check.h"

int main(int argc, char **argv) {
    SDL_AudioCVT cvt;
    FILE *in = fopen("in.raw", "rb");
    CHECK(argc == 4 && SDL_BuildAudioCVT(&cvt, AUDIO_S16SYS, 1, atoi(argv[1]), AUDIO_S16SYS, 1, atoi(argv[2])) == 1);
    cvt.len = 2 * atoi(argv[3]);
    cvt.buf = malloc((size_t)(cvt.len * cvt.len_mult));
    while (fread(cvt.buf, (size_t)cvt.len, 1, in)) {
        CHECK(SDL_ConvertAudio(&cvt) == 0 && cvt.len_cvt == lrint(cvt.len * cvt.len_ratio));
        fwrite(cvt.buf, (size_t)cvt.len_cvt, 1, stdout);
    }
    return 0;
}
