/* Prints the results of seeded random calls. Usage: sequences KIND SEEDS.
 * No choice depends on a result, so every library gets the same calls. */
#include "trace.h"
#include "who.h"

static const SDL_AudioFormat FORMATS[] = {SDL_AUDIO_U8,    SDL_AUDIO_S8,    SDL_AUDIO_S16LE, SDL_AUDIO_S16BE,
                                          SDL_AUDIO_S32LE, SDL_AUDIO_S32BE, SDL_AUDIO_F32LE, SDL_AUDIO_F32BE};
static float input[1 << 14], output[1 << 16];

static SDL_AudioSpec spec_of(SDL_AudioFormat format, int channels, int rate) {
    printf("spec %s %d %d\n", SDL_GetAudioFormatName(format), channels, rate);
    return (SDL_AudioSpec){format, channels, rate};
}

static void show_callback(void *name, SDL_AudioStream *s, int additional, int total) {
    printf("%s callback: %d, %d, with %d queued\n", (char *)name, additional, total, SDL_GetAudioStreamQueued(s));
}

static void free_loan(void *unused, const void *buffer, int bytes) { (void)unused, (void)bytes, free((void *)buffer); }

static void set_random_map(SDL_AudioStream *s, bool on_input, int channels) {
    int map[8];
    for (int i = 0; i < channels; i++) printf("%d ", map[i] = pick(channels + 1) - 1);
    SHOW((on_input ? SDL_SetAudioStreamInputChannelMap : SDL_SetAudioStreamOutputChannelMap)(s, pick(4) ? map : NULL, channels));
}

static void formats(int number) {
    const int channels = 1 + pick(8);
    SDL_AudioSpec in = spec_of(FORMATS[number % 8], channels, 8000), out = spec_of(FORMATS[number / 8 % 8], channels, 8000);
    SDL_AudioStream *s = SDL_CreateAudioStream(&in, &out);
    const int mapped_side = pick(3);
    for (int step = 0; step < 40; step++) {
        const int frames = pick(pick(4) ? 40 : 500), bytes = frames * (int)SDL_AUDIO_FRAMESIZE(in);
        const void *planes[8];
        Uint8 *converted;
        int len;
        noise(input, in.format, bytes);
        switch (pick(16)) {
        case 0: SHOW(SDL_FlushAudioStream(s)); break;
        case 1: SHOW(pick(3) || SDL_ClearAudioStream(s)); break;
        case 2: in = spec_of(FORMATS[pick(8)], channels, 8000), SHOW(SDL_SetAudioStreamFormat(s, &in, NULL)); break;
        case 3: out = spec_of(FORMATS[pick(8)], channels, 8000), SHOW(SDL_SetAudioStreamFormat(s, NULL, &out)); break;
        case 4:
            if (mapped_side < 2) set_random_map(s, mapped_side, channels);
            break;
        case 5: SHOW(SDL_SetAudioStreamPutCallback(s, pick(2) ? show_callback : NULL, "put")); break;
        case 6: SHOW(SDL_PutAudioStreamDataNoCopy(s, memcpy(malloc(bytes + 1), input, bytes), bytes, free_loan, NULL)); break;
        case 7:
            /* SDL refuses a null array for mono, against its own header. */
            for (int i = 0; i < channels; i++) planes[i] = pick(5) || channels == 1 ? (Uint8 *)input + i * bytes / channels : NULL;
            SHOW(SDL_PutAudioStreamPlanarData(s, planes, pick(2) ? -1 : 1 + pick(channels), frames));
            break;
        case 8:
            SHOW(SDL_ConvertAudioSamples(&in, (Uint8 *)input, bytes, &out, &converted, &len));
            show_bytes(converted, len), SDL_free(converted);
            break;
        case 9: SHOW(SDL_PutAudioStreamData(s, input, bytes - (SDL_AUDIO_FRAMESIZE(in) > 1))); break;
        case 10: case 11: case 12: SHOW(SDL_PutAudioStreamData(s, input, bytes)); break;
        default: show_bytes(output, SDL_GetAudioStreamData(s, output, pick(3000) - 5));
        }
        printf("%d available, %d queued\n", SDL_GetAudioStreamAvailable(s), SDL_GetAudioStreamQueued(s));
    }
    SDL_DestroyAudioStream(s);
}

static void channels(int number) {
    const SDL_AudioSpec in = spec_of(number < 64 ? SDL_AUDIO_F32 : FORMATS[pick(8)], 1 + number % 8, 8000);
    const SDL_AudioSpec out = spec_of(SDL_AUDIO_F32, 1 + number / 8 % 8, 8000);
    SDL_AudioStream *s = SDL_CreateAudioStream(&in, &out);
    if (number >= 128) set_random_map(s, number % 2, (number % 2 ? in : out).channels), SHOW(SDL_SetAudioStreamGain(s, pick(100) / 80.0f));
    const int bytes = 21 * (int)SDL_AUDIO_FRAMESIZE(in);
    SHOW(SDL_SetAudioStreamGetCallback(s, show_callback, "get") && SDL_PutAudioStreamData(s, noise(input, in.format, bytes), bytes));
    show_floats(output, SDL_GetAudioStreamData(s, output, (21 + pick(9)) * out.channels * 4) / 4);
    SDL_DestroyAudioStream(s);
}

