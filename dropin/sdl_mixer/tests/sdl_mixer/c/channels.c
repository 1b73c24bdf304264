/* Seeded scenes of channels: `channels FORMAT SPEAKERS SEEDS`. It prints every result, callback and sample.
 * It keeps clear of the differences that the manual lists, which `promises.c` checks. */
#include "stepped.h"

enum { PERIOD = 80, CHUNKS = 6, SHORT_CHUNKS = 2, MOST_CHANNELS = 9, LEAST_FADE_MS = 100 };
static const double PEAK = 0.1;
static Mix_Chunk *chunks[CHUNKS];
static int in_step, endless[MOST_CHANNELS];

static int any_channel(void) { return below(Mix_AllocateChannels(-1)); }
static int channel_or_all(void) { return below(6) ? any_channel() : -1; }
/* SDL_mixer 1.2 takes a period more over a fade that ends just as one begins. */
static int fade_ms(void) { return (LEAST_FADE_MS + below(200)) | SDL1; }

static void effect(int channel, void *stream, int len, void *data) {
    int index;
    printf("effect %s on %d for %d\n", (char *)data, channel, len);
    for (index = 0; index < len / sample_bytes(); index++) put_sample(stream, index, get_sample(stream, index) * (index % 2 ? -1 : 0.5));
}

static void other_effect(int channel, void *stream, int len, void *data) { effect(channel, stream, len, data); }
static void done(int channel, void *data) { printf("done %s on %d\n", (char *)data, channel); }

static void hook(void *data, Uint8 *stream, int len) {
    int index;
    printf("hook %s for %d\n", (char *)data, len);
    for (index = 0; index < len / sample_bytes(); index += 3) put_sample(stream, index, PEAK / 2);
}

static void play(int channel) {
    int which = below(CHUNKS), kind = below(4), loops = kind == 0 ? -1 : which < SHORT_CHUNKS ? 0 : below(3);
    int limit = loops < 0 && below(2) ? 1 + below(300) : -1;
    /* The real ones mix the rest of a period at the volume that it began with. */
    if (in_step) chunks[which]->volume = Mix_GetChunk(channel)->volume;
    if (loops < 0 && below(2) && !in_step && !(SDL1 && channel >= 0 && Mix_FadingChannel(channel))) channel = Mix_FadeInChannelTimed(channel, chunks[which], loops, fade_ms(), -1);
    else channel = Mix_PlayChannelTimed(channel, chunks[which], loops, limit);
    printf("chunk %d with %d loops for %d ms plays on %d\n", which, loops, limit, channel);
    if (channel >= 0) endless[channel] = loops < 0 && limit < 0;
}

static void finished(int channel) {
    printf("finished %d, playing %d\n", channel, Mix_Playing(channel) != 0);
    if (in_step && !Mix_Playing(channel) && below(2)) play(channel);
}

static void act(void) {
    int channel = any_channel(), some = channel_or_all(), place = below(5) ? channel : MIX_CHANNEL_POST;
    int a = below(256), b = below(256), tag = below(3), is_steady = Mix_Playing(channel) && endless[channel];
    printf("channel %d, some %d, place %d, a %d, b %d, tag %d: ", channel, some, place, a, b, tag);
    switch (below(26)) {
    case 0: case 1: case 2: play(-1); break;
    case 3: case 4: play(channel); break;
    case 5: SHOW(Mix_HaltChannel(some)); break;
    case 6: SHOW(Mix_Volume(some, a - 20)); break;
    case 7: SHOW(Mix_VolumeChunk(chunks[a % CHUNKS], b - 20)); break;
    case 8: SHOW(chunks[a % CHUNKS]->volume = (Uint8)(b / 2)); break;
    case 9: SHOW((Mix_Pause(some), 0)); break;
    /* The real ones put off the expiry of a channel that is resumed without being paused. */
    case 10: case 11: if (some < 0) Mix_Pause(-1); if (Mix_Paused(some)) SHOW((Mix_Resume(some), 0)); break;
    /* SDL_mixer 1.2 notes the volume to go back to only at a fade-in. */
    case 12: if (is_steady && (!SDL1 || Mix_FadingChannel(channel))) SHOW(Mix_FadeOutChannel(channel, fade_ms())); break;
    case 13: if (is_steady && !Mix_FadingChannel(channel)) SHOW(Mix_ExpireChannel(channel, a)), endless[channel] = 0; break;
    case 14: SHOW(Mix_RegisterEffect(place, a % 2 ? effect : other_effect, b % 2 ? done : NULL, a % 2 ? "one" : "other")); break;
    case 15: SHOW(a % 4 ? Mix_UnregisterEffect(place, b % 2 ? effect : other_effect) : Mix_UnregisterAllEffects(place)); break;
    case 16: if (device.channels <= 2 && !(SDL1 && device.channels == 1)) SHOW(a % 5 ? Mix_SetPanning(place, (Uint8)a, (Uint8)b) : Mix_SetPanning(place, 255, 255)); break;
    case 17: if (device.channels <= 2) SHOW(Mix_SetDistance(place, (Uint8)(a % 3 ? b : 0))); break;
    /* In other formats, the real one does not always exchange the sides. */
    case 18: if (device.channels == 2) SHOW(Mix_SetPosition(place, (Sint16)(device.format == AUDIO_S16LSB ? a * 5 - 500 : a % 181), (Uint8)b)); break;
    case 19: if (device.channels == 2 && sample_bytes() > 1) SHOW(Mix_SetReverseStereo(place, a % 2)); break;
    case 20: SHOW(Mix_GroupChannels(channel / 2, channel, tag)), SHOW(Mix_GroupCount(tag - 1)), SHOW(Mix_GroupAvailable(tag - 1)); break;
    case 21: SHOW(a % 2 ? Mix_HaltGroup(tag) : Mix_ReserveChannels(b % 4)); break;
    case 22: if (a % 3 == 0) SHOW(Mix_AllocateChannels(4 + b % (MOST_CHANNELS - 3))); break;
    case 23: a % 2 ? Mix_HookMusic(b % 2 ? hook : NULL, "music") : Mix_SetPostMix(b % 2 ? hook : NULL, "post"); break;
    case 24: put_sample(chunks[a % CHUNKS]->abuf, 0, PEAK * b / 256); break;
#if !SDL1
    case 25: SHOW(Mix_MasterVolume(a)); break;
#endif
    }
    printf("\n");
}

