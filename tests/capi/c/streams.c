/* Streams and whole sounds, with no init. All of this holds on SDL3 too. */
#include "check.h"

static void sound_is_converted_when_it_is_read(void) {
    AULOS_AudioStream *s = AULOS_CreateAudioStream(SPEC(S16, 1, 8000), SPEC(U8, 1, 8000));
    AULOS_AudioSpec in, out;
    float read[8];
    CHECK(AULOS_PutAudioStreamData(s, (int16_t[]){16384, -8192}, 4));
    CHECK(AULOS_SetAudioStreamFormat(s, SPEC(U8, 1, 8000), SPEC(F32, 2, 8000)) && AULOS_SetAudioStreamGain(s, 0.5f));
    CHECK(AULOS_PutAudioStreamData(s, (uint8_t[]){0}, 1));
    CHECK(AULOS_GetAudioStreamQueued(s) == 5 && AULOS_GetAudioStreamAvailable(s) == 24);
    CHECK(AULOS_GetAudioStreamData(s, read, 31) == 24);
    CHECK(memcmp(read, (float[]){0.25f, 0.25f, -0.125f, -0.125f, -0.5f, -0.5f}, 24) == 0);
    CHECK(AULOS_GetAudioStreamFormat(s, &in, &out) && in.format == AULOS_AUDIO_U8 && AULOS_AUDIO_FRAMESIZE(out) == 8);
    CHECK(AULOS_GetAudioStreamGain(s) == 0.5f && AULOS_GetAudioStreamFrequencyRatio(s) == 1);
    CHECK(AULOS_SetAudioStreamFrequencyRatio(s, 0.25f) && AULOS_PutAudioStreamData(s, (uint8_t[100]){0}, 100));
    CHECK(AULOS_FlushAudioStream(s) && AULOS_GetAudioStreamAvailable(s) == 400 * 8);
    CHECK(AULOS_ClearAudioStream(s) && AULOS_GetAudioStreamQueued(s) == 0);
    AULOS_DestroyAudioStream(s);
}

static void planes_and_maps_place_each_channel(void) {
    AULOS_AudioStream *s = AULOS_CreateAudioStream(SPEC(S16, 3, 8000), SPEC(S16, 3, 8000));
    const void *planes[] = {(int16_t[]){1, 2}, NULL, (int16_t[]){5, 6}};
    int16_t read[6];
    int count = 0;
    CHECK(!AULOS_GetAudioStreamOutputChannelMap(s, &count) && count == 3);
    CHECK(AULOS_PutAudioStreamPlanarData(s, planes, -1, 2) && AULOS_GetAudioStreamData(s, read, 12) == 12);
    CHECK(memcmp(read, (int16_t[]){1, 0, 5, 2, 0, 6}, 12) == 0);
    CHECK(AULOS_SetAudioStreamInputChannelMap(s, (int[]){2, -1, 0}, 3));
    CHECK(AULOS_PutAudioStreamData(s, (int16_t[]){1, 2, 3}, 6) && AULOS_GetAudioStreamData(s, read, 12) == 6);
    CHECK(memcmp(read, (int16_t[]){3, 0, 1}, 6) == 0);
    int *map = AULOS_GetAudioStreamInputChannelMap(s, &count);
    CHECK(map && count == 3 && memcmp(map, (int[]){2, -1, 0}, 12) == 0);
    AULOS_free(map);
    CHECK(AULOS_SetAudioStreamInputChannelMap(s, NULL, 3) && !AULOS_GetAudioStreamInputChannelMap(s, NULL));
    AULOS_DestroyAudioStream(s);
}

static void count_returned_bytes(void *total, const void *buffer, int bytes) { *(int *)total += buffer ? bytes : 0; }

static void every_lent_buffer_comes_back(void) {
    static const uint8_t sound[100] = {0};
    AULOS_AudioStream *s = AULOS_CreateAudioStream(SPEC(U8, 1, 8000), SPEC(U8, 1, 8000));
    int returned = 0;
    CHECK(AULOS_PutAudioStreamDataNoCopy(s, sound, 100, count_returned_bytes, &returned) && returned == 0);
    CHECK(AULOS_ClearAudioStream(s) && returned == 100);
    CHECK(AULOS_PutAudioStreamDataNoCopy(s, sound, 20, count_returned_bytes, &returned));
    AULOS_DestroyAudioStream(s);
    CHECK(returned == 120);
}

static void put_what_is_asked(void *asked, AULOS_AudioStream *s, int additional, int total) {
    static const uint8_t silence[256] = {0};
    CHECK(total == 40 && AULOS_LockAudioStream(s) && AULOS_UnlockAudioStream(s));
    CHECK(AULOS_PutAudioStreamData(s, silence, *(int *)asked = additional));
}
static void note_amount(void *amount, AULOS_AudioStream *s, int additional, int total) {
    CHECK(s && additional == total);
    *(int *)amount = additional;
}

