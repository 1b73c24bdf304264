/* Plays with SDL's app metadata and hints set, forks a child that quits, and prints what the server shows. */
#include "check.h"
#include <sys/wait.h>
#include <unistd.h>

static int entered, released;

static void SDLCALL hold(void *user, SDL_AudioStream *stream, int additional, int total) {
    (void)user, (void)stream, (void)additional, (void)total;
    ADD(entered, 1);
    WAIT_UNTIL(LOAD(released));
}

int main(void) {
    CHECK(SDL_SetAppMetadata("Space", "1.0", "org.example.Space"));
    CHECK(SDL_SetAppMetadataProperty(SDL_PROP_APP_METADATA_TYPE_STRING, "game"));
    CHECK(SDL_SetHint(SDL_HINT_AUDIO_DEVICE_APP_ICON_NAME, "rocket"));
    CHECK(SDL_SetHint(SDL_HINT_AUDIO_DEVICE_STREAM_NAME, "Engine room"));
    CHECK(SDL_Init(SDL_INIT_AUDIO));
    SDL_AudioStream *stream = SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL, hold, NULL);
    CHECK(stream && SDL_ResumeAudioStreamDevice(stream));
    WAIT_UNTIL(LOAD(entered));

    /* The mixer thread holds the stream's lock, and the child has no such thread to let go of it. */
    int status;
    if (fork() == 0) {
        alarm(20);
        SDL_DestroyAudioStream(stream);
        SDL_Quit();
        exit(0);
    }
    CHECK(wait(&status) > 0 && status == 0);
    ADD(released, 1);

    CHECK(system("LC_ALL=C pactl list sink-inputs") == 0);
    SDL_Quit();
    return 0;
}
