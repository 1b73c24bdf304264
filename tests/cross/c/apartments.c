/* Starts audio, plays and quits on threads in each kind of COM apartment, each of which then ends. */
#include <aulos.h>
#include <objbase.h>

#define NO_APARTMENT (-1)

static bool play(void) {
    static const float silence[4800];
    const AULOS_AudioSpec spec = {AULOS_AUDIO_F32, 1, 48000};
    AULOS_AudioStream *stream;
    return AULOS_Init(AULOS_INIT_AUDIO) && strcmp(AULOS_GetCurrentAudioDriver(), "wasapi") == 0 &&
           (stream = AULOS_OpenAudioDeviceStream(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK, &spec, NULL, NULL)) != NULL &&
           AULOS_PutAudioStreamData(stream, silence, sizeof silence) && AULOS_ResumeAudioStreamDevice(stream) &&
           AULOS_DrainAudioStream(stream, 30000);
}

static DWORD WINAPI run(void *argument) {
    const int model = *(int *)argument;
    if (model != NO_APARTMENT && CoInitializeEx(NULL, (DWORD)model) != S_OK) {
        return 1;
    }
    if (!play()) {
        fprintf(stderr, "%s\n", AULOS_GetError());
        return 2;
    }
    AULOS_Quit();
    if (model != NO_APARTMENT) {
        CoUninitialize();
    }
    /* Anything but S_OK would mean that Aulos has left this thread in an apartment. */
    return CoInitializeEx(NULL, COINIT_APARTMENTTHREADED) == S_OK ? (CoUninitialize(), 0) : 3;
}

int main(void) {
    int models[] = {COINIT_APARTMENTTHREADED, COINIT_MULTITHREADED, NO_APARTMENT, COINIT_APARTMENTTHREADED};
    for (int i = 0; i < 4; i++) {
        DWORD status;
        const HANDLE thread = CreateThread(NULL, 0, run, &models[i], 0, NULL);
        WaitForSingleObject(thread, INFINITE);
        GetExitCodeThread(thread, &status);
        printf("%lu ", status);
    }
    return 0;
}