static void use_a_channel_that_is_not_there(void) {
    SHOW(Mix_PlayChannel(20, chunks[0], 0)), SHOW(Mix_FadeInChannel(20, chunks[0], 0, 5)), SHOW(Mix_HaltChannel(20));
    SHOW(Mix_Volume(20, 5)), SHOW(Mix_Playing(20)), SHOW(Mix_Paused(20)), SHOW(Mix_FadingChannel(20));
    SHOW(Mix_ExpireChannel(20, 5)), SHOW(Mix_FadeOutChannel(20, 5)), SHOW(Mix_GetChunk(20) != NULL), SHOW(Mix_GroupChannel(20, 1));
    SHOW(Mix_RegisterEffect(20, effect, done, "none")), SHOW(Mix_UnregisterAllEffects(20)), SHOW(Mix_SetDistance(20, 9));
    SHOW(Mix_PlayChannel(0, NULL, 0));
}

static void scene(Uint16 format, int speakers) {
    int index, channel;
    CHECK(Mix_OpenAudio(8000, format, speakers, PERIOD) == 0);
    Mix_ChannelFinished(finished);
    for (index = 0; index < CHUNKS; index++)
        chunks[index] = noise(index < SHORT_CHUNKS ? 1 + below(PERIOD) : index == 2 ? 2 * PERIOD : PERIOD + 1 + below(900), PEAK);
    use_a_channel_that_is_not_there();
    for (index = 0; index < 100; index++) {
        /* The real one rounds each channel down, and its fades move once a period. */
        double rounding = sample_bytes() == 1 ? 1.0 / 128 : 1.0 / 32768, tolerance = 3 * rounding;
        while (below(3)) act();
        for (channel = 0; channel < Mix_AllocateChannels(-1); channel++) {
            int fading = Mix_Playing(channel) ? (int)Mix_FadingChannel(channel) : 0;
            printf("%d: %d %d %d %d; ", channel, Mix_Playing(channel), Mix_Paused(channel), fading, Mix_Volume(channel, -1));
            tolerance += Mix_Playing(channel) * 3 * rounding + (fading != 0) * PEAK * (10.0 / LEAST_FADE_MS + 2.0 / 128);
        }
        printf("all: %d %d\n", Mix_Playing(-1), Mix_Paused(-1));
        in_step = 1, step_and_show(tolerance), in_step = 0;
    }
    Mix_HookMusic(NULL, NULL), Mix_SetPostMix(NULL, NULL), Mix_ReserveChannels(0);
    Mix_CloseAudio();
    for (index = 0; index < CHUNKS; index++) Mix_FreeChunk(chunks[index]);
}

int main(int count, char **arguments) {
    int number;
    CHECK(count == 4);
    for (number = 0; number < atoi(arguments[3]); number++) {
        Uint16 format = (Uint16)strtol(arguments[1], NULL, 16);
        printf("seed %d\n", (int)(seed = (Uint32)(number * 7919 + format)));
        scene(format, atoi(arguments[2]));
    }
    return 0;
}
