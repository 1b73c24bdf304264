/* The device calls that SDL3 lacks, beside a server with the sinks "speakers" and "headset". */
#include <aulos.h>
#include <stdlib.h>

#define CHECK(holds) ((holds) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, AULOS_GetError()), exit(1)))
#define FAILS(failed, cause) CHECK((failed) && strstr(AULOS_GetError(), cause))

static void invert(void *heard_frames, const float *recorded, float *to_play, int frames) {
    for (int i = 0; i < frames; i++) {
        to_play[i] = -recorded[2 * i];
        __atomic_fetch_add((int *)heard_frames, recorded[2 * i + 1] > 0.2f, __ATOMIC_SEQ_CST);
    }
}

static void describe(AULOS_AudioDeviceID speakers) {
    int count = -1;
    const AULOS_PropertiesID properties = AULOS_GetAudioDeviceProperties(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK);
    CHECK(properties == AULOS_GetAudioDeviceProperties(speakers));
    CHECK(!strcmp(AULOS_GetStringProperty(properties, AULOS_PROP_AUDIO_DEVICE_UNIQUE_ID_STRING, ""), "pulseaudio:speakers"));
    AULOS_AudioSpecRange *ranges = AULOS_GetAudioDeviceSupportedSpecs(speakers, &count);
    CHECK(ranges && count >= 8 && ranges[count].format == 0 && ranges[0].max_freq >= 48000);
    AULOS_free(ranges);
    FAILS(!AULOS_GetAudioDeviceSupportedSpecs(0x7777, &count) && count == 0, "no device");
    FAILS(!AULOS_GetAudioDeviceMonitor(AULOS_GetAudioDeviceMonitor(speakers)), "no monitor");
}

static void change_volume(AULOS_AudioDeviceID speakers) {
    float level = 0;
    bool muted = false;
    AULOS_Event event;
    FAILS(!AULOS_SetAudioDeviceVolume(speakers, 9, false), "not 9");
    CHECK(AULOS_SetAudioDeviceVolume(speakers, 0.25f, true));
    CHECK(AULOS_GetAudioDeviceVolume(speakers, &level, &muted) && level == 0.25f && muted);
    do {
        CHECK(AULOS_WaitEventTimeout(&event, 30000));
    } while (event.type != AULOS_EVENT_AUDIO_DEVICE_VOLUME_CHANGED || event.adevice.which != speakers);
}

int main(void) {
    static float steady[24000];
    const AULOS_AudioSpec mono = {AULOS_AUDIO_F32, 1, 48000};
    AULOS_AudioSpec spec;
    AULOS_AudioDeviceStatus status;
    int period = 0, heard_frames = 0;
    uint64_t latency_ns = 0;

    FAILS(!AULOS_GetDefaultAudioDevice(false), "not initialised");
    CHECK(AULOS_Init(AULOS_INIT_AUDIO));
    AULOS_AudioDeviceID *sinks = AULOS_GetAudioPlaybackDevices(NULL);
    CHECK(sinks && sinks[0] == AULOS_GetDefaultAudioDevice(false));
    describe(sinks[0]);

    FAILS(!AULOS_OpenAudioDeviceWithPeriod(sinks[0], NULL, -1), "sample_frames");
    const AULOS_AudioDeviceID speakers = AULOS_OpenAudioDeviceWithPeriod(sinks[0], NULL, 3000);
    const AULOS_AudioDeviceID headset = AULOS_OpenAudioDeviceWithPeriod(sinks[1], &mono, 3000);
    const AULOS_AudioDeviceID monitor = AULOS_OpenAudioDeviceWithPeriod(AULOS_GetAudioDeviceMonitor(speakers), NULL, 3000);
    CHECK(AULOS_GetAudioDeviceFormat(speakers, &spec, &period) && period == 3000);

    FAILS(!AULOS_CreateAudioDuplex(headset, 2, headset, 1, 48000, invert, NULL), "not a recording device");
    FAILS(!AULOS_CreateAudioDuplex(monitor, 2, headset, 1, 48000, NULL, NULL), "callback");
    AULOS_AudioDuplex *duplex = AULOS_CreateAudioDuplex(monitor, 2, headset, 1, 48000, invert, &heard_frames);
    AULOS_AudioStream *playing = AULOS_CreateAudioStream(&mono, NULL), *unread = AULOS_CreateAudioStream(NULL, &mono);
    FAILS(!AULOS_DrainAudioStream(playing, -1) && AULOS_GetAudioStreamAudibleFrames(playing) == -1, "not bound");
    FAILS(!AULOS_SetAudioStreamRecordingLimit(unread, -1), "limit_ms");
    CHECK(duplex && AULOS_SetAudioStreamRecordingLimit(unread, 10));
    CHECK(AULOS_BindAudioStream(speakers, playing) && AULOS_BindAudioStream(monitor, unread));

    for (int i = 0; i < 24000; i++) {
        steady[i] = 0.25f;
    }
    for (int64_t put = 24000; __atomic_load_n(&heard_frames, __ATOMIC_SEQ_CST) < 48000; put += 24000) {
        CHECK(put < 60 * 48000 && AULOS_PutAudioStreamData(playing, steady, sizeof steady));
        CHECK(AULOS_DrainAudioStream(playing, -1) && AULOS_GetAudioStreamAudibleFrames(playing) == put);
    }
    CHECK(AULOS_GetAudioStreamDroppedFrames(unread) > 24000 && AULOS_GetAudioStreamAvailable(unread) == 480 * 4);
    CHECK(AULOS_GetAudioDeviceStatus(speakers, &status) && status.physical == sinks[0] && status.clock_frames >= 48000);
    FAILS(!AULOS_GetAudioDeviceStatus(speakers, NULL), "status");
    CHECK(AULOS_GetAudioDuplexStatus(duplex, &latency_ns, NULL) && latency_ns > 0);
    AULOS_DestroyAudioDuplex(duplex);
    FAILS(!AULOS_GetAudioDuplexStatus(duplex, NULL, NULL), "duplex");

    change_volume(sinks[0]);
    duplex = AULOS_CreateAudioDuplex(monitor, 2, headset, 1, 48000, invert, &heard_frames);
    AULOS_free(sinks);
    AULOS_Quit();
    FAILS(!AULOS_GetAudioDuplexStatus(duplex, NULL, NULL), "duplex");
    return 0;
}
