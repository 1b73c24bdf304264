/* What a program may do with its own I/O streams, tags and process while a mixer plays on a device. */
#define _GNU_SOURCE
#include <SDL3/SDL.h>
#include <SDL3_mixer/SDL_mixer.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(x) ((x) ? (void)0 : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #x, SDL_GetError()), _exit(1)))
enum { FRAMES = 12000 };

/* The drop-in has this. */
extern bool AULOS_MIX_TrackFailed(MIX_Track *track) __attribute__((weak));

static const SDL_AudioSpec mono = { SDL_AUDIO_F32, 1, 48000 };
static float ramp[FRAMES];
static MIX_Mixer *mixer;
static SDL_Mutex *reader_lock;
static SDL_Semaphore *ended, *entered;
static SDL_AtomicInt fails;
static int frames_heard, wrong_frames, closes;
static char said[200];

static size_t SDLCALL own_read(void *inner, void *to, size_t bytes, SDL_IOStatus *status) {
    if (SDL_SetAtomicInt(&fails, 0)) return *status = SDL_IO_STATUS_ERROR, SDL_SetError("a bad sector"), 0;
    SDL_LockMutex(reader_lock);
    bytes = SDL_ReadIO(inner, to, bytes), *status = SDL_GetIOStatus(inner);
    SDL_UnlockMutex(reader_lock);
    return bytes;
}

static Sint64 SDLCALL own_seek(void *inner, Sint64 to, SDL_IOWhence whence) { return SDL_SeekIO(inner, to, whence); }

static void SDLCALL listen_to(void *user, MIX_Track *track, const SDL_AudioSpec *spec, float *pcm, int samples) {
    (void)user, (void)track, (void)spec;
    for (int i = 0; i < samples; i++) wrong_frames += pcm[i] != ramp[frames_heard++ % FRAMES];
}

static void SDLCALL note_end(void *user, MIX_Track *track) {
    (void)user, (void)track;
    SDL_strlcpy(said, SDL_GetError(), sizeof said);
    SDL_SignalSemaphore(ended);
}

static int frames_of_a_play(MIX_Track *track) {
    frames_heard = 0;
    CHECK(MIX_PlayTrack(track, 0) && SDL_WaitSemaphoreTimeout(ended, 20000) && wrong_frames == 0);
    return frames_heard;
}

static void own_stream(void) {
    SDL_IOStreamInterface calls;
    SDL_INIT_INTERFACE(&calls);
    calls.read = own_read, calls.seek = own_seek;
    SDL_IOStream *io = SDL_OpenIO(&calls, SDL_IOFromConstMem(ramp, sizeof ramp));
    MIX_Track *track = MIX_CreateTrack(mixer);
    CHECK(MIX_SetTrackRawCallback(track, listen_to, NULL) && MIX_SetTrackStoppedCallback(track, note_end, NULL));
    CHECK(MIX_SetTrackRawIOStream(track, io, &mono, false));
    CHECK(SDL_SeekIO(io, 0, SDL_IO_SEEK_SET) == 0 && frames_of_a_play(track) == FRAMES);

    CHECK(SDL_SeekIO(io, 0, SDL_IO_SEEK_SET) == 0 && MIX_SetTrackRawIOStream(track, io, &mono, false));
    SDL_SetAtomicInt(&fails, 1);
    CHECK(frames_of_a_play(track) < FRAMES && SDL_strstr(said, "a bad sector"));
    CHECK(SDL_ClearError() && AULOS_MIX_TrackFailed(track) && SDL_strstr(SDL_GetError(), "a bad sector"));
    CHECK(frames_of_a_play(track) == FRAMES && !AULOS_MIX_TrackFailed(track));

    SDL_LockMutex(reader_lock);
    MIX_DestroyTrack(track);
    SDL_UnlockMutex(reader_lock);
}

static bool SDLCALL own_close(void *inner) { return closes++, SDL_CloseIO(inner); }

