/* Needs no C runtime, so that it links as MSVC would link it, without MSVC's libraries. */
#include <aulos.h>

int _fltused;

int start(void) {
    const AULOS_AudioSpec from = {AULOS_AUDIO_S16, 1, 48000}, to = {AULOS_AUDIO_F32, 1, 48000};
    const int16_t half = 16384;
    float quarter = 0;
    AULOS_AudioStream *stream = AULOS_CreateAudioStream(&from, &to);
    AULOS_SetAudioStreamGain(stream, 0.5f);
    AULOS_PutAudioStreamData(stream, &half, sizeof half);
    AULOS_GetAudioStreamData(stream, &quarter, sizeof quarter);
    return (int)(100 * quarter);
}
