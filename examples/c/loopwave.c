/* Plays a WAV file over and over, until Ctrl-C.
 *
 *     cc loopwave.c -laulos -o loopwave
 */
#define _POSIX_C_SOURCE 200112L
#include <aulos.h>
#include <signal.h>
#include <stdlib.h>
#ifdef _WIN32
#include <io.h>
#include <windows.h>
#else
#include <unistd.h>
#endif

typedef struct {
    uint8_t *bytes;
    uint32_t length, offset;
    long loops_left; /* Negative for ever. */
} Wave;

static volatile sig_atomic_t interrupted;

static void interrupt(int number) {
    (void)number;
    interrupted = 1;
}

static int fail(const char *why) {
    fprintf(stderr, "loopwave: %s\n", why);
    return 1;
}

/* Runs on the mixer thread, with the stream locked. */
static void feed(void *userdata, AULOS_AudioStream *stream, int wanted, int total) {
    Wave *wave = (Wave *)userdata;
    (void)total;
    while (wanted > 0 && wave->loops_left != 0) {
        const uint32_t left = wave->length - wave->offset;
        const int piece = left < (uint32_t)wanted ? (int)left : wanted;
        if (!AULOS_PutAudioStreamData(stream, wave->bytes + wave->offset, piece)) {
            return;
        }
        wanted -= piece;
        wave->offset = (wave->offset + (uint32_t)piece) % wave->length;
        if (wave->offset == 0 && wave->loops_left > 0 && --wave->loops_left == 0) {
            AULOS_FlushAudioStream(stream);
        }
    }
}

static AULOS_AudioDeviceID find_device(const char *name) {
    AULOS_AudioDeviceID found = 0, *devices = AULOS_GetAudioPlaybackDevices(NULL);
    for (int i = 0; devices && devices[i]; i++) {
        const char *own = AULOS_GetAudioDeviceName(devices[i]);
        if (own && (strcmp(own, name) == 0 || (!found && strstr(own, name)))) {
            found = devices[i];
        }
    }
    AULOS_free(devices);
    if (!found) {
        AULOS_SetError("no playback device is called \"%s\"", name);
    }
    return found;
}

static int wait_for_the_end(AULOS_AudioStream *stream, const Wave *wave, const AULOS_AudioSpec *spec) {
    const int64_t frames = wave->length / AULOS_AUDIO_FRAMESIZE(*spec);
    const bool terminal = isatty(2);
    bool all_put = false;
    while (!interrupted && !(all_put && AULOS_GetAudioStreamQueued(stream) == 0)) {
        AULOS_Event event;
        if (AULOS_WaitEventTimeout(&event, 20) && event.type == AULOS_EVENT_AUDIO_DEVICE_REMOVED &&
            event.adevice.which == AULOS_GetAudioStreamDevice(stream)) {
            return fail("the device was lost");
        }
        if (terminal) {
            const int64_t heard = AULOS_GetAudioStreamAudibleFrames(stream);
            fprintf(stderr, "\rloop %ld, %5.1f s", (long)(heard / frames + 1), (double)(heard % frames) / spec->freq);
        }
        AULOS_LockAudioStream(stream);
        all_put = wave->loops_left == 0;
        AULOS_UnlockAudioStream(stream);
    }
    fputs(terminal ? "\n" : "", stderr);
    return interrupted || AULOS_DrainAudioStream(stream, 30000) ? 0 : fail(AULOS_GetError());
}

static int play(const char *path, const char *name, Wave *wave) {
    AULOS_AudioSpec spec;
    if (!AULOS_LoadWAV(path, &spec, &wave->bytes, &wave->length) || !AULOS_Init(AULOS_INIT_AUDIO)) {
        return fail(AULOS_GetError());
    } else if (wave->length == 0) {
        return fail("the file holds no sound");
    }
    const AULOS_AudioDeviceID device = name ? find_device(name) : AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK;
    AULOS_AudioStream *stream = device ? AULOS_OpenAudioDeviceStream(device, &spec, feed, wave) : NULL;
    if (!stream || !AULOS_ResumeAudioStreamDevice(stream)) {
        return fail(AULOS_GetError());
    }
    printf("Playing %s (%s, %d channels, %d Hz)\n", path, AULOS_GetAudioFormatName(spec.format), spec.channels, spec.freq);
    fflush(stdout);
    return wait_for_the_end(stream, wave, &spec);
}

#ifdef _WIN32
/* Aulos takes UTF-8, where Windows gives main its arguments in a code page. They last until exit. */
static char **utf8_arguments(int *count) {
    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), count);
    char **arguments = (char **)calloc((size_t)*count, sizeof *arguments);
    for (int i = 0; i < *count; i++) {
        const int size = WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, NULL, 0, NULL, NULL);
        arguments[i] = (char *)malloc((size_t)size);
        WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, arguments[i], size, NULL, NULL);
    }
    LocalFree(wide);
    return arguments;
}
#endif

int main(int argc, char **argv) {
#ifdef _WIN32
    SetConsoleOutputCP(CP_UTF8);
    argv = utf8_arguments(&argc);
#endif
    Wave wave = {NULL, 0, 0, -1};
    const char *path = NULL, *name = NULL;
    bool understood = true;
    for (int i = 1; i < argc && understood; i++) {
        char *end;
        if (strcmp(argv[i], "--loops") == 0 && i + 1 < argc) {
            wave.loops_left = strtol(argv[++i], &end, 10);
            understood = wave.loops_left > 0 && !*end;
        } else if (strcmp(argv[i], "--device") == 0 && i + 1 < argc) {
            name = argv[++i];
        } else {
            understood = !path && argv[i][0] != '-';
            path = argv[i];
        }
    }
    if (!understood || !path) {
        fputs("Usage: loopwave [--loops N] [--device NAME] FILE\n", stderr);
        return 2;
    }
    signal(SIGINT, interrupt);
    signal(SIGTERM, interrupt);
    const int status = play(path, name, &wave);
    AULOS_Quit(); /* This destroys the stream, so the callback has ended before its sound is freed. */
    AULOS_free(wave.bytes);
    return status;
}
