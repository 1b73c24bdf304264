/* Plugs a sink into the test's PulseAudio server, opens it by name, and takes it out again; then one that is not open. */
#include "check.h"

static SDL_AudioDeviceEvent next(Uint32 type) {
    SDL_Event event;
    do CHECK(SDL_WaitEventTimeout(&event, 60000));
    while (event.type != type || event.adevice.iscapture);
    return event.adevice;
}

int main(void) {
    SDL_AudioSpec spec = {.freq = 44100, .format = AUDIO_S16, .channels = 2, .samples = 512};
    CHECK(SDL_Init(SDL_INIT_AUDIO) == 0 && next(SDL_AUDIODEVICEADDED).which == 0);
    FAILS(SDL_OpenAudioDevice("headset", 0, &spec, NULL, 0), 0, "headset");
    CHECK(system("pactl load-module module-null-sink rate=32000 sink_properties=device.description=headset >module") == 0);
    CHECK(next(SDL_AUDIODEVICEADDED).which == 1 && SAME(SDL_GetAudioDeviceName(1, 0), "headset"));
    const SDL_AudioDeviceID device = SDL_OpenAudioDevice("headset", 0, &spec, NULL, 0);
    CHECK(device && SDL_GetAudioDeviceSpec(1, 0, &spec) == 0 && spec.freq == 32000);
    SDL_PauseAudioDevice(device, 0);
    CHECK(system("pactl unload-module $(cat module)") == 0 && next(SDL_AUDIODEVICEREMOVED).which == device);
    CHECK(SDL_GetAudioDeviceStatus(device) == SDL_AUDIO_STOPPED);
    WAIT_UNTIL(SDL_GetNumAudioDevices(0) == 1);
    CHECK(system("pactl load-module module-null-sink >module") == 0 && next(SDL_AUDIODEVICEADDED).which == 1);
    CHECK(system("pactl unload-module $(cat module)") == 0 && next(SDL_AUDIODEVICEREMOVED).which == 0);
    SDL_Quit();
    return 0;
}
