/* Plays a file once with the real SDL3_mixer. */
#include "check.h"
#include <SDL3_mixer/SDL_mixer.h>

int main(int argc, char **argv) {
    CHECK(MIX_Init());
    MIX_Mixer *mixer = MIX_CreateMixerDevice(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, SPEC(F32, 2, 48000));
    MIX_Track *track = MIX_CreateTrack(mixer);
    CHECK(MIX_SetTrackAudio(track, MIX_LoadAudio(mixer, argv[argc - 1], false)) && MIX_PlayTrack(track, 0));
    WAIT_UNTIL(!MIX_TrackPlaying(track));
    MIX_Quit();
    SDL_Quit();
    return 0;
}