static void totals(int number) {
    SDL_AudioSpec in = spec_of(SDL_AUDIO_S16, 1 + pick(2), any_rate());
    const SDL_AudioSpec out = spec_of(FORMATS[pick(8)], 1 + pick(2), any_rate());
    SDL_AudioStream *s = SDL_CreateAudioStream(&in, &out);
    int total = 0, len;
    Uint8 *converted;
    SHOW(number % 3 || SDL_SetAudioStreamFrequencyRatio(s, (float[]){0.5f, 2, 4}[pick(3)] * (in.freq % 2 ? 2 : 1)));
    for (int step = 0; step < 8; step++) {
        const int frames = pick(600);
        printf("put %d\n", frames);
        CHECK(SDL_PutAudioStreamData(s, input, frames * (int)SDL_AUDIO_FRAMESIZE(in)));
        total += SDL_GetAudioStreamData(s, output, pick(2000));
        if (pick(8) == 0) SHOW(SDL_FlushAudioStream(s));
    }
    SHOW(SDL_FlushAudioStream(s));
    SHOW(total + SDL_GetAudioStreamAvailable(s));
    for (int got; (got = SDL_GetAudioStreamData(s, output, sizeof output)) > 0;) total += got;
    SHOW(total);
    SHOW(SDL_ConvertAudioSamples(&in, (Uint8 *)input, 4 * pick(500), &out, &converted, &len) ? len : -1);
    SDL_free(converted);
    SDL_DestroyAudioStream(s);
}

static void mixing(int number) {
    const SDL_AudioFormat format = spec_of(FORMATS[number % 8], 1, 1).format;
    const int bytes = 4 * pick(200);
    const float volume = pick(4) ? pick(10001) / 10000.0f : (float)pick(2);
    printf("volume %f\n", volume);
    noise(output, format, bytes), noise(input, format, bytes);
    SHOW(SDL_MixAudio((Uint8 *)output, (Uint8 *)input, format, (Uint32)bytes, volume));
    show_bytes(output, bytes);
}

static void devices(int number) {
    static const SDL_InitFlags flags[] = {0, SDL_INIT_AUDIO, SDL_INIT_EVENTS, SDL_INIT_AUDIO | SDL_INIT_EVENTS};
    SDL_SetHint(SDL_HINT_ASSERT, "always_ignore");
    SDL_SetHint(SDL_HINT_AUDIO_DRIVER, "dummy"), SDL_SetHint(SDL_HINT_AUDIO_DEVICE_SAMPLE_FRAMES, "128");
    for (int step = 0; step < 12; step++) {
        const SDL_InitFlags chosen = flags[pick(4)];
        if (pick(2)) printf("init %x: %d\n", chosen, SDL_InitSubSystem(chosen));
        else printf("quit %x\n", chosen), SDL_QuitSubSystem(chosen);
        SHOW(SDL_WasInit(flags[pick(4)]));
    }
    SHOW(SDL_Init(SDL_INIT_AUDIO));
    SDL_AudioDeviceID ids[4] = {SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, SDL_AUDIO_DEVICE_DEFAULT_RECORDING};
    SDL_AudioStream *streams[5] = {SDL_OpenAudioDeviceStream(ids[number % 2], NULL, NULL, NULL)};
    ids[2] = SDL_GetAudioStreamDevice(streams[0]);
    for (int i = 1; i < 4; i++) streams[i] = SDL_CreateAudioStream(i == 1 ? NULL : SPEC(U8, 1, 8000), i == 3 ? SPEC(S8, 3, 9000) : NULL);
    for (int step = 0; step < 60; step++) {
        const int d = pick(4), s = pick(4);
        SDL_AudioSpec in, out;
        printf("device %d, stream %d: ", d, s);
        switch (pick(12)) {
        case 0: case 1: SHOW((ids[d] = SDL_OpenAudioDevice(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK - pick(2), SPEC(S16, 2, 44100))) != 0); break;
        case 2: SHOW((SDL_CloseAudioDevice(ids[d]), 0)); break;
        case 3: case 4: SHOW(SDL_BindAudioStream(ids[d], streams[s])); break;
        case 5: SHOW(SDL_BindAudioStreams(ids[d], streams + s, pick(3))); break;
        /* SDL corrupts its lists if it is asked to unbind the stream that came with a device. */
        case 6: SHOW((SDL_UnbindAudioStreams(streams + SDL_max(s, 1), 2), 0)); break;
        case 7: SHOW(pick(2) ? SDL_PauseAudioDevice(ids[d]) : SDL_ResumeAudioStreamDevice(streams[s])); break;
        /* SDL crashes on a recording device's gain. */
        case 8: SHOW(SDL_SetAudioDeviceGain(ids[d], SDL_IsAudioDevicePlayback(ids[d]) ? (float)(step % 4) - 1 : 1)); break;
        case 9: SHOW(SDL_SetAudioStreamFormat(streams[s], SPEC(S32, 4, 12000), SPEC(S32, 5, 13000))); break;
        default: SHOW(SDL_GetAudioDeviceName(ids[d]) != NULL);
        }
        SDL_GetAudioStreamFormat(streams[s], &in, &out);
        printf("paused %d %d, gain %g, bound %d, %d Hz to %d Hz\n", SDL_AudioDevicePaused(ids[d]), SDL_AudioStreamDevicePaused(streams[s]),
               SDL_GetAudioDeviceGain(ids[d]), SDL_GetAudioStreamDevice(streams[s]) == ids[d], in.freq, out.freq);
    }
    SDL_Quit();
}

int main(int argc, char **argv) {
    const Kind kinds[] = {KIND(formats), KIND(channels), KIND(totals), KIND(mixing), KIND(devices), {0}};
    return trace(WHO(SDL_GetAudioFormatName), kinds, argc, argv);
}