static void callbacks_count_in_bytes(void) {
    AULOS_AudioStream *s = AULOS_CreateAudioStream(SPEC(S16, 2, 8000), SPEC(F32, 2, 8000));
    int asked = 0, came = 0;
    float read[20];
    CHECK(AULOS_SetAudioStreamPutCallback(s, note_amount, &came));
    CHECK(AULOS_PutAudioStreamData(s, (int16_t[6]){0}, 12) && came == 24);
    CHECK(AULOS_SetAudioStreamGetCallback(s, put_what_is_asked, &asked));
    CHECK(AULOS_GetAudioStreamData(s, read, 80) == 80 && asked == 28 && came == 56);
    CHECK(AULOS_SetAudioStreamGetCallback(s, NULL, NULL) && AULOS_GetAudioStreamData(s, read, 80) == 0);
    AULOS_DestroyAudioStream(s);
}

static void count_cleanup(void *count, void *value) { *(int *)count += value != NULL; }

static void properties_end_with_their_stream(void) {
    AULOS_AudioStream *s = AULOS_CreateAudioStream(NULL, NULL);
    const AULOS_PropertiesID p = AULOS_GetAudioStreamProperties(s);
    int cleaned = 0;
    CHECK(p == AULOS_GetAudioStreamProperties(s) && AULOS_SetPointerPropertyWithCleanup(p, "a", s, count_cleanup, &cleaned));
    AULOS_DestroyAudioStream(s);
    CHECK(cleaned == 1);
}

static void a_wav_loads_from_memory_at_an_offset_and_from_a_path(void) {
    AULOS_IOStream *io = AULOS_IOFromConstMem("pack" TINY_WAV, 4 + TINY_WAV_BYTES);
    AULOS_AudioSpec spec;
    uint8_t *sound;
    uint32_t bytes;
    CHECK(AULOS_SeekIO(io, 4, AULOS_IO_SEEK_SET) == 4 && AULOS_LoadWAV_IO(io, false, &spec, &sound, &bytes));
    CHECK(spec.format == AULOS_AUDIO_S16LE && spec.channels == 1 && spec.freq == 8000);
    CHECK(bytes == 8 && memcmp(sound, TINY_WAV + 44, 8) == 0 && AULOS_TellIO(io) == 4 + TINY_WAV_BYTES);
    AULOS_free(sound);
    FAILS(AULOS_LoadWAV_IO(io, true, &spec, &sound, &bytes), false, "WAV");
    CHECK(!sound && bytes == 0);

    io = AULOS_IOFromFile("tiny.wav", "wb");
    CHECK(AULOS_WriteIO(io, TINY_WAV, TINY_WAV_BYTES - 1) == TINY_WAV_BYTES - 1 && AULOS_CloseIO(io));
    CHECK(AULOS_LoadWAV("tiny.wav", &spec, &sound, &bytes) && bytes == 6);
    AULOS_free(sound);
    CHECK(AULOS_SetHint(AULOS_HINT_WAVE_TRUNCATION, "strict"));
    FAILS(AULOS_LoadWAV("tiny.wav", &spec, &sound, &bytes), false, "cut off");
}

static void whole_sounds_convert_and_mix(void) {
    int16_t sum[] = {30000, -100};
    uint8_t *converted;
    int bytes;
    CHECK(AULOS_ConvertAudioSamples(SPEC(U8, 1, 8000), (uint8_t[80]){0}, 80, SPEC(F32, 2, 44100), &converted, &bytes));
    CHECK(bytes == 441 * 8 && fabsf(((float *)converted)[440] + 1) < 0.01f);
    AULOS_free(converted);
    CHECK(AULOS_MixAudio((uint8_t *)sum, (uint8_t *)sum, AULOS_AUDIO_S16, 4, 0.5f) && sum[0] == 32767 && sum[1] == -150);
    CHECK(AULOS_GetSilenceValueForFormat(AULOS_AUDIO_U8) == 0x80 && AULOS_GetSilenceValueForFormat(AULOS_AUDIO_S8) == 0);
    CHECK(SAME(AULOS_GetAudioFormatName(AULOS_AUDIO_F32BE), "AULOS_AUDIO_F32BE"));
    CHECK(SAME(AULOS_GetAudioFormatName(77), "AULOS_AUDIO_UNKNOWN"));
    CHECK(AULOS_DEFINE_AUDIO_FORMAT(1, 1, 1, 32) == AULOS_AUDIO_F32BE && AULOS_AUDIO_ISUNSIGNED(AULOS_AUDIO_U8));
}

int main(void) {
    sound_is_converted_when_it_is_read();
    planes_and_maps_place_each_channel();
    every_lent_buffer_comes_back();
    callbacks_count_in_bytes();
    properties_end_with_their_stream();
    a_wav_loads_from_memory_at_an_offset_and_from_a_path();
    whole_sounds_convert_and_mix();
    AULOS_Quit();
    return 0;
}
