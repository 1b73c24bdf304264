/* Records a second from the default device to recorded.raw, as mono floats at 44.1 kHz. */
#include <aulos.h>
#include <windows.h>

int main(void) {
    static float second[44100];
    const AULOS_AudioSpec spec = {AULOS_AUDIO_F32, 1, 44100};
    AULOS_Init(AULOS_INIT_AUDIO);
    AULOS_AudioStream *stream = AULOS_OpenAudioDeviceStream(AULOS_AUDIO_DEVICE_DEFAULT_RECORDING, &spec, NULL, NULL);
    if (!stream || !AULOS_ResumeAudioStreamDevice(stream)) {
        fprintf(stderr, "%s\n", AULOS_GetError());
        return 1;
    }
    while (AULOS_GetAudioStreamAvailable(stream) < (int)sizeof second) {
        Sleep(10);
    }
    const int length = AULOS_GetAudioStreamData(stream, second, sizeof second);
    AULOS_Quit();
    FILE *file = fopen("recorded.raw", "wb");
    return fwrite(second, 1, (size_t)length, file) != sizeof second || fclose(file) != 0;
}
