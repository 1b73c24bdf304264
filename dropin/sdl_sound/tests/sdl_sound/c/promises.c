/* What the manual promises beyond the real library, under either SDL. It needs `tone.wav`, `.flac` and `.ogg`: a quarter
 * of a second at 8 kHz, of 300 Hz at half of full scale, in stereo. */
#include <SDL.h>
/* Its own folder has SDL 1.2's `SDL.h`, which is kept out by its guard. */
#define _SDL_H
#define _SDL_endian_h
#include <SDL/SDL_sound.h>
#include <assert.h>
#include <math.h>
#include <string.h>

Sint32 Sound_GetDuration(Sound_Sample *sample);
Sound_Sample *Sound_NewSampleFromMem(const Uint8 *data, Uint32 size, const char *ext, Sound_AudioInfo *desired, Uint32 size_of_buffer);

static int closes, (*real_close)(SDL_RWops *);
static int counted_close(SDL_RWops *stream) { return closes++, real_close(stream); }

static SDL_RWops *counted(const char *name) {
    SDL_RWops *stream = SDL_RWFromFile(name, "rb");
    real_close = stream->close, stream->close = counted_close;
    return stream;
}

static void any_rate_and_format_is_reached_in_buffers_of_any_size(void) {
    Sound_AudioInfo wanted = {AUDIO_U16MSB, 1, 11025};
    Sound_Sample *sample = Sound_NewSampleFromFile("tone.wav", &wanted, 33);
    static Uint8 whole[8000];
    Uint32 total = 0, got, frame;
    while (!(sample->flags & SOUND_SAMPLEFLAG_EOF)) {
        got = Sound_Decode(sample);
        assert(got == 33 || sample->flags & SOUND_SAMPLEFLAG_EOF);
        memcpy(whole + total, sample->buffer, got), total += got;
    }
    assert(total / 2 == 2756 || total / 2 == 2757);
    for (frame = 100; frame < 2600; frame++)
        assert(fabs(whole[2 * frame] * 256 + whole[2 * frame + 1] - 32768 - 16384 * sin(frame * 300 * 6.283185307 / 11025)) < 8);
    assert(Sound_Rewind(sample) && Sound_Decode(sample) == 33 && Sound_DecodeAll(sample) == total - 33);
    assert(!memcmp(sample->buffer, whole + 33, total - 33));
    /* Programs keep the buffer. */
    SDL_free(sample->buffer), sample->buffer = NULL;
    Sound_FreeSample(sample), Sound_FreeSample(sample);
    assert(strstr(Sound_GetError(), "no sample") && !Sound_Decode(sample) && !Sound_Seek(NULL, 0));
}

static void memory_is_read_and_a_cut_file_just_ends(void) {
    static Uint8 file[9000];
    SDL_RWops *stream = SDL_RWFromFile("tone.wav", "rb");
    Uint32 size = (Uint32)SDL_RWread(stream, file, 1, sizeof file);
    Sound_Sample *sample = Sound_NewSampleFromMem(file, size, NULL, NULL, 4096);
    SDL_RWclose(stream);
    assert(Sound_GetDuration(sample) == 250 && !Sound_Seek(sample, 251) && Sound_Decode(sample) == 4096);
    assert(!memcmp(sample->buffer, file + 44, 4096));
    sample = Sound_NewSampleFromFile("tone.flac", NULL, 4096);
    assert(Sound_DecodeAll(sample) == 8000 && Sound_Seek(sample, 100) && Sound_Decode(sample) == 4800);
    assert(!memcmp(sample->buffer, file + 44 + 3200, 4800));
    sample = Sound_NewSampleFromMem(file, 444, "ogg", NULL, 4096);
    assert(Sound_Decode(sample) == 400 && sample->flags == (SOUND_SAMPLEFLAG_EOF | SOUND_SAMPLEFLAG_CANSEEK));
    assert(!Sound_NewSampleFromMem(NULL, 4, NULL, NULL, 4) && !Sound_NewSampleFromMem(file, size, "RAW", NULL, 4));
    assert(strstr(Sound_GetError(), "raw sound") && Sound_GetDuration(NULL) == -1);
}

int main(void) {
    const Sound_DecoderInfo **info;
    Sound_Sample *sample;
    Sound_Version version;
    Sound_GetLinkedVersion(&version);
    assert(version.major == SDL_MAJOR_VERSION && Sound_Init() && SDL_WasInit(SDL_INIT_AUDIO));
    any_rate_and_format_is_reached_in_buffers_of_any_size();
    memory_is_read_and_a_cut_file_just_ends();

    assert(!Sound_NewSample(counted("promises"), "wav", NULL, 64) && closes == 1);
    assert((sample = Sound_NewSample(counted("tone.ogg"), NULL, NULL, 64)) && closes == 1);
    assert(sample->actual.format == (SDL_MAJOR_VERSION == 1 ? AUDIO_S16LSB : 0x8120));
    for (info = Sound_AvailableDecoders(); *info != sample->decoder; info++) assert(*info && *(*info)->description);
    assert(!strcmp((*info)->extensions[0], "OGG") && Sound_Quit() && closes == 2);
    SDL_Quit();
    return 0;
}
