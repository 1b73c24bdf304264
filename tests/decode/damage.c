/* Decodes a file, and prints the places that were passed over. */
#include <aulos.h>
#include <stdio.h>

int main(int argc, char **argv) {
    static char piece[4096];
    AULOS_MIX_Damage place;
    AULOS_MIX_AudioDecoder *decoder = argc == 2 && AULOS_MIX_Init() ? AULOS_MIX_CreateAudioDecoder(argv[1], 0) : NULL;
    printf("%d before, ", AULOS_MIX_GetAudioDecoderDamage(decoder, 0, NULL));
    while (AULOS_MIX_DecodeAudio(decoder, piece, sizeof piece, NULL) > 0) {
    }
    for (int index = 0; AULOS_MIX_GetAudioDecoderDamage(decoder, index, &place) > 0; index++) {
        printf("%ld %ld %ld, ", (long)place.frame, (long)place.silent_frames, (long)place.skipped_bytes);
    }
    printf("%s", AULOS_GetError());
    AULOS_MIX_DestroyAudioDecoder(decoder);
    return 0;
}