/* Past a mixer's first few files, a stopped track keeps no decoder. Its file begins within the stream. */
static void many_files(void) {
    static float padded[7 + FRAMES];
    MIX_Track *tracks[200];
    SDL_IOStreamInterface calls;
    SDL_INIT_INTERFACE(&calls);
    calls.read = own_read, calls.seek = own_seek, calls.close = own_close;
    SDL_memcpy(padded + 7, ramp, sizeof ramp);
    const size_t before = mallinfo2().uordblks;
    SDL_IOStream *io = NULL;
    for (int i = 0; i < 200; i++) {
        io = SDL_OpenIO(&calls, SDL_IOFromConstMem(padded, sizeof padded));
        CHECK(SDL_SeekIO(io, 7 * sizeof(float), SDL_IO_SEEK_SET) > 0);
        CHECK((tracks[i] = MIX_CreateTrack(mixer)) && MIX_SetTrackRawIOStream(tracks[i], io, &mono, true));
    }
    CHECK(mallinfo2().uordblks < before + 200 * 30000 && closes == 0);

    MIX_Track *last = tracks[199];
    CHECK(MIX_SetTrackRawCallback(last, listen_to, NULL) && MIX_SetTrackStoppedCallback(last, note_end, NULL));
    CHECK(frames_of_a_play(last) == FRAMES && SDL_SeekIO(io, 0, SDL_IO_SEEK_SET) == 0 && frames_of_a_play(last) == FRAMES);
    frames_heard = 0;
    MIX_LockMixer(mixer), CHECK(MIX_PlayTrack(last, 0)), MIX_UnlockMixer(mixer);
    CHECK(SDL_WaitSemaphoreTimeout(ended, 20000) && frames_heard == FRAMES && wrong_frames == 0);
    for (int i = 0; i < 200; i++) MIX_DestroyTrack(tracks[i]);
    CHECK(closes == 200);
}

static void tags_are_bytes(void) {
    MIX_Track *track = MIX_CreateTrack(mixer);
    int count;
    CHECK(MIX_TagTrack(track, "caf\xe9") && MIX_TagTrack(track, "caf\xe8"));
    MIX_UntagTrack(track, "caf\xe9");
    char **tags = MIX_GetTrackTags(track, &count);
    CHECK(count == 1 && SDL_strcmp(tags[0], "caf\xe8") == 0);
    SDL_free(tags);
}

static void SDLCALL hang(void *user, MIX_Mixer *which, const SDL_AudioSpec *spec, float *pcm, int samples) {
    (void)user, (void)which, (void)spec, (void)pcm, (void)samples;
    SDL_SignalSemaphore(entered);
    SDL_LockMutex(reader_lock), SDL_UnlockMutex(reader_lock);
}

/* The child is made while the parent's mixer thread is in a callback, with the mixer locked. */
static void forked_child(void) {
    MIX_Track *track = MIX_CreateTrack(mixer);
    MIX_Group *group = MIX_CreateGroup(mixer);
    int status;
    CHECK(MIX_SetTrackRawIOStream(track, SDL_IOFromConstMem(ramp, sizeof ramp), &mono, true) && MIX_PlayTrack(track, 0));
    SDL_LockMutex(reader_lock);
    CHECK(MIX_SetPostMixCallback(mixer, hang, NULL) && SDL_WaitSemaphoreTimeout(entered, 20000));
    if (fork() == 0) {
        alarm(20);
        MIX_DestroyTrack(track), MIX_DestroyGroup(group), MIX_DestroyMixer(mixer), MIX_Quit(), SDL_Quit();
        exit(0);
    }
    CHECK(wait(&status) > 0 && status == 0);
    SDL_UnlockMutex(reader_lock);
}

int main(void) {
    for (int i = 0; i < FRAMES; i++) ramp[i] = (float)i / FRAMES;
    reader_lock = SDL_CreateMutex(), ended = SDL_CreateSemaphore(0), entered = SDL_CreateSemaphore(0);
    CHECK(MIX_Init() && (mixer = MIX_CreateMixerDevice(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, NULL)));
    own_stream();
    many_files();
    tags_are_bytes();
    forked_child();
    MIX_Quit();
    puts("ok");
    return 0;
}
