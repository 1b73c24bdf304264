/* Lists the audio drivers and devices.
 *
 *     cc testaudioinfo.c -laulos -o testaudioinfo
 */
#include <aulos.h>
#ifdef _WIN32
#include <windows.h>
#endif

static void describe(AULOS_AudioDeviceID device, bool is_default) {
    const char *name = AULOS_GetAudioDeviceName(device);
    const AULOS_PropertiesID properties = AULOS_GetAudioDeviceProperties(device);
    AULOS_AudioSpec spec;
    int period;
    float level;
    bool muted;
    if (!name || !AULOS_GetAudioDeviceFormat(device, &spec, &period)) {
        return; /* It has just been unplugged. */
    }
    printf("  %s%s\n", name, is_default ? " (default)" : "");
    printf("    ID %lu, unique ID %s\n", (unsigned long)device,
           AULOS_GetStringProperty(properties, AULOS_PROP_AUDIO_DEVICE_UNIQUE_ID_STRING, ""));
    printf("    %s, %d channel%s, %d Hz, %d frames a period\n", strrchr(AULOS_GetAudioFormatName(spec.format), '_') + 1,
           spec.channels, spec.channels == 1 ? "" : "s", spec.freq, period);
    if (AULOS_GetAudioDeviceVolume(device, &level, &muted)) {
        printf("    volume %.0f%%%s\n", level * 100.0, muted ? ", muted" : "");
    }
}

static void list(bool recording) {
    int count;
    AULOS_AudioDeviceID *devices = recording ? AULOS_GetAudioRecordingDevices(&count) : AULOS_GetAudioPlaybackDevices(&count);
    printf("\n%d %s device%s\n", count, recording ? "recording" : "playback", count == 1 ? "" : "s");
    for (int i = 0; i < count; i++) {
        describe(devices[i], devices[i] == AULOS_GetDefaultAudioDevice(recording));
    }
    AULOS_free(devices);
}

int main(void) {
#ifdef _WIN32
    SetConsoleOutputCP(CP_UTF8); /* Names are UTF-8. */
#endif
    printf("Built-in drivers:");
    for (int i = 0; i < AULOS_GetNumAudioDrivers(); i++) {
        printf("%s %s", i ? "," : "", AULOS_GetAudioDriver(i));
    }
    printf("\n");
    if (!AULOS_Init(AULOS_INIT_AUDIO)) {
        fprintf(stderr, "testaudioinfo: %s\n", AULOS_GetError());
        return 1;
    }
    printf("Driver in use: %s\n", AULOS_GetCurrentAudioDriver());
    list(false);
    list(true);
    AULOS_Quit();
    return 0;
}
