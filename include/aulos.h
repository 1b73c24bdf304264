/*
 * Aulos: audio for games. The names, values and signatures are SDL3's, with SDL_ spelt AULOS_ and
 * MIX_ spelt AULOS_MIX_. docs/c.md is the guide.
 *
 * These hold for every function:
 * - When it fails it changes nothing, and leaves the reason for AULOS_GetError on the same thread.
 * - A null pointer where one is needed, and a handle that was destroyed, are failures.
 * - A `const char *` that it returns is never the caller's to free. It lives as long as its owner,
 *   and after that until the next event pump or AULOS_Quit.
 * - It keeps no pointer that it was given, unless it says so.
 *
 * Constants and types come first. Then the functions: init, errors, specs, streams, whole sounds,
 * devices, events, decoders, the mixer, hints, I/O and properties. Last come the names of hints and
 * properties, and the macros for sample formats.
 *
 * This file is made from src/ffi by cbindgen: edit that, then run scripts/update-header.
 */

#ifndef AULOS_H
#define AULOS_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* On Windows, define AULOS_STATIC when you link the static library. */
#if defined(_WIN32) && !defined(AULOS_STATIC)
#define AULOS_API __declspec(dllimport)
#else
#define AULOS_API
#endif

/** Packs a version into the number that AULOS_GetVersion returns. */
#define AULOS_VERSIONNUM(major, minor, micro) ((major) * 1000000 + (minor) * 1000 + (micro))

/** The version of this header. */
#define AULOS_VERSION AULOS_VERSIONNUM(AULOS_MAJOR_VERSION, AULOS_MINOR_VERSION, AULOS_MICRO_VERSION)
#define AULOS_MAJOR_VERSION 0
#define AULOS_MINOR_VERSION 1
#define AULOS_MICRO_VERSION 0


/**
 * The bits of a format that hold its size in bits.
 */
#define AULOS_AUDIO_MASK_BITSIZE 255

/**
 * The bit of a format that marks floats.
 */
#define AULOS_AUDIO_MASK_FLOAT (1 << 8)

/**
 * The bit of a format that marks big-endian samples.
 */
#define AULOS_AUDIO_MASK_BIG_ENDIAN (1 << 12)

/**
 * The bit of a format that marks signed samples.
 */
#define AULOS_AUDIO_MASK_SIGNED (1 << 15)

/**
 * A length that cannot be known without decoding.
 */
#define AULOS_MIX_DURATION_UNKNOWN -1

/**
 * The length of a sound that loops for ever.
 */
#define AULOS_MIX_DURATION_INFINITE -2

/**
 * The version of SDL3_mixer whose functions these are, packed as `AULOS_VERSIONNUM` does.
 */
#define AULOS_MIX_VERSION 3002004

/**
 * A running duplex callback.
 */
typedef struct AULOS_AudioDuplex AULOS_AudioDuplex;

/**
 * A queue that takes sound in one spec and gives it back in another.
 */
typedef struct AULOS_AudioStream AULOS_AudioStream;

/**
 * Bytes that can be read or written: a file, memory or the application's callbacks.
 */
typedef struct AULOS_IOStream AULOS_IOStream;

/**
 * Sound in memory, which any number of tracks on any mixers can play at once.
 */
typedef struct AULOS_MIX_Audio AULOS_MIX_Audio;

/**
 * A sound file that is being decoded.
 */
typedef struct AULOS_MIX_AudioDecoder AULOS_MIX_AudioDecoder;

/**
 * Tracks that are added up by themselves first, so that a gain, effects or a callback can work on their sum.
 */
typedef struct AULOS_MIX_Group AULOS_MIX_Group;

/**
 * Adds tracks up, for a device or into memory.
 */
typedef struct AULOS_MIX_Mixer AULOS_MIX_Mixer;

/**
 * The player of a MOD, S3M, XM or IT file. It belongs to the decoder or the track that gave it.
 */
typedef struct AULOS_MIX_Module AULOS_MIX_Module;

/**
 * Plays one sound at a time, with a gain, pitch and place of its own.
 */
typedef struct AULOS_MIX_Track AULOS_MIX_Track;

/**
 * A fixed number of tracks, of which one is picked for each sound.
 */
typedef struct AULOS_MIX_VoicePool AULOS_MIX_VoicePool;

/**
 * A set of the `AULOS_INIT_*` flags.
 */
typedef uint32_t AULOS_InitFlags;

/**
 * How one sample is stored: one of the `AULOS_AUDIO_*` formats.
 */
typedef unsigned int AULOS_AudioFormat;

/**
 * A sample format, a channel count and a rate.
 */
typedef struct AULOS_AudioSpec {
    /**
     * How each sample is stored.
     */
    AULOS_AudioFormat format;
    /**
     * The samples in a frame, from 1 to 8.
     */
    int channels;
    /**
     * The frames in a second.
     */
    int freq;
} AULOS_AudioSpec;

/**
 * Names a group of properties. It is never 0, and never used again.
 */
typedef uint32_t AULOS_PropertiesID;

/**
 * How much processor time a stream spends on clean resampling.
 */
typedef unsigned int AULOS_ResampleQuality;

/**
 * Runs when a stream has finished with a buffer that it did not copy, on the thread that read,
 * cleared or destroyed the stream.
 */
typedef void (*AULOS_AudioStreamDataCompleteCallback)(void *userdata, const void *buf, int buflen);

/**
 * Runs before a read or after a put, on that thread, with the stream locked. It may call any
 * function of the stream.
 *
 * Before a read, `additional_amount` is the bytes of input that must be put to fill the read, and
 * `total_amount` is those that the read takes in all. After a put, both are the bytes of output
 * that the put made available.
 */
typedef void (*AULOS_AudioStreamCallback)(void *userdata,
                                          struct AULOS_AudioStream *stream,
                                          int additional_amount,
                                          int total_amount);

/**
 * Names a physical device or an open logical one. It is never 0, and never used again.
 */
typedef uint32_t AULOS_AudioDeviceID;

/**
 * May read and change one period of a logical device's sound: `buflen` bytes of floats.
 *
 * It runs on the mixer thread, after the device's gain. Both pointers last for the call.
 */
typedef void (*AULOS_AudioPostmixCallback)(void *userdata, const struct AULOS_AudioSpec *spec, float *buffer, int buflen);

/**
 * Fills one block to play, which starts out silent, or reads one that was recorded. It has the
 * signature of SDL2's audio callback.
 *
 * It runs on the mixer thread with the stream locked. The block is aligned for any sample type,
 * and lasts for the call.
 */
typedef void (*AULOS_AudioBlockCallback)(void *userdata, uint8_t *block, int bytes);

/**
 * Specs that a device can be opened at.
 */
typedef struct AULOS_AudioSpecRange {
    /**
     * The sample format.
     */
    AULOS_AudioFormat format;
    /**
     * The channel count.
     */
    int channels;
    /**
     * The lowest rate.
     */
    int min_freq;
    /**
     * The highest rate.
     */
    int max_freq;
} AULOS_AudioSpecRange;

/**
 * Gets `frames` recorded frames and fills as many to play, which start out silent. Both are
 * interleaved floats, and last for the call. It runs on the playback device's mixer thread.
 */
typedef void (*AULOS_AudioDuplexCallback)(void *userdata, const float *recorded, float *to_play, int frames);

/**
 * How a logical device is doing.
 */
typedef struct AULOS_AudioDeviceStatus {
    /**
     * How long a frame put now into an empty stream takes to be heard. When recording, how long
     * ago the last frame given to the streams was at the microphone.
     */
    uint64_t latency_ns;
    /**
     * The frames heard or recorded since it was opened. It runs on while it is paused or lost.
     */
    uint64_t clock_frames;
    /**
     * How often the physical device has lacked sound. The count goes on when this device moves.
     */
    uint64_t underruns;
    /**
     * How often the physical device has had to drop recorded sound, counted in the same way.
     */
    uint64_t overruns;
    /**
     * The physical device that it is on, or 0 while it only keeps time.
     */
    AULOS_AudioDeviceID physical;
    /**
     * The share of each period's time that the mixer thread needs. Near 1 it cannot keep up.
     */
    float load;
    /**
     * Whether the mixer thread was given real-time priority.
     */
    bool real_time;
    /**
     * Zero; room for later versions.
     */
    uint64_t reserved[4];
} AULOS_AudioDeviceStatus;

/**
 * What an event is about.
 */
typedef uint32_t AULOS_EventType;

/**
 * Something that has happened to a device.
 */
typedef struct AULOS_AudioDeviceEvent {
    /**
     * One of the `AULOS_EVENT_AUDIO_DEVICE_*` types.
     */
    AULOS_EventType type;
    /**
     * Zero.
     */
    uint32_t reserved;
    /**
     * When it was queued, in nanoseconds since audio was first started.
     */
    uint64_t timestamp;
    /**
     * The device.
     */
    AULOS_AudioDeviceID which;
    /**
     * Whether the device records.
     */
    bool recording;
    /**
     * Zero.
     */
    uint8_t padding1;
    /**
     * Zero.
     */
    uint8_t padding2;
    /**
     * Zero.
     */
    uint8_t padding3;
} AULOS_AudioDeviceEvent;

/**
 * A failure outside any call. Aulos recovers by itself where it can.
 */
typedef struct AULOS_AudioErrorEvent {
    /**
     * `AULOS_EVENT_AUDIO_ERROR`.
     */
    AULOS_EventType type;
    /**
     * Zero.
     */
    uint32_t reserved;
    /**
     * When it was queued, in nanoseconds since audio was first started.
     */
    uint64_t timestamp;
    /**
     * The physical device, or 0 for the sound system as a whole.
     */
    AULOS_AudioDeviceID which;
    /**
     * The cause. It lasts until the next event pump or quit.
     */
    const char *message;
} AULOS_AudioErrorEvent;

/**
 * Any event; `type` says which member holds it.
 */
typedef union AULOS_Event {
    /**
     * One of the `AULOS_EVENT_*` types. Ignore those that you do not know.
     */
    AULOS_EventType type;
    /**
     * For the `AULOS_EVENT_AUDIO_DEVICE_*` types.
     */
    struct AULOS_AudioDeviceEvent adevice;
    /**
     * For `AULOS_EVENT_AUDIO_ERROR`.
     */
    struct AULOS_AudioErrorEvent aerror;
    /**
     * Fixes the size.
     */
    uint8_t padding[128];
} AULOS_Event;

/**
 * A place where a decoder passed over part of its file.
 */
typedef struct AULOS_MIX_Damage {
    /**
     * Where it is in one pass of the sound, in frames at the file's own rate.
     */
    int64_t frame;
    /**
     * The silence that stands for the lost sound; 0 if none was lost, or its length is unknown.
     */
    int64_t silent_frames;
    /**
     * The bytes that could not be used; 0 if they are missing from the file.
     */
    int64_t skipped_bytes;
} AULOS_MIX_Damage;

/**
 * Where a song stands and how it is being played. Orders, patterns and rows count from 0.
 */
typedef struct AULOS_MIX_ModuleInfo {
    /**
     * How many orders the song has.
     */
    int num_orders;
    /**
     * How many channels the patterns have.
     */
    int num_channels;
    /**
     * The order being played.
     */
    int order;
    /**
     * The pattern that the order names.
     */
    int pattern;
    /**
     * The row being played.
     */
    int row;
    /**
     * The ticks in a row.
     */
    int speed;
    /**
     * The beats in a minute.
     */
    int tempo;
    /**
     * The factor that scales the song.
     */
    float volume;
    /**
     * Whether the song starts again when it ends or jumps back.
     */
    bool looping;
} AULOS_MIX_ModuleInfo;

/**
 * Where a seek counts from.
 */
typedef unsigned int AULOS_IOWhence;

/**
 * Why the last read or write of an I/O stream came up short.
 */
typedef unsigned int AULOS_IOStatus;

/**
 * The callbacks behind an I/O stream. Any may be null. They run on the thread that uses the
 * stream, one at a time, and one that fails may say why with `AULOS_SetError`.
 */
typedef struct AULOS_IOStreamInterface {
    /**
     * The size of this struct, as `AULOS_INIT_INTERFACE` sets it.
     */
    uint32_t version;
    /**
     * Returns the size in bytes, or -1.
     */
    int64_t (*size)(void *userdata);
    /**
     * Moves the position and returns the new one, or -1.
     */
    int64_t (*seek)(void *userdata, int64_t offset, AULOS_IOWhence whence);
    /**
     * Reads up to `size` bytes and returns how many. With 0 it sets `*status`, unless at the end.
     */
    size_t (*read)(void *userdata, void *ptr, size_t size, AULOS_IOStatus *status);
    /**
     * Writes up to `size` bytes and returns how many. With 0 it sets `*status`.
     */
    size_t (*write)(void *userdata, const void *ptr, size_t size, AULOS_IOStatus *status);
    /**
     * Writes out what it has buffered, and returns whether that worked.
     */
    bool (*flush)(void *userdata, AULOS_IOStatus *status);
    /**
     * Frees `userdata`, and returns whether all was written.
     */
    bool (*close)(void *userdata);
} AULOS_IOStreamInterface;

/**
 * An application's decoder. The callbacks of one open file run one at a time, on any thread, and
 * one that fails may say why with `AULOS_SetError`. Only `seek` and `close` may be null.
 */
typedef struct AULOS_MIX_AudioDecoderInterface {
    /**
     * The size of this struct, as `AULOS_INIT_INTERFACE` sets it.
     */
    uint32_t version;
    /**
     * Returns whether a file is of this format, from its first bytes (4096 if it has that many) and
     * its extension, which is in lower case and may be "".
     */
    bool (*detect)(void *userdata, const uint8_t *head, size_t len, const char *extension);
    /**
     * Sets `*spec` and any `AULOS_MIX_PROP_METADATA_*` in `metadata`, and returns the file's state,
     * or null on failure. Until `close` has returned, the file's bytes come from the `size`, `seek`
     * and `read` of `source`, given `source_userdata`; `AULOS_OpenIO` makes an I/O stream of the two.
     */
    void *(*open)(void *userdata,
                  const struct AULOS_IOStreamInterface *source,
                  void *source_userdata,
                  struct AULOS_AudioSpec *spec,
                  AULOS_PropertiesID metadata);
    /**
     * Stores whole frames and returns how many bytes that was: 0 at the end, and -1 on failure.
     */
    int (*decode)(void *state, void *buffer, int buflen);
    /**
     * Moves to `frame` or to any frame before it, and returns where that is, or -1 on failure.
     */
    int64_t (*seek)(void *state, int64_t frame);
    /**
     * Frees the state.
     */
    void (*close)(void *state);
} AULOS_MIX_AudioDecoderInterface;

/**
 * Runs when a track ends or is stopped, on the thread that did it, with the mixer locked.
 */
typedef void (*AULOS_MIX_TrackStoppedCallback)(void *userdata, struct AULOS_MIX_Track *track);

/**
 * May read and change `samples` floats of a track. It runs on the thread that mixes, with the mixer locked.
 */
typedef void (*AULOS_MIX_TrackMixCallback)(void *userdata,
                                           struct AULOS_MIX_Track *track,
                                           const struct AULOS_AudioSpec *spec,
                                           float *pcm,
                                           int samples);

/**
 * The same for the sum of a group's tracks.
 */
typedef void (*AULOS_MIX_GroupMixCallback)(void *userdata,
                                           struct AULOS_MIX_Group *group,
                                           const struct AULOS_AudioSpec *spec,
                                           float *pcm,
                                           int samples);

/**
 * The same for the sum of all tracks.
 */
typedef void (*AULOS_MIX_PostMixCallback)(void *userdata,
                                          struct AULOS_MIX_Mixer *mixer,
                                          const struct AULOS_AudioSpec *spec,
                                          float *pcm,
                                          int samples);

/**
 * Names an effect. It is never 0, and never used again on the same mixer.
 */
typedef uint64_t AULOS_MIX_EffectID;

/**
 * Runs once, after the last call of an effect, with the mixer locked. It may free `userdata`.
 */
typedef void (*AULOS_MIX_EffectDoneCallback)(void *userdata);

/**
 * The settings of the limiter, which turns the output down just enough that it never clips.
 */
typedef struct AULOS_MIX_Limiter {
    /**
     * The largest sample that it lets through: above 0, and at most 1. 0.98 suits most games.
     */
    float ceiling;
    /**
     * How early it starts to turn down, and so how much it delays the sound: 0 to 100. Try 5.
     */
    float look_ahead_ms;
    /**
     * The time in which it comes 63% of the way back up. Try 100.
     */
    float release_ms;
} AULOS_MIX_Limiter;

/**
 * How loud each channel was between two readings of a meter. Full scale is 1.
 */
typedef struct AULOS_MIX_Levels {
    /**
     * How many entries of each array are in use. The others are 0.
     */
    int channels;
    /**
     * The size of each channel's largest sample.
     */
    float peak[8];
    /**
     * The root of each channel's mean square.
     */
    float rms[8];
} AULOS_MIX_Levels;

/**
 * Which voice a full pool takes for a new sound.
 */
typedef unsigned int AULOS_MIX_Steal;

/**
 * The gains of a track that is placed in stereo.
 */
typedef struct AULOS_MIX_StereoGains {
    /**
     * The left channel's gain.
     */
    float left;
    /**
     * The right channel's gain.
     */
    float right;
} AULOS_MIX_StereoGains;

/**
 * A point around the listener, who is at the origin.
 */
typedef struct AULOS_MIX_Point3D {
    /**
     * To the right.
     */
    float x;
    /**
     * Upwards.
     */
    float y;
    /**
     * Backwards.
     */
    float z;
} AULOS_MIX_Point3D;

/**
 * Which built-in effect some settings are for.
 */
typedef unsigned int AULOS_MIX_EffectKind;

/**
 * The settings of a reverb. The default is the preset "hall".
 */
typedef struct AULOS_MIX_Reverb {
    /**
     * `AULOS_MIX_EFFECT_REVERB`.
     */
    AULOS_MIX_EffectKind kind;
    /**
     * The time in which low and middle frequencies fall by 60 dB: 100 to 30000.
     */
    float decay_ms;
    /**
     * A further wait before the first reflection: 0 to 250.
     */
    float pre_delay_ms;
    /**
     * How far apart the reflections are: from 0, a cupboard, to 1, a stadium.
     */
    float size;
    /**
     * How much sooner the treble dies: 0 to 1.
     */
    float damping;
    /**
     * The gain of the reverberation: 0 to 4. At 1 it is about as loud as the sound.
     */
    float wet;
    /**
     * The gain of the sound itself: 0 to 4. Presets have 1; a group that is only sent to wants 0.
     */
    float dry;
} AULOS_MIX_Reverb;

/**
 * The shape of an equalizer's band.
 */
typedef unsigned int AULOS_MIX_BandKind;

/**
 * One filter of an equalizer.
 */
typedef struct AULOS_MIX_Band {
    /**
     * Its shape.
     */
    AULOS_MIX_BandKind kind;
    /**
     * Its corner or centre: 10 to 100000. One above 49% of the rate acts as that.
     */
    float hz;
    /**
     * From -48 to 24. A high-pass or a low-pass ignores it.
     */
    float gain_db;
    /**
     * How narrow a peak is, or how sharp a corner: 0.1 to 40. A corner overshoots above 0.707.
     */
    float q;
} AULOS_MIX_Band;

/**
 * The settings of an equalizer. The default has no bands.
 */
typedef struct AULOS_MIX_Equalizer {
    /**
     * `AULOS_MIX_EFFECT_EQUALIZER`.
     */
    AULOS_MIX_EffectKind kind;
    /**
     * How many bands are in use: 0 to 8.
     */
    int num_bands;
    /**
     * The sound passes them one after another.
     */
    struct AULOS_MIX_Band bands[8];
} AULOS_MIX_Equalizer;

/**
 * The settings of a delay.
 */
typedef struct AULOS_MIX_Delay {
    /**
     * `AULOS_MIX_EFFECT_DELAY`.
     */
    AULOS_MIX_EffectKind kind;
    /**
     * The time from one echo to the next: 1 to 2000, and 250 by default.
     */
    float time_ms;
    /**
     * Each echo's gain over the one before: 0 to 0.99, and 0.35 by default.
     */
    float feedback;
    /**
     * The first echo's gain: 0 to 4, and 0.5 by default.
     */
    float wet;
    /**
     * The gain of the sound itself: 0 to 4, and 1 by default.
     */
    float dry;
} AULOS_MIX_Delay;

/**
 * The settings of a compressor. Levels are those of peaks, and 0 dB is full scale.
 */
typedef struct AULOS_MIX_Compressor {
    /**
     * `AULOS_MIX_EFFECT_COMPRESSOR`.
     */
    AULOS_MIX_EffectKind kind;
    /**
     * The level above which it turns down: -100 to 24, and -18 by default.
     */
    float threshold_db;
    /**
     * The decibels above the threshold that become one: from 1 up to infinity, and 4 by default.
     */
    float ratio;
    /**
     * The width of the bend around the threshold: 0 to 48, and 6 by default.
     */
    float knee_db;
    /**
     * The most that it turns down: 0 to 120, which is the default.
     */
    float range_db;
    /**
     * A gain that is applied afterwards: -48 to 48, and 0 by default.
     */
    float makeup_db;
    /**
     * The time in which it goes 63% of the way down: 0 to 10000, and 10 by default.
     */
    float attack_ms;
    /**
     * The time in which it comes 63% of the way back: 1 to 30000, and 150 by default.
     */
    float release_ms;
} AULOS_MIX_Compressor;

/**
 * The settings of any built-in effect. Fill it with `AULOS_MIX_InitEffect` or `AULOS_MIX_InitReverb`,
 * and then change what should differ.
 */
typedef union AULOS_MIX_Effect {
    /**
     * Says which of the others is in use.
     */
    AULOS_MIX_EffectKind kind;
    /**
     * For `AULOS_MIX_EFFECT_REVERB`.
     */
    struct AULOS_MIX_Reverb reverb;
    /**
     * For `AULOS_MIX_EFFECT_EQUALIZER`.
     */
    struct AULOS_MIX_Equalizer equalizer;
    /**
     * For `AULOS_MIX_EFFECT_DELAY`.
     */
    struct AULOS_MIX_Delay delay;
    /**
     * For `AULOS_MIX_EFFECT_COMPRESSOR`.
     */
    struct AULOS_MIX_Compressor compressor;
    /**
     * Room for later settings. What is not in use must be 0.
     */
    uint32_t reserved[64];
} AULOS_MIX_Effect;

/**
 * The one who hears the tracks that have a 3D position. Fill it with `AULOS_MIX_InitListener`, and
 * then change what should differ.
 */
typedef struct AULOS_MIX_Listener {
    /**
     * Where it is; the origin by default.
     */
    struct AULOS_MIX_Point3D position;
    /**
     * In units a second. It gives a Doppler shift, and does not move the listener.
     */
    struct AULOS_MIX_Point3D velocity;
    /**
     * The way it faces, of any length but 0. The default is -z.
     */
    struct AULOS_MIX_Point3D forward;
    /**
     * The way to the top of its head, which cannot be parallel to `forward`. The default is y.
     */
    struct AULOS_MIX_Point3D up;
    /**
     * In units a second, and above 0. The default is 343.3.
     */
    float speed_of_sound;
    /**
     * Scales all velocities. The default is 1, and 0 turns the Doppler shift off.
     */
    float doppler_factor;
    /**
     * The length of a unit, for air absorption. It is above 0, and 1 by default.
     */
    float meters_per_unit;
    /**
     * The time in which a change to it or a track is nine tenths heard: 0 to 1000, and 30 by default.
     */
    float smoothing_ms;
    /**
     * Room for later settings, which must be 0.
     */
    uint32_t reserved[8];
} AULOS_MIX_Listener;

/**
 * How a track's gain falls with its distance `d`, which is first kept from `min` to `max`.
 */
typedef unsigned int AULOS_MIX_DistanceModel;

/**
 * How a track's sound reaches the listener. Fill it with `AULOS_MIX_InitEmitter`, and then change
 * what should differ.
 */
typedef struct AULOS_MIX_Emitter {
    /**
     * The curve between the two distances.
     */
    AULOS_MIX_DistanceModel distance_model;
    /**
     * Within this distance the gain is 1. It is above 0, and 1 by default.
     */
    float min_distance;
    /**
     * Beyond this the gain falls no further. It is at least `min_distance`, and `FLT_MAX` by default.
     */
    float max_distance;
    /**
     * How fast the gain falls. The default is 1, and at 0 it does not fall.
     */
    float rolloff;
    /**
     * The whole width of the cone around the track's direction within which the gain is 1; 360 by default.
     */
    float cone_inner_degrees;
    /**
     * The same for the cone outside which the gain is `cone_outer_gain`: from the inner width to 360.
     */
    float cone_outer_degrees;
    /**
     * From 0, the default, to 1.
     */
    float cone_outer_gain;
    /**
     * From 0, the default, to 10. Ordinary air is 1.
     */
    float air_absorption;
    /**
     * Whether the track's position, velocity and direction are relative to the listener, not the world.
     */
    bool relative;
    /**
     * Room for later settings, which must be 0.
     */
    uint32_t reserved[7];
} AULOS_MIX_Emitter;

/**
 * How firmly a hint is set.
 */
typedef unsigned int AULOS_HintPriority;

/**
 * Frees a pointer property, on the thread that replaces, clears or destroys it.
 */
typedef void (*AULOS_CleanupPropertyCallback)(void *userdata, void *value);

/**
 * The type that a property was set with.
 */
typedef unsigned int AULOS_PropertyType;

/**
 * Gets the name of one property, which lasts for the call. The group is locked meanwhile.
 */
typedef void (*AULOS_EnumeratePropertiesCallback)(void *userdata, AULOS_PropertiesID props, const char *name);

/**
 * Drivers and devices. It implies events.
 */
#define AULOS_INIT_AUDIO 16

/**
 * The event queue. It is accepted and counted for SDL's sake: the queue needs no starting.
 */
#define AULOS_INIT_EVENTS 16384

/**
 * No format.
 */
#define AULOS_AUDIO_UNKNOWN 0

/**
 * Unsigned 8 bits; silence is 0x80.
 */
#define AULOS_AUDIO_U8 8

/**
 * Signed 8 bits.
 */
#define AULOS_AUDIO_S8 32776

/**
 * Signed 16 bits, little-endian.
 */
#define AULOS_AUDIO_S16LE 32784

/**
 * Signed 16 bits, big-endian.
 */
#define AULOS_AUDIO_S16BE 36880

/**
 * Signed 24 bits packed in three bytes, little-endian. SDL does not have it.
 */
#define AULOS_AUDIO_S24LE 32792

/**
 * Signed 24 bits packed in three bytes, big-endian. SDL does not have it.
 */
#define AULOS_AUDIO_S24BE 36888

/**
 * Signed 32 bits, little-endian.
 */
#define AULOS_AUDIO_S32LE 32800

/**
 * Signed 32 bits, big-endian.
 */
#define AULOS_AUDIO_S32BE 36896

/**
 * 32-bit float, little-endian.
 */
#define AULOS_AUDIO_F32LE 33056

/**
 * 32-bit float, big-endian.
 */
#define AULOS_AUDIO_F32BE 37152

/**
 * No quality: what a failed query returns.
 */
#define AULOS_RESAMPLE_INVALID 0

/**
 * SDL3's sound, without anti-aliasing, at a lower cost.
 */
#define AULOS_RESAMPLE_FAST 1

/**
 * The default. Noise and aliasing stay below -96 dB.
 */
#define AULOS_RESAMPLE_GOOD 2

/**
 * Noise and aliasing stay below -125 dB.
 */
#define AULOS_RESAMPLE_BEST 3

/**
 * Whichever playback device is the system's default. A device opened as this follows it.
 */
#define AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK 4294967295

/**
 * Whichever recording device is the system's default. A device opened as this follows it.
 */
#define AULOS_AUDIO_DEVICE_DEFAULT_RECORDING 4294967294

/**
 * A physical device has appeared, or was there at init.
 */
#define AULOS_EVENT_AUDIO_DEVICE_ADDED 4352

/**
 * A physical device has gone, or a logical one has lost the device that it was opened on.
 */
#define AULOS_EVENT_AUDIO_DEVICE_REMOVED 4353

/**
 * A physical or logical device has a new spec or period. Bound streams adapt by themselves.
 */
#define AULOS_EVENT_AUDIO_DEVICE_FORMAT_CHANGED 4354

/**
 * This physical device has become the default of its direction. SDL does not have this event.
 */
#define AULOS_EVENT_AUDIO_DEVICE_DEFAULT_CHANGED 4480

/**
 * This physical device's system volume or mute has changed. SDL does not have this event.
 */
#define AULOS_EVENT_AUDIO_DEVICE_VOLUME_CHANGED 4481

/**
 * Something failed outside any call; see `aerror`. SDL does not have this event.
 */
#define AULOS_EVENT_AUDIO_ERROR 4482

/**
 * None: the new sound is not played, as in classic SDL_mixer.
 */
#define AULOS_MIX_STEAL_NEVER 0

/**
 * The one that was started first.
 */
#define AULOS_MIX_STEAL_OLDEST 1

/**
 * The oldest of those with the lowest priority, unless even that is above the new sound's.
 */
#define AULOS_MIX_STEAL_LEAST_IMPORTANT 2

/**
 * The sound of a room.
 */
#define AULOS_MIX_EFFECT_REVERB 1

/**
 * Filters, one after another.
 */
#define AULOS_MIX_EFFECT_EQUALIZER 2

/**
 * Echoes.
 */
#define AULOS_MIX_EFFECT_DELAY 3

/**
 * Turns the sound down while it, or another group, is loud.
 */
#define AULOS_MIX_EFFECT_COMPRESSOR 4

/**
 * Takes away what is below the frequency, by 12 dB an octave.
 */
#define AULOS_MIX_BAND_HIGH_PASS 1

/**
 * Takes away what is above the frequency, by 12 dB an octave.
 */
#define AULOS_MIX_BAND_LOW_PASS 2

/**
 * Applies the gain below the frequency.
 */
#define AULOS_MIX_BAND_LOW_SHELF 3

/**
 * Applies the gain above the frequency.
 */
#define AULOS_MIX_BAND_HIGH_SHELF 4

/**
 * Applies the gain around the frequency.
 */
#define AULOS_MIX_BAND_PEAK 5

/**
 * min / (min + rolloff * (d - min)), the default.
 */
#define AULOS_MIX_DISTANCE_INVERSE 0

/**
 * 1 - rolloff * (d - min) / (max - min), and no less than 0.
 */
#define AULOS_MIX_DISTANCE_LINEAR 1

/**
 * d / min, to the power of -rolloff.
 */
#define AULOS_MIX_DISTANCE_EXPONENTIAL 2

/**
 * Gives way to the environment and to every other setting.
 */
#define AULOS_HINT_DEFAULT 0

/**
 * Gives way to the environment.
 */
#define AULOS_HINT_NORMAL 1

/**
 * Gives way to nothing.
 */
#define AULOS_HINT_OVERRIDE 2

/**
 * It did not.
 */
#define AULOS_IO_STATUS_READY 0

/**
 * It failed.
 */
#define AULOS_IO_STATUS_ERROR 1

/**
 * There is nothing more to read.
 */
#define AULOS_IO_STATUS_EOF 2

/**
 * It would have had to wait.
 */
#define AULOS_IO_STATUS_NOT_READY 3

/**
 * The stream cannot be written.
 */
#define AULOS_IO_STATUS_READONLY 4

/**
 * The stream cannot be read.
 */
#define AULOS_IO_STATUS_WRITEONLY 5

/**
 * From the start.
 */
#define AULOS_IO_SEEK_SET 0

/**
 * From the present position.
 */
#define AULOS_IO_SEEK_CUR 1

/**
 * From the end.
 */
#define AULOS_IO_SEEK_END 2

/**
 * There is no such property.
 */
#define AULOS_PROPERTY_TYPE_INVALID 0

/**
 * A pointer.
 */
#define AULOS_PROPERTY_TYPE_POINTER 1

/**
 * A string.
 */
#define AULOS_PROPERTY_TYPE_STRING 2

/**
 * A signed 64-bit integer.
 */
#define AULOS_PROPERTY_TYPE_NUMBER 3

/**
 * A float.
 */
#define AULOS_PROPERTY_TYPE_FLOAT 4

/**
 * A boolean.
 */
#define AULOS_PROPERTY_TYPE_BOOLEAN 5

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Starts subsystems, or counts one more user of those that run. Audio reads its hints, picks a
 * driver and queues an added event for each device.
 *
 * Returns false if no driver works, and the error says why each failed. Any thread may call it,
 * but not from an audio callback.
 */
AULOS_API bool AULOS_Init(AULOS_InitFlags flags);

/**
 * The same as `AULOS_Init`: it returns false if no driver works. Any thread may call it, but not
 * from an audio callback.
 */
AULOS_API bool AULOS_InitSubSystem(AULOS_InitFlags flags);

/**
 * Undoes one init of each subsystem in `flags`. One that is not running is ignored.
 *
 * When audio stops, every device is closed, and the streams that were made while it ran are
 * destroyed. Any thread may call it, but not from an audio callback.
 */
AULOS_API void AULOS_QuitSubSystem(AULOS_InitFlags flags);

/**
 * Returns those of `flags` that are running; 0 asks about all. Any thread may call it.
 */
AULOS_API AULOS_InitFlags AULOS_WasInit(AULOS_InitFlags flags);

/**
 * Stops everything however often it was started, resets the hints, destroys all properties and
 * frees the strings that calls have returned. Aulos can be started again.
 *
 * Any thread may call it, also with nothing running and from `atexit`, but not from an audio callback.
 */
AULOS_API void AULOS_Quit(void);

/**
 * Returns the library's version as `AULOS_VERSIONNUM` packs it. Any thread may call it.
 */
AULOS_API int AULOS_GetVersion(void);

/**
 * Returns the library's name and version, such as "Aulos 1.2.3", in a string that never goes
 * away. Any thread may call it.
 */
AULOS_API const char *AULOS_GetRevision(void);

/**
 * Returns why the last call that failed on this thread did so, or "" if none has.
 *
 * A call that succeeds leaves it alone. The text belongs to the thread, and lasts until its next
 * error. Any thread may call it, and it cannot fail.
 */
AULOS_API const char *AULOS_GetError(void);

/**
 * Empties this thread's error, and returns true. Any thread may call it.
 */
AULOS_API bool AULOS_ClearError(void);

/**
 * Makes a copy of `text` this thread's error, for example to say why an I/O callback failed.
 *
 * It always returns false, so that a function can end with it. Any thread may call it.
 */
AULOS_API bool AULOS_SetErrorText(const char *text);

/**
 * Allocates memory that Aulos can take over and free, as a `free_when_done` argument asks it to.
 *
 * Otherwise the caller frees it with `AULOS_free`. Returns null if it cannot be had. Any thread may call it.
 */
AULOS_API void *AULOS_malloc(size_t size);

/**
 * Frees memory that Aulos gave to the caller. Null is ignored. Any thread may call it.
 */
AULOS_API void AULOS_free(void *mem);

/**
 * Returns the name of a format's constant, or "AULOS_AUDIO_UNKNOWN", in a string that never goes
 * away. Any thread may call it.
 */
AULOS_API const char *AULOS_GetAudioFormatName(AULOS_AudioFormat format);

/**
 * Returns the byte that fills a buffer with silence: 0x80 for `AULOS_AUDIO_U8`, and otherwise 0.
 * Any thread may call it.
 */
AULOS_API int AULOS_GetSilenceValueForFormat(AULOS_AudioFormat format);

/**
 * Makes a stream. Either spec may be null, and set later or by binding. It needs no init.
 *
 * The caller destroys it with `AULOS_DestroyAudioStream`. One that is made while audio is
 * initialised is also destroyed when audio quits. Returns null if a spec is invalid. Any thread
 * may call it.
 */
AULOS_API
struct AULOS_AudioStream *AULOS_CreateAudioStream(const struct AULOS_AudioSpec *src_spec,
                                                  const struct AULOS_AudioSpec *dst_spec);

/**
 * Unbinds and frees a stream, with its sound and properties, and closes the device that
 * `AULOS_OpenAudioDeviceStream` opened for it.
 *
 * Null is ignored, and a stream that is already destroyed only sets the error. Any thread may call
 * it, also in the stream's own callback or under its lock. From elsewhere it waits for a running
 * callback, and none runs afterwards.
 */
AULOS_API void AULOS_DestroyAudioStream(struct AULOS_AudioStream *stream);

/**
 * Returns the stream's properties, which the stream owns, or 0 on failure. Any thread may call it.
 */
AULOS_API AULOS_PropertiesID AULOS_GetAudioStreamProperties(struct AULOS_AudioStream *stream);

/**
 * Takes the lock that is held around the stream's callbacks. The same thread may take it again.
 *
 * A real device plays on without a stream that stays locked for too long. Returns false if the
 * stream is invalid. Any thread may call it, and the same thread must unlock.
 */
AULOS_API bool AULOS_LockAudioStream(struct AULOS_AudioStream *stream);

/**
 * Undoes one `AULOS_LockAudioStream`. Returns false unless this thread made that call.
 */
AULOS_API bool AULOS_UnlockAudioStream(struct AULOS_AudioStream *stream);

/**
 * Gives the specs of the stream's input and output. Either pointer may be null.
 *
 * Returns false if a spec that was asked for is unset; that one is zeroed. Any thread may call it.
 */
AULOS_API
bool AULOS_GetAudioStreamFormat(struct AULOS_AudioStream *stream,
                                struct AULOS_AudioSpec *src_spec,
                                struct AULOS_AudioSpec *dst_spec);

/**
 * Sets the specs of later puts and reads. A null spec is left as it is, and so is the end that is
 * bound to a device. Queued sound stays in the spec that it came in.
 *
 * Returns false if a spec is invalid. Any thread may call it.
 */
AULOS_API
bool AULOS_SetAudioStreamFormat(struct AULOS_AudioStream *stream,
                                const struct AULOS_AudioSpec *src_spec,
                                const struct AULOS_AudioSpec *dst_spec);

/**
 * Returns how many times faster than its own rate the input is played, or 0 on failure. Any thread
 * may call it.
 */
AULOS_API float AULOS_GetAudioStreamFrequencyRatio(struct AULOS_AudioStream *stream);

/**
 * Changes speed and pitch together, also for sound that is queued; 2.0 is an octave up.
 *
 * Returns false outside 0.01 to 100. Any thread may call it.
 */
AULOS_API bool AULOS_SetAudioStreamFrequencyRatio(struct AULOS_AudioStream *stream, float ratio);

/**
 * Returns the factor by which the stream scales its output, or -1 on failure. Any thread may call it.
 */
AULOS_API float AULOS_GetAudioStreamGain(struct AULOS_AudioStream *stream);

/**
 * Sets the factor by which the stream scales its output; 1.0 leaves it unchanged.
 *
 * Returns false if `gain` is negative or not finite. Any thread may call it.
 */
AULOS_API bool AULOS_SetAudioStreamGain(struct AULOS_AudioStream *stream, float gain);

/**
 * Returns the input's channel map, which the caller frees with `AULOS_free`.
 *
 * Returns null if there is no map, and on failure. `count`, unless null, gets the input's channel
 * count. Any thread may call it.
 */
AULOS_API int *AULOS_GetAudioStreamInputChannelMap(struct AULOS_AudioStream *stream, int *count);

/**
 * Returns the output's channel map, which the caller frees with `AULOS_free`.
 *
 * Returns null if there is no map, and on failure. `count`, unless null, gets the output's channel
 * count. Any thread may call it.
 */
AULOS_API int *AULOS_GetAudioStreamOutputChannelMap(struct AULOS_AudioStream *stream, int *count);

/**
 * Reorders the channels of later puts: channel `i` is taken from channel `chmap[i]`, or is silent
 * where that is -1. The map is copied, and null removes it.
 *
 * Returns false unless `count` is the input's channel count and each entry is in range. Any thread
 * may call it.
 */
AULOS_API bool AULOS_SetAudioStreamInputChannelMap(struct AULOS_AudioStream *stream, const int *chmap, int count);

/**
 * Reorders the channels of later reads, as `AULOS_SetAudioStreamInputChannelMap` does for puts.
 *
 * Returns false unless `count` is the output's channel count and each entry is in range. Any
 * thread may call it.
 */
AULOS_API bool AULOS_SetAudioStreamOutputChannelMap(struct AULOS_AudioStream *stream, const int *chmap, int count);

/**
 * Replaces SDL's mixing levels with a row for each output channel, holding a level for each input
 * channel. The levels are copied, and null brings SDL's back. SDL does not have this function.
 *
 * They apply only to sound with the present channel counts. Returns false if a spec is unset,
 * `count` is not the product of the channel counts, or a level is not finite. Any thread may call it.
 */
AULOS_API bool AULOS_SetAudioStreamRemixMatrix(struct AULOS_AudioStream *stream, const float *levels, int count);

/**
 * Returns the stream's resampling quality, or `AULOS_RESAMPLE_INVALID` on failure. SDL does not
 * have this function. Any thread may call it.
 */
AULOS_API AULOS_ResampleQuality AULOS_GetAudioStreamQuality(struct AULOS_AudioStream *stream);

/**
 * Sets the resampling quality of later reads. SDL does not have this function.
 *
 * Returns false if `quality` is none of the three. Any thread may call it.
 */
AULOS_API bool AULOS_SetAudioStreamQuality(struct AULOS_AudioStream *stream, AULOS_ResampleQuality quality);

/**
 * Queues a copy of `len` bytes in the input spec.
 *
 * Returns false if they end in a partial frame, a spec is unset, or memory runs out. Any thread may
 * call it.
 */
AULOS_API bool AULOS_PutAudioStreamData(struct AULOS_AudioStream *stream, const void *buf, int len);

/**
 * Queues `len` bytes without copying them. They stay the caller's, and must not change until
 * `callback` has run; without a callback, until they have been read or cleared.
 *
 * Returns false as `AULOS_PutAudioStreamData` does, and then the callback never runs. Any thread
 * may call it.
 */
AULOS_API
bool AULOS_PutAudioStreamDataNoCopy(struct AULOS_AudioStream *stream,
                                    const void *buf,
                                    int len,
                                    AULOS_AudioStreamDataCompleteCallback callback,
                                    void *userdata);

/**
 * Queues a copy of `num_samples` frames, from one array for each channel.
 *
 * `num_channels` counts the arrays; -1 means as many as the input has channels. A channel whose
 * array is null or missing is silent, and extra arrays are ignored. Returns false if a spec is
 * unset or memory runs out. Any thread may call it.
 */
AULOS_API
bool AULOS_PutAudioStreamPlanarData(struct AULOS_AudioStream *stream,
                                    const void *const *channel_buffers,
                                    int num_channels,
                                    int num_samples);

/**
 * Reads as many whole frames in the output spec as are available and fit in `len` bytes.
 *
 * Returns the bytes read, or -1 if a spec is unset or an argument is invalid. Any thread may call it.
 */
AULOS_API int AULOS_GetAudioStreamData(struct AULOS_AudioStream *stream, void *buf, int len);

/**
 * Returns exactly the bytes that a read would give now, up to what an `int` holds.
 *
 * A resampling stream holds back its last few frames until more come or it is flushed. Returns -1
 * if the stream is invalid, and 0 with an error if a spec is unset. Any thread may call it.
 */
AULOS_API int AULOS_GetAudioStreamAvailable(struct AULOS_AudioStream *stream);

/**
 * Returns the bytes that were put and have not been read, up to what an `int` holds, or -1 on
 * failure. Any thread may call it.
 */
AULOS_API int AULOS_GetAudioStreamQueued(struct AULOS_AudioStream *stream);

/**
 * Marks the end of a sound, so that all of it can be read. What is put next starts afresh.
 *
 * Returns false if the stream is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_FlushAudioStream(struct AULOS_AudioStream *stream);

/**
 * Drops all queued sound. Returns false if the stream is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_ClearAudioStream(struct AULOS_AudioStream *stream);

/**
 * Sets a callback that runs before each read and may put what the read lacks. Null removes it.
 *
 * Returns false if the stream is invalid. Any thread may call it; it waits for a callback that is
 * running on another.
 */
AULOS_API
bool AULOS_SetAudioStreamGetCallback(struct AULOS_AudioStream *stream,
                                     AULOS_AudioStreamCallback callback,
                                     void *userdata);

/**
 * Sets a callback that runs after each put and may read what came. Null removes it.
 *
 * Returns false if the stream is invalid. Any thread may call it; it waits for a callback that is
 * running on another.
 */
AULOS_API
bool AULOS_SetAudioStreamPutCallback(struct AULOS_AudioStream *stream,
                                     AULOS_AudioStreamCallback callback,
                                     void *userdata);

/**
 * Loads the WAV file that begins at the position of `src`, and closes `src` if `closeio` is true,
 * also when it fails.
 *
 * The caller frees `*audio_buf` with `AULOS_free`; `*audio_len` is in bytes. Returns false, with
 * all three results zeroed, if the file is broken, unsupported or over 4 GiB when decoded. Any
 * thread may call it.
 */
AULOS_API
bool AULOS_LoadWAV_IO(struct AULOS_IOStream *src,
                      bool closeio,
                      struct AULOS_AudioSpec *spec,
                      uint8_t **audio_buf,
                      uint32_t *audio_len);

/**
 * `AULOS_LoadWAV_IO` for the file at `path`: the caller frees `*audio_buf` with `AULOS_free`.
 *
 * Returns false if the file cannot be opened or loaded. Any thread may call it.
 */
AULOS_API bool AULOS_LoadWAV(const char *path, struct AULOS_AudioSpec *spec, uint8_t **audio_buf, uint32_t *audio_len);

/**
 * Adds `len` bytes of `src`, scaled by `volume`, to `dst`, and clips the sums to full scale.
 *
 * Part of a sample at the end is left alone. Returns false if the format is unknown or the volume
 * is not finite. Any thread may call it.
 */
AULOS_API bool AULOS_MixAudio(uint8_t *dst, const uint8_t *src, AULOS_AudioFormat format, uint32_t len, float volume);

/**
 * Converts a whole sound to another spec, at the quality of `AULOS_HINT_RESAMPLE_QUALITY`.
 *
 * The caller frees `*dst_data` with `AULOS_free`. Returns false, with both results zeroed, if a
 * spec is invalid, `src_len` ends in a partial frame, or the result needs 2 GiB or more memory
 * than there is. Any thread may call it.
 */
AULOS_API
bool AULOS_ConvertAudioSamples(const struct AULOS_AudioSpec *src_spec,
                               const uint8_t *src_data,
                               int src_len,
                               const struct AULOS_AudioSpec *dst_spec,
                               uint8_t **dst_data,
                               int *dst_len);

/**
 * Returns how many drivers this build has, whether they work here or not. It needs no init, and
 * any thread may call it.
 */
AULOS_API int AULOS_GetNumAudioDrivers(void);

/**
 * Returns a driver's name, in a string that never goes away. They are in the order that init tries.
 *
 * Returns null if `index` is out of range. It needs no init, and any thread may call it.
 */
AULOS_API const char *AULOS_GetAudioDriver(int index);

/**
 * Returns the name of the driver in use, in a string that never goes away, or null if audio is not
 * initialised. Any thread may call it.
 */
AULOS_API const char *AULOS_GetCurrentAudioDriver(void);

/**
 * Returns the IDs of the physical playback devices and then a 0. The caller frees them with `AULOS_free`.
 *
 * `count`, unless null, gets how many there are. Returns null if audio is not initialised. Any
 * thread may call it.
 */
AULOS_API AULOS_AudioDeviceID *AULOS_GetAudioPlaybackDevices(int *count);

/**
 * Returns the IDs of the physical recording devices and then a 0. The caller frees them with `AULOS_free`.
 *
 * `count`, unless null, gets how many there are. Returns null if audio is not initialised. Any
 * thread may call it.
 */
AULOS_API AULOS_AudioDeviceID *AULOS_GetAudioRecordingDevices(int *count);

/**
 * Returns the name of a physical device, of a default, or of the one under a logical device.
 *
 * The string lasts until `AULOS_Quit`, also if the device goes. Returns null if there is no such
 * device. Any thread may call it.
 */
AULOS_API const char *AULOS_GetAudioDeviceName(AULOS_AudioDeviceID devid);

/**
 * Gives the spec that a device runs at, or prefers if it is not open. `sample_frames`, unless
 * null, gets its period.
 *
 * Returns false if there is no such device. Any thread may call it.
 */
AULOS_API bool AULOS_GetAudioDeviceFormat(AULOS_AudioDeviceID devid, struct AULOS_AudioSpec *spec, int *sample_frames);

/**
 * Returns null, which means SDL's channel order: Aulos reorders channels for the driver by itself.
 *
 * `count`, unless null, gets the device's channel count, or 0 with an error if there is no such
 * device. Any thread may call it.
 */
AULOS_API int *AULOS_GetAudioDeviceChannelMap(AULOS_AudioDeviceID devid, int *count);

/**
 * Returns whether an ID is a physical device's or a default, and not a logical device's. It looks
 * only at the number. Any thread may call it.
 */
AULOS_API bool AULOS_IsAudioDevicePhysical(AULOS_AudioDeviceID devid);

/**
 * Returns whether an ID is a playback device's. It looks only at the number. Any thread may call it.
 */
AULOS_API bool AULOS_IsAudioDevicePlayback(AULOS_AudioDeviceID devid);

/**
 * Opens a logical device, running, on a physical device, a default, or the one under another
 * logical device. `spec` is a wish, and may be null or have zeros: streams convert to what is granted.
 *
 * The caller closes it with `AULOS_CloseAudioDevice`. Returns 0 if there is no such device or it
 * cannot be opened. Any thread may call it.
 */
AULOS_API AULOS_AudioDeviceID AULOS_OpenAudioDevice(AULOS_AudioDeviceID devid, const struct AULOS_AudioSpec *spec);

/**
 * Opens a logical device, **paused**, with one stream that has `spec` on the program's side, or the
 * device's spec if that is null. `callback`, unless null, becomes the stream's get callback for
 * playback and its put callback for recording.
 *
 * The stream cannot be unbound. The caller destroys it with `AULOS_DestroyAudioStream`, which
 * closes the device. Returns null if the device cannot be opened. Any thread may call it.
 */
AULOS_API
struct AULOS_AudioStream *AULOS_OpenAudioDeviceStream(AULOS_AudioDeviceID devid,
                                                      const struct AULOS_AudioSpec *spec,
                                                      AULOS_AudioStreamCallback callback,
                                                      void *userdata);

/**
 * Closes a logical device and unbinds its streams. What was already mixed is still heard.
 *
 * An ID that is not open only sets the error. Any thread may call it, also from a callback. From
 * elsewhere it waits for the device's running callbacks, and none runs afterwards.
 */
AULOS_API void AULOS_CloseAudioDevice(AULOS_AudioDeviceID devid);

/**
 * Stops a logical device from reading or filling its streams. Returns false if it is not open.
 *
 * Any thread may call it, also from a callback or under a stream's lock.
 */
AULOS_API bool AULOS_PauseAudioDevice(AULOS_AudioDeviceID devid);

/**
 * Undoes `AULOS_PauseAudioDevice`. Returns false if the device is not open.
 *
 * Any thread may call it, also from a callback or under a stream's lock.
 */
AULOS_API bool AULOS_ResumeAudioDevice(AULOS_AudioDeviceID devid);

/**
 * Returns whether a logical device is paused, or false on failure. Any thread may call it.
 */
AULOS_API bool AULOS_AudioDevicePaused(AULOS_AudioDeviceID devid);

/**
 * Returns the factor by which a logical device scales its streams, or -1 on failure. Any thread may call it.
 */
AULOS_API float AULOS_GetAudioDeviceGain(AULOS_AudioDeviceID devid);

/**
 * Sets the factor by which a logical device scales its streams.
 *
 * Returns false if it is not open, or `gain` is negative or not finite. Any thread may call it.
 */
AULOS_API bool AULOS_SetAudioDeviceGain(AULOS_AudioDeviceID devid, float gain);

/**
 * Sets a logical device's postmix callback. Null removes it.
 *
 * Returns false if the device is not open. Any thread may call it; it waits for a callback that is
 * running on another.
 */
AULOS_API
bool AULOS_SetAudioPostmixCallback(AULOS_AudioDeviceID devid,
                                   AULOS_AudioPostmixCallback callback,
                                   void *userdata);

/**
 * Binds streams to a logical device, so that they start in the same period. They stay the caller's.
 *
 * The end of each that faces the device takes the device's spec, and so does the other end if it
 * has none. Returns false, and binds none, if one is invalid or already bound, or if it or the device
 * came from `AULOS_OpenAudioDeviceStream`. Any thread may call it.
 */
AULOS_API
bool AULOS_BindAudioStreams(AULOS_AudioDeviceID devid,
                            struct AULOS_AudioStream *const *streams,
                            int num_streams);

/**
 * `AULOS_BindAudioStreams` for one stream: it returns false if that is invalid or already bound.
 * Any thread may call it.
 */
AULOS_API bool AULOS_BindAudioStream(AULOS_AudioDeviceID devid, struct AULOS_AudioStream *stream);

/**
 * Unbinds streams, so that those of one device stop in the same period. They keep their sound.
 *
 * Null and unbound streams are passed over, and an invalid one only sets the error. Any thread may
 * call it; it waits for their callbacks that are running on another.
 */
AULOS_API void AULOS_UnbindAudioStreams(struct AULOS_AudioStream *const *streams, int num_streams);

/**
 * `AULOS_UnbindAudioStreams` for one stream: an invalid one only sets the error. Any thread may call it.
 */
AULOS_API void AULOS_UnbindAudioStream(struct AULOS_AudioStream *stream);

/**
 * Returns the logical device that a stream is bound to, or 0 with an error. Any thread may call it.
 */
AULOS_API AULOS_AudioDeviceID AULOS_GetAudioStreamDevice(struct AULOS_AudioStream *stream);

/**
 * Pauses the device that a stream is bound to, or returns false if there is none.
 *
 * Any thread may call it, also from a callback or under a stream's lock.
 */
AULOS_API bool AULOS_PauseAudioStreamDevice(struct AULOS_AudioStream *stream);

/**
 * Resumes the device that a stream is bound to, or returns false if there is none.
 *
 * Any thread may call it, also from a callback or under a stream's lock.
 */
AULOS_API bool AULOS_ResumeAudioStreamDevice(struct AULOS_AudioStream *stream);

/**
 * Returns whether the device that a stream is bound to is paused, or false if there is none. Any
 * thread may call it.
 */
AULOS_API bool AULOS_AudioStreamDevicePaused(struct AULOS_AudioStream *stream);

/**
 * `AULOS_OpenAudioDeviceStream` with a callback that gets exactly `block_frames` frames of `spec`
 * each time, whatever the device's period and rate. SDL3 does not have this function.
 *
 * The device starts **paused**, and `AULOS_LockAudioStream` keeps the callback from running. The
 * caller destroys the stream with `AULOS_DestroyAudioStream`, which closes the device. Returns null
 * if that cannot be opened, or a block does not have 1 to 65,536 frames. Any thread may call it.
 */
AULOS_API
struct AULOS_AudioStream *AULOS_OpenAudioDeviceBlocks(AULOS_AudioDeviceID devid,
                                                      const struct AULOS_AudioSpec *spec,
                                                      int block_frames,
                                                      AULOS_AudioBlockCallback callback,
                                                      void *userdata);

/**
 * Returns the physical device that is the default now, for recording or for playback.
 *
 * Returns 0 if there is none. Any thread may call it.
 */
AULOS_API AULOS_AudioDeviceID AULOS_GetDefaultAudioDevice(bool recording);

/**
 * Returns the recording device that hears what a playback device plays, whether monitors are
 * listed or not.
 *
 * Returns 0 if there is no such device, or it has no monitor. Any thread may call it.
 */
AULOS_API AULOS_AudioDeviceID AULOS_GetAudioDeviceMonitor(AULOS_AudioDeviceID devid);

/**
 * Returns the properties of a physical device, of a default, or of the one under a logical device.
 * They hold `AULOS_PROP_AUDIO_DEVICE_UNIQUE_ID_STRING`, belong to the device, and may go with it.
 *
 * Returns 0 if there is no such device. Any thread may call it.
 */
AULOS_API AULOS_PropertiesID AULOS_GetAudioDeviceProperties(AULOS_AudioDeviceID devid);

/**
 * Returns the specs that a device can be opened at, and then an entry of zeros. Streams take any
 * spec whatever this says. The caller frees them with `AULOS_free`.
 *
 * `count`, unless null, gets how many there are. Returns null if there is no such device or it
 * cannot be asked. Any thread may call it; it may wait for the sound system.
 */
AULOS_API struct AULOS_AudioSpecRange *AULOS_GetAudioDeviceSupportedSpecs(AULOS_AudioDeviceID devid, int *count);

/**
 * Gives a device's system volume, which all programs share; a level of 1 is the desktop's 100%.
 * Either pointer may be null.
 *
 * Returns false if there is no such device, or the driver is not pulseaudio. Any thread may call it.
 */
AULOS_API bool AULOS_GetAudioDeviceVolume(AULOS_AudioDeviceID devid, float *level, bool *muted);

/**
 * Sets a device's system volume for all programs, and keeps the balance of its channels.
 *
 * Returns false unless `level` is from 0 to 1.5 or unchanged, and wherever `AULOS_GetAudioDeviceVolume`
 * does. Any thread may call it; it waits for the sound system.
 */
AULOS_API bool AULOS_SetAudioDeviceVolume(AULOS_AudioDeviceID devid, float level, bool muted);

/**
 * Starts calling `callback` between two open logical devices, with sound at `freq`. The recording
 * is resampled by just as much as keeps the delay between the two clocks steady.
 *
 * The caller destroys it with `AULOS_DestroyAudioDuplex`, or quitting does. Returns null if a device
 * is not open or has the wrong direction, or a count is out of range. Any thread may call it.
 */
AULOS_API
struct AULOS_AudioDuplex *AULOS_CreateAudioDuplex(AULOS_AudioDeviceID recording,
                                                  int recording_channels,
                                                  AULOS_AudioDeviceID playback,
                                                  int playback_channels,
                                                  int freq,
                                                  AULOS_AudioDuplexCallback callback,
                                                  void *userdata);

/**
 * Gives the time from the microphone to the loudspeaker, and how often recorded sound has run out
 * or piled up. Either pointer may be null.
 *
 * Returns false if the handle is not valid. Any thread may call it, also from the callback.
 */
AULOS_API bool AULOS_GetAudioDuplexStatus(struct AULOS_AudioDuplex *duplex, uint64_t *latency_ns, uint64_t *gaps);

/**
 * Stops a duplex callback and frees it. The devices stay open. Null is ignored.
 *
 * Any thread may call it, also from the callback. From elsewhere it waits for a running callback,
 * and none runs afterwards.
 */
AULOS_API void AULOS_DestroyAudioDuplex(struct AULOS_AudioDuplex *duplex);

/**
 * `AULOS_OpenAudioDevice` with a wish for a period of 1 to 65,536 frames, or 0 for none. The wish
 * counts only if the physical device is not open yet; `AULOS_GetAudioDeviceFormat` tells what was granted.
 *
 * The caller closes the device. Returns 0 if it cannot be opened. Any thread may call it.
 */
AULOS_API
AULOS_AudioDeviceID AULOS_OpenAudioDeviceWithPeriod(AULOS_AudioDeviceID devid,
                                                    const struct AULOS_AudioSpec *spec,
                                                    int sample_frames);

/**
 * Gives a logical device's delay, clock and health at this moment.
 *
 * Returns false if the device is not open. Any thread may call it, also from a callback.
 */
AULOS_API bool AULOS_GetAudioDeviceStatus(AULOS_AudioDeviceID devid, struct AULOS_AudioDeviceStatus *status);

/**
 * Returns how many of the frames put into a stream have been heard by now, to time a picture by.
 * It leaves out frames that were cleared, and never goes back.
 *
 * Returns -1 unless the stream is bound to a playback device. Any thread may call it.
 */
AULOS_API int64_t AULOS_GetAudioStreamAudibleFrames(struct AULOS_AudioStream *stream);

/**
 * Flushes a stream, and waits until all that has been put so far has been heard: for at most
 * `timeout_ms`, or for as long as it takes if that is negative.
 *
 * Returns false if the time passes, or the stream is not bound to a running playback device. Any
 * thread may call it; from a callback or under the stream's lock it fails at once.
 */
AULOS_API bool AULOS_DrainAudioStream(struct AULOS_AudioStream *stream, int32_t timeout_ms);

/**
 * Sets how much unread sound a recording device may leave in a stream; five minutes at first.
 * Beyond that the oldest is dropped.
 *
 * Returns false if `limit_ms` is negative. Any thread may call it.
 */
AULOS_API bool AULOS_SetAudioStreamRecordingLimit(struct AULOS_AudioStream *stream, int32_t limit_ms);

/**
 * Returns how many recorded frames a stream has lost because it was full, or locked for too long.
 *
 * Returns -1 on failure. Any thread may call it.
 */
AULOS_API int64_t AULOS_GetAudioStreamDroppedFrames(struct AULOS_AudioStream *stream);

/**
 * Frees the returned strings whose owners have gone. Events are queued without it.
 *
 * Any thread may call it, while no other still reads such a string. It cannot fail.
 */
AULOS_API void AULOS_PumpEvents(void);

/**
 * Pumps, then takes the oldest event, or returns false if there is none. The queue holds the last 1,024.
 *
 * With a null `event` it only tells whether there is one. Any thread may call it.
 */
AULOS_API bool AULOS_PollEvent(union AULOS_Event *event);

/**
 * `AULOS_PollEvent` that waits up to `timeout_ms` for an event, or for ever if that is negative.
 *
 * Returns false if none came. Any thread may call it.
 */
AULOS_API bool AULOS_WaitEventTimeout(union AULOS_Event *event, int32_t timeout_ms);

/**
 * Opens the sound file at `path`, whose format is recognised by its content.
 *
 * `props` may be 0, or hold the `AULOS_MIX_PROP_DECODER_*` settings. The file's loop points are
 * played unless `AULOS_MIX_PROP_AUDIO_LOAD_IGNORE_LOOPS_BOOLEAN` is set. The caller destroys the
 * decoder. Returns null if the file cannot be read or understood. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_AudioDecoder *AULOS_MIX_CreateAudioDecoder(const char *path, AULOS_PropertiesID props);

/**
 * `AULOS_MIX_CreateAudioDecoder` for the file that begins at the position of `io`.
 *
 * The decoder keeps `io` until it is destroyed. With `closeio` it then closes it, and so does a
 * failure of this call, which returns null. Any thread may call it.
 */
AULOS_API
struct AULOS_MIX_AudioDecoder *AULOS_MIX_CreateAudioDecoder_IO(struct AULOS_IOStream *io,
                                                               bool closeio,
                                                               AULOS_PropertiesID props);

/**
 * Destroys a decoder. Null is ignored. Any thread may call it, but not one of its own callbacks.
 */
AULOS_API void AULOS_MIX_DestroyAudioDecoder(struct AULOS_MIX_AudioDecoder *audiodecoder);

/**
 * Returns the decoder's properties, which it owns, or 0 on failure. They hold the
 * `AULOS_MIX_PROP_METADATA_*` values that the file has. Any thread may call it.
 */
AULOS_API AULOS_PropertiesID AULOS_MIX_GetAudioDecoderProperties(struct AULOS_MIX_AudioDecoder *audiodecoder);

/**
 * Stores the file's own spec. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_GetAudioDecoderFormat(struct AULOS_MIX_AudioDecoder *audiodecoder,
                                     struct AULOS_AudioSpec *spec);

/**
 * Decodes whole frames into `buffer`, and returns how many bytes that was; 0 is the end.
 *
 * `spec` may change from call to call. Null keeps the last one, which at first is the file's own.
 * Returns -1 if a parameter is invalid, and once, after all the sound before the fault, if the
 * file is cut off or has damage that cannot be passed over. Any thread may call it.
 */
AULOS_API
int AULOS_MIX_DecodeAudio(struct AULOS_MIX_AudioDecoder *audiodecoder,
                          void *buffer,
                          int buflen,
                          const struct AULOS_AudioSpec *spec);

/**
 * Decodes all that is left, in `spec` as for `AULOS_MIX_DecodeAudio`, and stores its size in `len`.
 *
 * The caller frees the result with `AULOS_free`. An endless sound ends after one pass, and a file
 * that is cut off gives what it has. Returns null if damage stops it or the result would pass
 * `AULOS_MIX_PROP_DECODER_MAX_DECODED_BYTES_NUMBER`. Any thread may call it.
 */
AULOS_API
void *AULOS_MIX_DecodeAllAudio(struct AULOS_MIX_AudioDecoder *audiodecoder,
                               const struct AULOS_AudioSpec *spec,
                               size_t *len);

/**
 * Returns whether decoding has reached the place where the file ends too soon, and false if the
 * decoder is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_AudioDecoderCutOff(struct AULOS_MIX_AudioDecoder *audiodecoder);

/**
 * Returns how many places of an MP3, Ogg or FLAC file decoding has passed over so far.
 *
 * Unless `damage` is null, stores the one at `index` there; they are in order, from 0. Returns -1 if
 * the decoder is invalid or there is no such place. Any thread may call it.
 */
AULOS_API
int AULOS_MIX_GetAudioDecoderDamage(struct AULOS_MIX_AudioDecoder *audiodecoder,
                                    int index,
                                    struct AULOS_MIX_Damage *damage);

/**
 * Makes `frame`, counted at the file's own rate, the next to be decoded.
 *
 * Returns false if it is past the end, or lies behind in a stream that cannot seek. Any thread
 * may call it.
 */
AULOS_API bool AULOS_MIX_SeekAudioDecoder(struct AULOS_MIX_AudioDecoder *audiodecoder, int64_t frame);

/**
 * Goes back to the first frame. Returns false if the stream cannot seek. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_RewindAudioDecoder(struct AULOS_MIX_AudioDecoder *audiodecoder);

/**
 * Returns the next frame to be decoded, at the file's own rate, or -1 if the decoder is invalid.
 * Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_GetAudioDecoderPosition(struct AULOS_MIX_AudioDecoder *audiodecoder);

/**
 * Returns the length in frames at the file's own rate, `AULOS_MIX_DURATION_INFINITE`, or
 * `AULOS_MIX_DURATION_UNKNOWN`, which is also the failure.
 *
 * The first call reads through a file whose head and tail do not tell its length. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_GetAudioDecoderDuration(struct AULOS_MIX_AudioDecoder *audiodecoder);

/**
 * Returns the decoder's module, which lasts as long as the decoder, or null if the file is not a
 * module. Its title is among the decoder's properties. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Module *AULOS_MIX_GetAudioDecoderModule(struct AULOS_MIX_AudioDecoder *audiodecoder);

/**
 * Stores where the song stands. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetModuleInfo(struct AULOS_MIX_Module *module, struct AULOS_MIX_ModuleInfo *info);

/**
 * Returns whether a channel is muted, and false if there is no such channel. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_ModuleChannelMuted(struct AULOS_MIX_Module *module, int channel);

/**
 * Goes to the first row of an order. Returns false if there is no such order. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetModuleOrder(struct AULOS_MIX_Module *module, int order);

/**
 * Goes to the next order. From the last, it goes to the first if looping is on, and returns false
 * if not. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_NextModuleOrder(struct AULOS_MIX_Module *module);

/**
 * Goes to the order before, or to the start of the first. Returns false if the module is invalid.
 * Any thread may call it.
 */
AULOS_API bool AULOS_MIX_PreviousModuleOrder(struct AULOS_MIX_Module *module);

/**
 * Sets the ticks in a row, until the song sets its own. Returns false unless it is 1 to 255.
 * Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetModuleSpeed(struct AULOS_MIX_Module *module, int speed);

/**
 * Sets the beats in a minute, until the song sets its own. Returns false unless it is 32 to 255.
 * Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetModuleTempo(struct AULOS_MIX_Module *module, int tempo);

/**
 * Sets the factor that scales the song. Returns false if it is negative or not a number.
 * Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetModuleVolume(struct AULOS_MIX_Module *module, float volume);

/**
 * Mutes or unmutes a channel. Returns false if there is no such channel. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetModuleChannelMuted(struct AULOS_MIX_Module *module, int channel, bool muted);

/**
 * Sets whether the song starts again when it ends or jumps back; at first it does not. Returns
 * false if the module is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetModuleLooping(struct AULOS_MIX_Module *module, bool looping);

/**
 * Returns how many decoders there are, built in and registered. Any thread may call it.
 */
AULOS_API int AULOS_MIX_GetNumAudioDecoders(void);

/**
 * Returns a decoder's name, such as "FLAC", which lasts until `AULOS_Quit`, or null if there is no
 * such index. Any thread may call it.
 */
AULOS_API const char *AULOS_MIX_GetAudioDecoder(int index);

/**
 * Adds a decoder, which is tried before all others, until `AULOS_MIX_Quit`.
 *
 * `name` and `iface` are copied, and `userdata` is kept. Returns false if the name is empty or
 * taken, or a callback that is needed is null. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_RegisterAudioDecoder(const char *name,
                                    const struct AULOS_MIX_AudioDecoderInterface *iface,
                                    void *userdata);

/**
 * Returns `AULOS_MIX_VERSION` as the library has it. Any thread may call it, at any time.
 */
AULOS_API int AULOS_MIX_Version(void);

/**
 * Counts one more user of the mixer library, without whom no mixer or audio can be made. It opens
 * no device, and returns true. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_Init(void);

/**
 * Undoes one `AULOS_MIX_Init`. The last destroys every mixer, audio and decoder that is left.
 *
 * Any thread may call it, also with nothing to undo.
 */
AULOS_API void AULOS_MIX_Quit(void);

/**
 * Starts audio, opens a playback device and makes a mixer that plays on it. `spec` is a wish, and
 * may be null.
 *
 * The caller destroys it with `AULOS_MIX_DestroyMixer`. Returns null if the device cannot be
 * opened or records. Any thread may call it, but not from an audio callback.
 */
AULOS_API
struct AULOS_MIX_Mixer *AULOS_MIX_CreateMixerDevice(AULOS_AudioDeviceID devid,
                                                    const struct AULOS_AudioSpec *spec);

/**
 * Makes a mixer that gives `spec` when `AULOS_MIX_Generate` is called.
 *
 * The caller destroys it with `AULOS_MIX_DestroyMixer`. Returns null if the spec is invalid. Any
 * thread may call it.
 */
AULOS_API struct AULOS_MIX_Mixer *AULOS_MIX_CreateMixer(const struct AULOS_AudioSpec *spec);

/**
 * Stops a mixer's tracks, which runs their stopped callbacks, and destroys it with its tracks,
 * groups and pools. A mixer on a device closes that, and undoes its start of audio.
 *
 * Null is ignored. Any thread may call it, also from a callback. From elsewhere it waits for a
 * running callback, and none runs afterwards.
 */
AULOS_API void AULOS_MIX_DestroyMixer(struct AULOS_MIX_Mixer *mixer);

/**
 * Returns the mixer's properties, which it owns, or 0 on failure. Any thread may call it.
 */
AULOS_API AULOS_PropertiesID AULOS_MIX_GetMixerProperties(struct AULOS_MIX_Mixer *mixer);

/**
 * Stores the spec of the mixer's output, which on a device changes with the device. Returns false
 * if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetMixerFormat(struct AULOS_MIX_Mixer *mixer, struct AULOS_AudioSpec *spec);

/**
 * Takes the lock that is held while mixing, so that several calls take effect in the same frame.
 *
 * It may be nested, and null is ignored. Tracks that are started or moved under it stay together.
 * A real device plays on without a mixer that stays locked for too long. Any thread may call it,
 * and the same thread must unlock.
 */
AULOS_API void AULOS_MIX_LockMixer(struct AULOS_MIX_Mixer *mixer);

/**
 * Undoes one `AULOS_MIX_LockMixer`. Null is ignored. It only sets the error unless this thread made that call.
 */
AULOS_API void AULOS_MIX_UnlockMixer(struct AULOS_MIX_Mixer *mixer);

/**
 * Fills all of `buffer` with the next frames, and returns how many bytes come before the silence
 * that follows the last track. The same calls always give the same sound.
 *
 * Returns -1 if `buflen` ends in a partial frame, or the mixer is on a device. Any thread may call
 * it, but not from one of this mixer's callbacks.
 */
AULOS_API int AULOS_MIX_Generate(struct AULOS_MIX_Mixer *mixer, void *buffer, int buflen);

/**
 * Reads the rest of `io` into memory as a sound file. With `predecode` it is decoded now, unless it
 * is endless; without, each time that it plays. `mixer` may be null, and only suggests a rate.
 *
 * The caller destroys the audio. With `closeio`, `io` is closed in any case. Returns null if the
 * file cannot be read or understood. Any thread may call it.
 */
AULOS_API
struct AULOS_MIX_Audio *AULOS_MIX_LoadAudio_IO(struct AULOS_MIX_Mixer *mixer,
                                               struct AULOS_IOStream *io,
                                               bool predecode,
                                               bool closeio);

/**
 * `AULOS_MIX_LoadAudio_IO` for the file at `path`. The caller destroys the audio. Returns null if
 * the file cannot be read or understood. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Audio *AULOS_MIX_LoadAudio(struct AULOS_MIX_Mixer *mixer, const char *path, bool predecode);

/**
 * Takes a sound file in memory without copying it, to be decoded each time that it plays.
 *
 * `data` must last until the audio is destroyed and no track has it. With `free_when_done`, it is
 * then given to `AULOS_free`. Returns null, and frees nothing, if the file cannot be understood.
 * Any thread may call it.
 */
AULOS_API
struct AULOS_MIX_Audio *AULOS_MIX_LoadAudioNoCopy(struct AULOS_MIX_Mixer *mixer,
                                                  const void *data,
                                                  size_t datalen,
                                                  bool free_when_done);

/**
 * `AULOS_MIX_LoadAudio_IO`, told what to do by the `AULOS_MIX_PROP_AUDIO_*` and
 * `AULOS_MIX_PROP_DECODER_*` properties. The caller destroys the audio. Returns null if the file
 * cannot be read or understood. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Audio *AULOS_MIX_LoadAudioWithProperties(AULOS_PropertiesID props);

/**
 * Reads the rest of `io` into memory as frames in `spec`. A partial last frame is left out.
 *
 * The caller destroys the audio. With `closeio`, `io` is closed in any case. Returns null if the
 * spec is invalid or reading fails. Any thread may call it.
 */
AULOS_API
struct AULOS_MIX_Audio *AULOS_MIX_LoadRawAudio_IO(struct AULOS_MIX_Mixer *mixer,
                                                  struct AULOS_IOStream *io,
                                                  const struct AULOS_AudioSpec *spec,
                                                  bool closeio);

/**
 * Copies frames in `spec`. The caller destroys the audio. Returns null if a parameter is invalid.
 * Any thread may call it.
 */
AULOS_API
struct AULOS_MIX_Audio *AULOS_MIX_LoadRawAudio(struct AULOS_MIX_Mixer *mixer,
                                               const void *data,
                                               size_t datalen,
                                               const struct AULOS_AudioSpec *spec);

/**
 * Takes frames in `spec` without copying them. `data` is treated as by `AULOS_MIX_LoadAudioNoCopy`,
 * and may be changed while the mixers that play it are locked.
 *
 * Returns null, and frees nothing, if a parameter is invalid. Any thread may call it.
 */
AULOS_API
struct AULOS_MIX_Audio *AULOS_MIX_LoadRawAudioNoCopy(struct AULOS_MIX_Mixer *mixer,
                                                     const void *data,
                                                     size_t datalen,
                                                     const struct AULOS_AudioSpec *spec,
                                                     bool free_when_done);

/**
 * Makes a mono sine at the mixer's rate, or at 48 kHz for null. It is endless if `ms` is negative.
 *
 * The caller destroys the audio. Returns null unless `hz` is above 0 and `amplitude` is from 0 to
 * 1. Any thread may call it.
 */
AULOS_API
struct AULOS_MIX_Audio *AULOS_MIX_CreateSineWaveAudio(struct AULOS_MIX_Mixer *mixer,
                                                      int hz,
                                                      float amplitude,
                                                      int64_t ms);

/**
 * Returns the audio's properties, which it owns, or 0 on failure. They hold the
 * `AULOS_MIX_PROP_METADATA_*` values that the file has. Any thread may call it.
 */
AULOS_API AULOS_PropertiesID AULOS_MIX_GetAudioProperties(struct AULOS_MIX_Audio *audio);

/**
 * Returns the length in the audio's own frames, `AULOS_MIX_DURATION_INFINITE`, or
 * `AULOS_MIX_DURATION_UNKNOWN`, which is also the failure. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_GetAudioDuration(struct AULOS_MIX_Audio *audio);

/**
 * Stores the audio's own spec. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetAudioFormat(struct AULOS_MIX_Audio *audio, struct AULOS_AudioSpec *spec);

/**
 * Gives up the caller's reference. The sound is freed once no track has it. Null is ignored. Any
 * thread may call it.
 */
AULOS_API void AULOS_MIX_DestroyAudio(struct AULOS_MIX_Audio *audio);

/**
 * Sets what runs when the track ends or is stopped; null removes it. If it plays this or another
 * track, that follows without a gap. It does not run inside itself, nor when the track is destroyed.
 *
 * Returns false if the track is invalid. Any thread may call it, and a running callback finishes first.
 */
AULOS_API
bool AULOS_MIX_SetTrackStoppedCallback(struct AULOS_MIX_Track *track,
                                       AULOS_MIX_TrackStoppedCallback cb,
                                       void *userdata);

/**
 * Sets what sees the input's frames before anything is done to them; null removes it.
 *
 * Returns false if the track is invalid. Any thread may call it, and a running callback finishes first.
 */
AULOS_API
bool AULOS_MIX_SetTrackRawCallback(struct AULOS_MIX_Track *track,
                                   AULOS_MIX_TrackMixCallback cb,
                                   void *userdata);

/**
 * Sets what sees the track's frames, at the mixer's rate, just before they are placed and mixed;
 * null removes it.
 *
 * Returns false if the track is invalid. Any thread may call it, and a running callback finishes first.
 */
AULOS_API
bool AULOS_MIX_SetTrackCookedCallback(struct AULOS_MIX_Track *track,
                                      AULOS_MIX_TrackMixCallback cb,
                                      void *userdata);

/**
 * Sets what sees the sum of a group's tracks, also while they are silent; null removes it.
 *
 * Returns false if the group is invalid. Any thread may call it, and a running callback finishes first.
 */
AULOS_API
bool AULOS_MIX_SetGroupPostMixCallback(struct AULOS_MIX_Group *group,
                                       AULOS_MIX_GroupMixCallback cb,
                                       void *userdata);

/**
 * Sets what sees the finished mix; null removes it.
 *
 * Returns false if the mixer is invalid. Any thread may call it, and a running callback finishes first.
 */
AULOS_API
bool AULOS_MIX_SetPostMixCallback(struct AULOS_MIX_Mixer *mixer,
                                  AULOS_MIX_PostMixCallback cb,
                                  void *userdata);

/**
 * Adds an effect to the end of the track's chain, which runs just before the cooked callback.
 *
 * As in classic SDL_mixer, it lasts until the track next stops, unless it is removed or the track
 * destroyed before that. Then `done` runs, unless it is null. Returns 0, and calls neither, if a
 * parameter is invalid. Any thread may call it.
 */
AULOS_API
AULOS_MIX_EffectID AULOS_MIX_AddTrackEffect(struct AULOS_MIX_Track *track,
                                            AULOS_MIX_TrackMixCallback effect,
                                            AULOS_MIX_EffectDoneCallback done,
                                            void *userdata);

/**
 * Adds an effect to the end of the output's chain, which runs on the sum of all tracks, before the
 * limiter and the postmix callback.
 *
 * When it is removed or the mixer destroyed, `done` runs, unless it is null. Returns 0, and calls
 * neither, if a parameter is invalid. Any thread may call it.
 */
AULOS_API
AULOS_MIX_EffectID AULOS_MIX_AddMixerEffect(struct AULOS_MIX_Mixer *mixer,
                                            AULOS_MIX_PostMixCallback effect,
                                            AULOS_MIX_EffectDoneCallback done,
                                            void *userdata);

/**
 * Removes one of the track's effects. Returns false if it is not in the chain. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_RemoveTrackEffect(struct AULOS_MIX_Track *track, AULOS_MIX_EffectID effect);

/**
 * Removes all the track's effects. Returns false if the track is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_ClearTrackEffects(struct AULOS_MIX_Track *track);

/**
 * Removes one of the output's effects. Returns false if it is not in the chain. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_RemoveMixerEffect(struct AULOS_MIX_Mixer *mixer, AULOS_MIX_EffectID effect);

/**
 * Removes all the output's effects. Returns false if the mixer is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_ClearMixerEffects(struct AULOS_MIX_Mixer *mixer);

/**
 * Makes a group with no tracks. The caller destroys it, or leaves that to the mixer's end. Returns
 * null if the mixer is invalid. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Group *AULOS_MIX_CreateGroup(struct AULOS_MIX_Mixer *mixer);

/**
 * Destroys a group. Its tracks and the groups in it play on, in no group. Null is ignored. Any thread may call it, also
 * from any callback.
 */
AULOS_API void AULOS_MIX_DestroyGroup(struct AULOS_MIX_Group *group);

/**
 * Returns the group's properties, which it owns, or 0 on failure. Any thread may call it.
 */
AULOS_API AULOS_PropertiesID AULOS_MIX_GetGroupProperties(struct AULOS_MIX_Group *group);

/**
 * Returns the mixer that made the group, or null on failure. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Mixer *AULOS_MIX_GetGroupMixer(struct AULOS_MIX_Group *group);

/**
 * Moves a track to a group, or to no group for null. Returns false if the group is another mixer's.
 * Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackGroup(struct AULOS_MIX_Track *track, struct AULOS_MIX_Group *group);

/**
 * Makes `audio` the track's input, from its first frame; null removes the input. A track that is
 * playing goes on playing, or stops when it is next mixed if it has no input.
 *
 * The track keeps a reference. Returns false if a handle is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackAudio(struct AULOS_MIX_Track *track, struct AULOS_MIX_Audio *audio);

/**
 * Makes `stream` the track's input, and sets its output to floats with its input's channels and
 * rate; null removes the input. The stream stays the caller's, and once destroyed it is empty.
 *
 * Returns false if the stream has no input spec. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackAudioStream(struct AULOS_MIX_Track *track, struct AULOS_AudioStream *stream);

/**
 * Makes the sound file in `io` the track's input, to be read as it plays; null removes the input.
 * On a device, other threads read it ahead, and only while the track plays.
 *
 * The track keeps `io` until its input is next set or it is destroyed. With `closeio` it then closes
 * it, and so does a failure. Returns false if the file cannot be understood. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackIOStream(struct AULOS_MIX_Track *track, struct AULOS_IOStream *io, bool closeio);

/**
 * `AULOS_MIX_SetTrackIOStream` for bare frames in `spec`. Returns false if a parameter is invalid.
 * Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_SetTrackRawIOStream(struct AULOS_MIX_Track *track,
                                   struct AULOS_IOStream *io,
                                   const struct AULOS_AudioSpec *spec,
                                   bool closeio);

/**
 * Returns the track's input if that is an audio, and otherwise null. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Audio *AULOS_MIX_GetTrackAudio(struct AULOS_MIX_Track *track);

/**
 * Returns the track's input if that is a stream, and otherwise null. Any thread may call it.
 */
AULOS_API struct AULOS_AudioStream *AULOS_MIX_GetTrackAudioStream(struct AULOS_MIX_Track *track);

/**
 * Returns the controls of the module that the track plays, which belong to the track and work
 * whenever its input is a module. A change is heard within a block.
 *
 * Returns null if the input is not a module, or was predecoded. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Module *AULOS_MIX_GetTrackModule(struct AULOS_MIX_Track *track);

/**
 * Adds `audio` to be played, without a gap, after the track's input and all that is already queued.
 * On a stopped track it plays at once. `options` are as for `AULOS_MIX_PlayTrack`.
 *
 * The stopped callback runs only after the last, and stopping the track empties the queue. Returns
 * false if the start is past the end. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_QueueTrackAudio(struct AULOS_MIX_Track *track,
                               struct AULOS_MIX_Audio *audio,
                               AULOS_PropertiesID options);

/**
 * Returns how many sounds wait in the track's queue, or -1 on failure. Any thread may call it.
 */
AULOS_API int AULOS_MIX_GetTrackQueued(struct AULOS_MIX_Track *track);

/**
 * Drops the sounds that wait in the track's queue. Returns false if the track is invalid. Any
 * thread may call it.
 */
AULOS_API bool AULOS_MIX_ClearTrackQueue(struct AULOS_MIX_Track *track);

/**
 * Sets the factor by which all tracks are scaled. Returns false if it is negative or not finite.
 * Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetMixerGain(struct AULOS_MIX_Mixer *mixer, float gain);

/**
 * Moves the mixer's gain there in a straight line over `ms` milliseconds. Returns false if a
 * parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GlideMixerGain(struct AULOS_MIX_Mixer *mixer, float gain, int64_t ms);

/**
 * Returns the mixer's gain at this moment, or 1 on failure. Any thread may call it.
 */
AULOS_API float AULOS_MIX_GetMixerGain(struct AULOS_MIX_Mixer *mixer);

/**
 * Changes the speed and pitch of the finished mix together. It is kept within 0.01 to 100. Returns
 * false if it is not a number. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetMixerFrequencyRatio(struct AULOS_MIX_Mixer *mixer, float ratio);

/**
 * Returns the mixer's frequency ratio, or 0 on failure. Any thread may call it.
 */
AULOS_API float AULOS_MIX_GetMixerFrequencyRatio(struct AULOS_MIX_Mixer *mixer);

/**
 * Sets the resampling quality of all tracks, which at first is that of `AULOS_HINT_RESAMPLE_QUALITY`.
 * Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetMixerQuality(struct AULOS_MIX_Mixer *mixer, AULOS_ResampleQuality quality);

/**
 * Exchanges each left speaker with its twin on the right, or stops doing so. Returns false if the
 * mixer is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetMixerReverseStereo(struct AULOS_MIX_Mixer *mixer, bool reversed);

/**
 * Turns the limiter on, or off for null. Without it, the output is clipped at full scale. A change
 * of look-ahead drops the sound that is being delayed.
 *
 * Returns false if a setting is out of range. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetMixerLimiter(struct AULOS_MIX_Mixer *mixer, const struct AULOS_MIX_Limiter *limiter);

/**
 * Turns the meter on the output on or off. Returns false if the mixer is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetMixerMetering(struct AULOS_MIX_Mixer *mixer, bool enabled);

/**
 * Stores the output's levels since the last call, after the postmix callback. Returns false if the
 * meter is off. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetMixerLevels(struct AULOS_MIX_Mixer *mixer, struct AULOS_MIX_Levels *levels);

/**
 * Turns a track's meter on or off. Returns false if the track is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackMetering(struct AULOS_MIX_Track *track, bool enabled);

/**
 * Stores the track's levels since the last call, after the cooked callback and before it is placed.
 * Returns false if the meter is off. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetTrackLevels(struct AULOS_MIX_Track *track, struct AULOS_MIX_Levels *levels);

/**
 * Starts the track's input, or starts it again. `options` is 0, or holds `AULOS_MIX_PROP_PLAY_*`
 * values. From the stopped callback, this leaves no gap.
 *
 * Returns false if there is no input, or the start is past its end or cannot be reached. Any
 * thread may call it.
 */
AULOS_API bool AULOS_MIX_PlayTrack(struct AULOS_MIX_Track *track, AULOS_PropertiesID options);

/**
 * Plays `audio` once, on a track that the mixer keeps for itself. Returns false if a handle is
 * invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_PlayAudio(struct AULOS_MIX_Mixer *mixer, struct AULOS_MIX_Audio *audio);

/**
 * Plays `to` and stops `from` over `ms` milliseconds, with gains whose squares add up to 1 all the
 * way. `options` are as for `AULOS_MIX_PlayTrack`.
 *
 * Returns false if `to` cannot be played, or is not another track of the same mixer. Any thread
 * may call it.
 */
AULOS_API
bool AULOS_MIX_CrossfadeTracks(struct AULOS_MIX_Track *from,
                               struct AULOS_MIX_Track *to,
                               AULOS_PropertiesID options,
                               int64_t ms);

/**
 * Stops the track, after a fade over that many frames of its input if there are more than 0. The
 * stopped callback runs when it has stopped. Returns false if the track is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_StopTrack(struct AULOS_MIX_Track *track, int64_t fade_out_frames);

/**
 * Makes frame `clock` of the mixer's clock the first in which the track is not heard. It fades out
 * over the `fade_out_frames` of that clock just before. Playing the track again cancels it.
 *
 * Returns false if a number is negative. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_StopTrackAt(struct AULOS_MIX_Track *track, int64_t clock, int64_t fade_out_frames);

/**
 * Stops the track once it has played for `ms` more milliseconds, pauses not counted. A negative
 * number cancels that, as does playing it again. Returns false if the track is invalid. Any thread
 * may call it.
 */
AULOS_API bool AULOS_MIX_StopTrackAfter(struct AULOS_MIX_Track *track, int64_t ms);

/**
 * Pauses the track, if it is playing. Returns false if it is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_PauseTrack(struct AULOS_MIX_Track *track);

/**
 * Resumes the track, if it is paused. Returns false if it is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_ResumeTrack(struct AULOS_MIX_Track *track);

/**
 * Returns whether the track is neither stopped nor paused, or false on failure. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_TrackPlaying(struct AULOS_MIX_Track *track);

/**
 * Returns whether the track is paused, or false on failure. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_TrackPaused(struct AULOS_MIX_Track *track);

/**
 * Returns whether the track's last play ended early, as when a read fails. If so, it sets the error
 * to say why, as is also done before the stopped callback runs.
 *
 * Returns false if the track is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_TrackFailed(struct AULOS_MIX_Track *track);

/**
 * Goes to a frame of the track's input. Returns false if that is negative or past the end, or the
 * input cannot seek. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackPlaybackPosition(struct AULOS_MIX_Track *track, int64_t frames);

/**
 * Returns the frame of the input that is mixed next, or -1 on failure. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_GetTrackPlaybackPosition(struct AULOS_MIX_Track *track);

/**
 * Returns the frames from the position to the input's end: 0 for a stopped track, and -1 if that is
 * unknown or the call fails. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_GetTrackRemaining(struct AULOS_MIX_Track *track);

/**
 * Returns the input's frames that are left in a fade: positive for a fade-in, negative for a
 * fade-out, and 0 if there is none or the call fails. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_GetTrackFadeFrames(struct AULOS_MIX_Track *track);

/**
 * Returns the loops that are still to come: -1 for ever, and 0 for a stopped track or a failure.
 * Any thread may call it.
 */
AULOS_API int AULOS_MIX_GetTrackLoops(struct AULOS_MIX_Track *track);

/**
 * Replaces the loops that are still to come; a negative number is for ever. Returns false if the
 * track is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackLoops(struct AULOS_MIX_Track *track, int num_loops);

/**
 * Makes a pool of new tracks, which steals as `steal` says when all are busy. The caller destroys
 * it, or leaves that to the mixer's end.
 *
 * Returns null unless there are 0 to 65,536 voices. Any thread may call it.
 */
AULOS_API
struct AULOS_MIX_VoicePool *AULOS_MIX_CreateVoicePool(struct AULOS_MIX_Mixer *mixer,
                                                      int num_voices,
                                                      AULOS_MIX_Steal steal);

/**
 * Destroys a pool and its voices. Null is ignored. Any thread may call it, also from any callback.
 */
AULOS_API void AULOS_MIX_DestroyVoicePool(struct AULOS_MIX_VoicePool *pool);

/**
 * Adds voices at the end, or destroys the last ones. Returns false unless there are to be 0 to
 * 65,536. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetNumVoices(struct AULOS_MIX_VoicePool *pool, int num_voices);

/**
 * Returns how many voices the pool has, or -1 on failure. Any thread may call it.
 */
AULOS_API int AULOS_MIX_GetNumVoices(struct AULOS_MIX_VoicePool *pool);

/**
 * Returns a voice, which is an ordinary track that the pool owns, or null if there are not that
 * many. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Track *AULOS_MIX_GetVoice(struct AULOS_MIX_VoicePool *pool, int index);

/**
 * Keeps the first `num_voices` voices from being picked, so that they play only what they are
 * given. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_ReserveVoices(struct AULOS_MIX_VoicePool *pool, int num_voices);

/**
 * Plays `audio` on the first free voice, or on one that is stopped for it, and returns that voice.
 * `options` are as for `AULOS_MIX_PlayTrack`.
 *
 * The voice keeps its gain, tags, group, meter and callbacks, and loses its placement, pitch,
 * channel map and filter. Returns null if no voice may be taken. Any thread may call it.
 */
AULOS_API
struct AULOS_MIX_Track *AULOS_MIX_PlayVoice(struct AULOS_MIX_VoicePool *pool,
                                            struct AULOS_MIX_Audio *audio,
                                            AULOS_PropertiesID options);

/**
 * Sets the factor by which the track is scaled; a negative one counts as 0. Returns false if it is
 * not finite. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackGain(struct AULOS_MIX_Track *track, float gain);

/**
 * Moves the track's gain there in a straight line over `ms` milliseconds. Returns false if a
 * parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GlideTrackGain(struct AULOS_MIX_Track *track, float gain, int64_t ms);

/**
 * Returns the track's gain at this moment, or 1 on failure. Any thread may call it.
 */
AULOS_API float AULOS_MIX_GetTrackGain(struct AULOS_MIX_Track *track);

/**
 * Changes the track's speed and pitch together; 2 is an octave up. It is kept within 0.01 to 100.
 * Returns false if it is not a number. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackFrequencyRatio(struct AULOS_MIX_Track *track, float ratio);

/**
 * Moves the track's frequency ratio there over `ms` milliseconds, by equal intervals in equal
 * times. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GlideTrackFrequencyRatio(struct AULOS_MIX_Track *track, float ratio, int64_t ms);

/**
 * Returns the track's frequency ratio at this moment, or 0 on failure. Any thread may call it.
 */
AULOS_API float AULOS_MIX_GetTrackFrequencyRatio(struct AULOS_MIX_Track *track);

/**
 * Reorders the track's channels before it is placed: channel `i` is taken from channel `chmap[i]`,
 * or is silent for -1. Null removes the map, and so does a change of the channel count.
 *
 * Returns false unless `count` is the mixer's channels, or 2 for a track placed in stereo, or 1
 * for one at a point or bearing. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackOutputChannelMap(struct AULOS_MIX_Track *track, const int *chmap, int count);

/**
 * Makes the track stereo, on the two front speakers alone, with these gains; negative ones count as
 * 0. Null leaves the track unplaced. Returns false if a gain is not finite. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackStereo(struct AULOS_MIX_Track *track, const struct AULOS_MIX_StereoGains *gains);

/**
 * `AULOS_MIX_SetTrackStereo` in a straight line over `ms` milliseconds, from wherever the track
 * is heard. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_GlideTrackStereo(struct AULOS_MIX_Track *track,
                                const struct AULOS_MIX_StereoGains *gains,
                                int64_t ms);

/**
 * Makes the track mono, and has it come from a point. Beyond a distance of 1, its gain is 1 divided
 * by the distance. Null leaves the track unplaced. Returns false if a coordinate is not finite.
 * Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrack3DPosition(struct AULOS_MIX_Track *track, const struct AULOS_MIX_Point3D *position);

/**
 * `AULOS_MIX_SetTrack3DPosition` in a straight line over `ms` milliseconds, from wherever the
 * track is heard. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_GlideTrack3DPosition(struct AULOS_MIX_Track *track,
                                    const struct AULOS_MIX_Point3D *position,
                                    int64_t ms);

/**
 * Stores the point that the track comes from at this moment, or the origin if it has none. Returns
 * false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetTrack3DPosition(struct AULOS_MIX_Track *track, struct AULOS_MIX_Point3D *position);

/**
 * Makes the track mono, and has it come from `degrees` clockwise from straight ahead, with a gain
 * of 1 minus `distance`. For classic SDL_mixer's `Mix_SetPosition`, divide its distance by 255.
 *
 * Returns false unless the angle is finite and the distance is from 0 to 1. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackBearing(struct AULOS_MIX_Track *track, float degrees, float distance);

/**
 * `AULOS_MIX_SetTrackBearing` the shorter way round over `ms` milliseconds, from wherever the
 * track is heard. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GlideTrackBearing(struct AULOS_MIX_Track *track, float degrees, float distance, int64_t ms);

/**
 * Exchanges left and right after the track has been placed, or stops doing so. Returns false if the
 * track is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackReverseStereo(struct AULOS_MIX_Track *track, bool reversed);

/**
 * Muffles the track by 3 dB at `hz` and 12 dB for each octave above; 0 removes the filter. Returns
 * false if it is negative or not finite. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackLowPass(struct AULOS_MIX_Track *track, float hz);

/**
 * Gives the track a copy of a tag, which may be any bytes, unless it has it. Returns false if a
 * parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_TagTrack(struct AULOS_MIX_Track *track, const char *tag);

/**
 * Takes a tag away if the track has it, or all its tags for null. Any thread may call it.
 */
AULOS_API void AULOS_MIX_UntagTrack(struct AULOS_MIX_Track *track, const char *tag);

/**
 * Returns the track's tags with a null after them, and stores how many there are unless `count` is null.
 *
 * The caller frees the array, strings and all, with one `AULOS_free`. Returns null on failure. Any
 * thread may call it.
 */
AULOS_API char **AULOS_MIX_GetTrackTags(struct AULOS_MIX_Track *track, int *count);

/**
 * Returns the tracks that have a tag with a null after them, and stores how many there are unless
 * `count` is null. The caller frees the array with `AULOS_free`. Returns null on failure. Any
 * thread may call it.
 */
AULOS_API
struct AULOS_MIX_Track **AULOS_MIX_GetTaggedTracks(struct AULOS_MIX_Mixer *mixer,
                                                   const char *tag,
                                                   int *count);

/**
 * Returns a stopped track that has `tag`, or any stopped track for null. Returns null if there is
 * none. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Track *AULOS_MIX_GetFreeTrack(struct AULOS_MIX_Mixer *mixer, const char *tag);

/**
 * Of the tracks that have `tag`, or of all for null, returns the one that was started first and is
 * still playing or paused. Returns null if there is none. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Track *AULOS_MIX_GetOldestTrack(struct AULOS_MIX_Mixer *mixer, const char *tag);

/**
 * `AULOS_MIX_GetOldestTrack` for the one that was started last. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Track *AULOS_MIX_GetNewestTrack(struct AULOS_MIX_Mixer *mixer, const char *tag);

/**
 * `AULOS_MIX_PlayTrack`, in the same frame, for each track that has the tag and an input.
 *
 * Returns false if any fails; the others still start. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_PlayTag(struct AULOS_MIX_Mixer *mixer, const char *tag, AULOS_PropertiesID options);

/**
 * Stops every track and the sounds of `AULOS_MIX_PlayAudio`, after a fade if `fade_out_ms` is above
 * 0. Returns false if the mixer is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_StopAllTracks(struct AULOS_MIX_Mixer *mixer, int64_t fade_out_ms);

/**
 * Stops the tracks that have a tag, after a fade if `fade_out_ms` is above 0. Returns false if a
 * parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_StopTag(struct AULOS_MIX_Mixer *mixer, const char *tag, int64_t fade_out_ms);

/**
 * Pauses all that is playing. Returns false if the mixer is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_PauseAllTracks(struct AULOS_MIX_Mixer *mixer);

/**
 * Pauses the playing tracks that have a tag. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_PauseTag(struct AULOS_MIX_Mixer *mixer, const char *tag);

/**
 * Resumes all that is paused. Returns false if the mixer is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_ResumeAllTracks(struct AULOS_MIX_Mixer *mixer);

/**
 * Resumes the paused tracks that have a tag. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_ResumeTag(struct AULOS_MIX_Mixer *mixer, const char *tag);

/**
 * `AULOS_MIX_SetTrackGain`, in the same frame, for each track that has the tag. Returns false if a
 * parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTagGain(struct AULOS_MIX_Mixer *mixer, const char *tag, float gain);

/**
 * Returns the whole frames in `ms` at a rate, or -1 if either is out of range. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_MSToFrames(int sample_rate, int64_t ms);

/**
 * Returns the whole milliseconds in `frames` at a rate, or -1 if either is out of range. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_FramesToMS(int sample_rate, int64_t frames);

/**
 * `AULOS_MIX_MSToFrames` at the rate of a track's input. Returns -1 if it has none. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_TrackMSToFrames(struct AULOS_MIX_Track *track, int64_t ms);

/**
 * `AULOS_MIX_FramesToMS` at the rate of a track's input. Returns -1 if it has none. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_TrackFramesToMS(struct AULOS_MIX_Track *track, int64_t frames);

/**
 * `AULOS_MIX_MSToFrames` at an audio's own rate. Returns -1 on failure. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_AudioMSToFrames(struct AULOS_MIX_Audio *audio, int64_t ms);

/**
 * `AULOS_MIX_FramesToMS` at an audio's own rate. Returns -1 on failure. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_AudioFramesToMS(struct AULOS_MIX_Audio *audio, int64_t frames);

/**
 * Returns the frames mixed so far, which is the number of the next, or -1 on failure. In a stopped
 * callback, it is the frame at which the sound ends. Any thread may call it.
 */
AULOS_API int64_t AULOS_MIX_GetMixerClock(struct AULOS_MIX_Mixer *mixer);

/**
 * Makes a track that is stopped and has no input. The caller destroys it, or leaves that to the
 * mixer's end. Returns null if the mixer is invalid. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Track *AULOS_MIX_CreateTrack(struct AULOS_MIX_Mixer *mixer);

/**
 * Silences and destroys a track. Its stopped callback does not run. Null is ignored.
 *
 * Any thread may call it, also from any callback. From elsewhere it waits for a running callback
 * of this track, and none runs afterwards.
 */
AULOS_API void AULOS_MIX_DestroyTrack(struct AULOS_MIX_Track *track);

/**
 * Returns the track's properties, which it owns, or 0 on failure. Any thread may call it.
 */
AULOS_API AULOS_PropertiesID AULOS_MIX_GetTrackProperties(struct AULOS_MIX_Track *track);

/**
 * Returns the mixer that made the track, or null on failure. Any thread may call it.
 */
AULOS_API struct AULOS_MIX_Mixer *AULOS_MIX_GetTrackMixer(struct AULOS_MIX_Track *track);

/**
 * Limits how many tracks are heard at once; -1, the default, lifts the limit. Those with the highest
 * priority are heard, and among equals the loudest. The rest are virtual: they keep their place, their
 * loops and their callbacks, at little cost.
 *
 * Returns false if `voices` is below -1. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetMixerVoiceBudget(struct AULOS_MIX_Mixer *mixer, int voices);

/**
 * Returns the most tracks that are heard at once, or -1 if there is no limit or on failure. Any thread may
 * call it.
 */
AULOS_API int AULOS_MIX_GetMixerVoiceBudget(struct AULOS_MIX_Mixer *mixer);

/**
 * Returns whether the track is playing or paused outside the mixer's budget, or false on failure. Any
 * thread may call it.
 */
AULOS_API bool AULOS_MIX_TrackVirtual(struct AULOS_MIX_Track *track);

/**
 * Changes the priority of what the track plays, until its next play; higher ones are heard first. Returns
 * false if the track is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackPriority(struct AULOS_MIX_Track *track, int priority);

/**
 * Returns the priority of what the track plays, or 0 on failure. Any thread may call it.
 */
AULOS_API int AULOS_MIX_GetTrackPriority(struct AULOS_MIX_Track *track);

/**
 * Puts a group into another, or into none for null. Returns false if the parent is another mixer's,
 * or if that would make a cycle of parents, sends and side chains. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetGroupParent(struct AULOS_MIX_Group *group, struct AULOS_MIX_Group *parent);

/**
 * Sets the factor by which the group is scaled, after its effects. Returns false if it is negative or
 * not finite. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetGroupGain(struct AULOS_MIX_Group *group, float gain);

/**
 * Moves the group's gain there in a straight line over `ms` milliseconds. Returns false if a
 * parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GlideGroupGain(struct AULOS_MIX_Group *group, float gain, int64_t ms);

/**
 * Returns the group's gain at this moment, or 1 on failure. Any thread may call it.
 */
AULOS_API float AULOS_MIX_GetGroupGain(struct AULOS_MIX_Group *group);

/**
 * Holds every track in the group and in the groups below it. Their own states do not change, and
 * tails ring out. Returns false if the group is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_PauseGroup(struct AULOS_MIX_Group *group);

/**
 * Undoes `AULOS_MIX_PauseGroup`. Returns false if the group is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_ResumeGroup(struct AULOS_MIX_Group *group);

/**
 * Returns whether the group itself has been paused, or false on failure. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GroupPaused(struct AULOS_MIX_Group *group);

/**
 * Turns a group's meter on or off. Returns false if the group is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetGroupMetering(struct AULOS_MIX_Group *group, bool enabled);

/**
 * Stores the group's levels since the last call, after its effects and its gain. Returns false if the
 * meter is off. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetGroupLevels(struct AULOS_MIX_Group *group, struct AULOS_MIX_Levels *levels);

/**
 * Adds the track's sound to a group as well, once it has been placed. A level of 0 ends that.
 *
 * Returns false if the level is negative or not finite, for a ninth send, and if the group is another
 * mixer's. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackSend(struct AULOS_MIX_Track *track, struct AULOS_MIX_Group *to, float level);

/**
 * `AULOS_MIX_SetTrackSend` in a straight line over `ms` milliseconds. Returns false if a parameter is
 * invalid. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_GlideTrackSend(struct AULOS_MIX_Track *track,
                              struct AULOS_MIX_Group *to,
                              float level,
                              int64_t ms);

/**
 * Returns the level of the track's send at this moment, or 0 if there is none or on failure. Any
 * thread may call it.
 */
AULOS_API float AULOS_MIX_GetTrackSend(struct AULOS_MIX_Track *track, struct AULOS_MIX_Group *to);

/**
 * Adds the group's sound to another group as well, after its effects and its gain. A level of 0 ends that.
 *
 * Returns false as `AULOS_MIX_SetTrackSend` does, and if it would make a cycle. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetGroupSend(struct AULOS_MIX_Group *group, struct AULOS_MIX_Group *to, float level);

/**
 * `AULOS_MIX_SetGroupSend` in a straight line over `ms` milliseconds. Returns false if a parameter is
 * invalid. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_GlideGroupSend(struct AULOS_MIX_Group *group,
                              struct AULOS_MIX_Group *to,
                              float level,
                              int64_t ms);

/**
 * Returns the level of the group's send at this moment, or 0 if there is none or on failure. Any
 * thread may call it.
 */
AULOS_API float AULOS_MIX_GetGroupSend(struct AULOS_MIX_Group *group, struct AULOS_MIX_Group *to);

/**
 * Adds an effect of the program's to the end of the group's chain, which runs on its sum, also while
 * that is silent.
 *
 * When it is removed or the group destroyed, `done` runs, unless it is null. Returns 0, and calls
 * neither, if a parameter is invalid. Any thread may call it.
 */
AULOS_API
AULOS_MIX_EffectID AULOS_MIX_AddGroupEffect(struct AULOS_MIX_Group *group,
                                            AULOS_MIX_GroupMixCallback effect,
                                            AULOS_MIX_EffectDoneCallback done,
                                            void *userdata);

/**
 * Removes one of the group's effects. Returns false if it is not in the chain. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_RemoveGroupEffect(struct AULOS_MIX_Group *group, AULOS_MIX_EffectID effect);

/**
 * Removes all the group's effects. Returns false if the group is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_ClearGroupEffects(struct AULOS_MIX_Group *group);

/**
 * Fills `settings` with the defaults of a kind of effect. Returns false if there is no such kind. Any
 * thread may call it, at any time.
 */
AULOS_API bool AULOS_MIX_InitEffect(union AULOS_MIX_Effect *settings, AULOS_MIX_EffectKind kind);

/**
 * Fills `settings` with a reverb's preset: "room", "bathroom", "hall", "cathedral", "cave" or "arena".
 * Returns false if there is no such preset. Any thread may call it, at any time.
 */
AULOS_API bool AULOS_MIX_InitReverb(union AULOS_MIX_Effect *settings, const char *preset);

/**
 * Adds a built-in effect to the end of the track's chain. During play it fades in, and
 * `AULOS_MIX_RemoveTrackEffect` fades it out. Unlike a program's own, it stays when the track stops.
 *
 * Returns 0 if a setting is out of its range. Any thread may call it.
 */
AULOS_API
AULOS_MIX_EffectID AULOS_MIX_InsertTrackEffect(struct AULOS_MIX_Track *track,
                                               const union AULOS_MIX_Effect *settings);

/**
 * Moves one of the track's built-in effects to new settings, without a click. Returns false if one is out
 * of its range, or the chain has no such effect of that kind. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_SetTrackEffect(struct AULOS_MIX_Track *track,
                              AULOS_MIX_EffectID effect,
                              const union AULOS_MIX_Effect *settings);

/**
 * Stores the settings that one of the track's built-in effects was last given. Returns false if it is not
 * in the chain. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_GetTrackEffect(struct AULOS_MIX_Track *track,
                              AULOS_MIX_EffectID effect,
                              union AULOS_MIX_Effect *settings);

/**
 * Adds a built-in effect to the end of the group's chain. During play it fades in, and
 * `AULOS_MIX_RemoveGroupEffect` fades it out.
 *
 * Returns 0 if a setting is out of its range. Any thread may call it.
 */
AULOS_API
AULOS_MIX_EffectID AULOS_MIX_InsertGroupEffect(struct AULOS_MIX_Group *group,
                                               const union AULOS_MIX_Effect *settings);

/**
 * Moves one of the group's built-in effects to new settings, without a click. Returns false if one is out
 * of its range, or the chain has no such effect of that kind. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_SetGroupEffect(struct AULOS_MIX_Group *group,
                              AULOS_MIX_EffectID effect,
                              const union AULOS_MIX_Effect *settings);

/**
 * Stores the settings that one of the group's built-in effects was last given. Returns false if it is not
 * in the chain. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_GetGroupEffect(struct AULOS_MIX_Group *group,
                              AULOS_MIX_EffectID effect,
                              union AULOS_MIX_Effect *settings);

/**
 * Adds a built-in effect to the end of the output's chain. During play it fades in, and
 * `AULOS_MIX_RemoveMixerEffect` fades it out.
 *
 * Returns 0 if a setting is out of its range. Any thread may call it.
 */
AULOS_API
AULOS_MIX_EffectID AULOS_MIX_InsertMixerEffect(struct AULOS_MIX_Mixer *mixer,
                                               const union AULOS_MIX_Effect *settings);

/**
 * Moves one of the output's built-in effects to new settings, without a click. Returns false if one is out
 * of its range, or the chain has no such effect of that kind. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_SetMixerEffect(struct AULOS_MIX_Mixer *mixer,
                              AULOS_MIX_EffectID effect,
                              const union AULOS_MIX_Effect *settings);

/**
 * Stores the settings that one of the output's built-in effects was last given. Returns false if it is not
 * in the chain. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_GetMixerEffect(struct AULOS_MIX_Mixer *mixer,
                              AULOS_MIX_EffectID effect,
                              union AULOS_MIX_Effect *settings);

/**
 * Has one of the group's compressors listen to the group `key`, or for null to its own input.
 *
 * Returns false if the chain has no such compressor, if the key is another mixer's, or if that would make
 * a cycle. Any thread may call it.
 */
AULOS_API
bool AULOS_MIX_SetGroupSideChain(struct AULOS_MIX_Group *group,
                                 AULOS_MIX_EffectID compressor,
                                 struct AULOS_MIX_Group *key);

/**
 * Turns the group down by 0 to 60 `decibels` while the group `key` sounds, as music is under speech.
 *
 * Returns the compressor that it inserts for that, or 0 if a parameter is invalid or that would make a
 * cycle. Any thread may call it.
 */
AULOS_API
AULOS_MIX_EffectID AULOS_MIX_DuckGroup(struct AULOS_MIX_Group *group,
                                       struct AULOS_MIX_Group *key,
                                       float decibels);

/**
 * Renders the tracks that are placed at a point or a bearing for headphones, through the built-in set, or
 * else for speakers. Other tracks pass untouched. The change is a jump, which can click.
 * `AULOS_HINT_HEADPHONES` turns it on for a new mixer.
 *
 * Turning it on returns false unless the mixer is stereo, at 4 to 384 kHz. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetMixerHeadphones(struct AULOS_MIX_Mixer *mixer, bool enabled);

/**
 * Returns whether placed tracks are being rendered for headphones, or false on failure. Any thread may
 * call it.
 */
AULOS_API bool AULOS_MIX_GetMixerHeadphones(struct AULOS_MIX_Mixer *mixer);

/**
 * Fills `listener` with the defaults. Returns false if it is null. Any thread may call it, at any time.
 */
AULOS_API bool AULOS_MIX_InitListener(struct AULOS_MIX_Listener *listener);

/**
 * Sets who hears the tracks that have a 3D position. Those positions are then in the world, and every
 * change is smoothed, so it is enough to set them once for each frame of a game. With null, the default,
 * placement is SDL3_mixer's, and a track's emitter, velocity, direction and occlusion do nothing.
 *
 * Returns false if a setting is out of its range. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetMixerListener(struct AULOS_MIX_Mixer *mixer, const struct AULOS_MIX_Listener *listener);

/**
 * Stores the listener as it was last set. Returns false if the mixer has none. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetMixerListener(struct AULOS_MIX_Mixer *mixer, struct AULOS_MIX_Listener *listener);

/**
 * Fills `emitter` with the defaults. Returns false if it is null. Any thread may call it, at any time.
 */
AULOS_API bool AULOS_MIX_InitEmitter(struct AULOS_MIX_Emitter *emitter);

/**
 * Sets how the track's sound reaches the listener; null gives the defaults. Returns false if a setting is
 * out of its range. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackEmitter(struct AULOS_MIX_Track *track, const struct AULOS_MIX_Emitter *emitter);

/**
 * Stores how the track's sound reaches the listener. Returns false if a parameter is invalid. Any thread
 * may call it.
 */
AULOS_API bool AULOS_MIX_GetTrackEmitter(struct AULOS_MIX_Track *track, struct AULOS_MIX_Emitter *emitter);

/**
 * Sets the track's velocity in units a second, or none for null. It gives a Doppler shift, and does not
 * move the track. Returns false if a number is not finite. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackVelocity(struct AULOS_MIX_Track *track, const struct AULOS_MIX_Point3D *velocity);

/**
 * Stores the track's velocity. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetTrackVelocity(struct AULOS_MIX_Track *track, struct AULOS_MIX_Point3D *velocity);

/**
 * Sets the way the track's cone points, at any length. With zero or null it has no cone. Returns false if
 * a number is not finite. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackDirection(struct AULOS_MIX_Track *track, const struct AULOS_MIX_Point3D *direction);

/**
 * Stores the track's direction. Returns false if a parameter is invalid. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_GetTrackDirection(struct AULOS_MIX_Track *track, struct AULOS_MIX_Point3D *direction);

/**
 * Sets how much is in the way of the track's sound, from 0, the default, to 1, which makes it softer and
 * duller. Returns false outside that range. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackOcclusion(struct AULOS_MIX_Track *track, float amount);

/**
 * Returns the track's occlusion, or 0 on failure. Any thread may call it.
 */
AULOS_API float AULOS_MIX_GetTrackOcclusion(struct AULOS_MIX_Track *track);

/**
 * Turns headphones on as `AULOS_MIX_SetMixerHeadphones` does, with the impulse responses of a SOFA file in
 * place of the built-in set. That takes a moment, in which the mixer plays on.
 *
 * Returns false if the file cannot be read, is damaged, or has more than 128 MiB, 20000 directions or
 * 16384 frames in a response. Any thread may call it, but a callback that does holds up the sound.
 */
AULOS_API bool AULOS_MIX_LoadMixerHRTF(struct AULOS_MIX_Mixer *mixer, const char *path);

/**
 * `AULOS_MIX_LoadMixerHRTF` for the rest of an I/O stream. With `closeio` it closes the stream, also when
 * it returns false. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_LoadMixerHRTF_IO(struct AULOS_MIX_Mixer *mixer, struct AULOS_IOStream *io, bool closeio);

/**
 * Changes the track's speed and not its pitch, also during play. Returns false unless `factor` is from 0.5
 * to 2. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackTempo(struct AULOS_MIX_Track *track, float factor);

/**
 * Returns the track's tempo, or 0 on failure. Any thread may call it.
 */
AULOS_API float AULOS_MIX_GetTrackTempo(struct AULOS_MIX_Track *track);

/**
 * Changes the track's pitch and not its speed, also during play. Returns false unless `semitones` is from
 * -12 to 12. Any thread may call it.
 */
AULOS_API bool AULOS_MIX_SetTrackPitch(struct AULOS_MIX_Track *track, float semitones);

/**
 * Returns the track's pitch in semitones, or 0 on failure. Any thread may call it.
 */
AULOS_API float AULOS_MIX_GetTrackPitch(struct AULOS_MIX_Track *track);

/**
 * Sets a hint to a copy of `value`, which may be null for no value.
 *
 * Returns false if the environment or an earlier call has set it more firmly. Any thread may call it.
 */
AULOS_API bool AULOS_SetHintWithPriority(const char *name, const char *value, AULOS_HintPriority priority);

/**
 * `AULOS_SetHintWithPriority` at `AULOS_HINT_NORMAL`: it returns false if the environment has the
 * hint. Any thread may call it.
 */
AULOS_API bool AULOS_SetHint(const char *name, const char *value);

/**
 * Forgets what calls have set for a hint, which leaves the environment's value or none.
 *
 * Returns false if `name` is null. Any thread may call it.
 */
AULOS_API bool AULOS_ResetHint(const char *name);

/**
 * Does `AULOS_ResetHint` for every hint. Any thread may call it.
 */
AULOS_API void AULOS_ResetHints(void);

/**
 * Returns a hint's value, or null if it has none.
 *
 * The string lasts until the first event pump or quit after the hint has changed. Any thread may call it.
 */
AULOS_API const char *AULOS_GetHint(const char *name);

/**
 * Returns false if a hint is "0" or "false", `default_value` if it is unset or empty, and
 * otherwise true. Any thread may call it.
 */
AULOS_API bool AULOS_GetHintBoolean(const char *name, bool default_value);

/**
 * Opens a file in one of `fopen`'s modes, always as binary. The path is UTF-8.
 *
 * The caller closes it with `AULOS_CloseIO`. Returns null if it cannot be opened. Any thread may call it.
 */
AULOS_API struct AULOS_IOStream *AULOS_IOFromFile(const char *file, const char *mode);

/**
 * Opens `size` bytes for reading and writing. They stay the caller's, and must outlive the stream.
 *
 * The caller closes it with `AULOS_CloseIO`. Returns null if `mem` is null. Any thread may call it.
 */
AULOS_API struct AULOS_IOStream *AULOS_IOFromMem(void *mem, size_t size);

/**
 * Opens `size` bytes for reading. They stay the caller's, and must outlive the stream.
 *
 * The caller closes it with `AULOS_CloseIO`. Returns null if `mem` is null. Any thread may call it.
 */
AULOS_API struct AULOS_IOStream *AULOS_IOFromConstMem(const void *mem, size_t size);

/**
 * Opens a stream over callbacks. `iface` is copied, and `userdata` is passed to each of them.
 *
 * The caller closes it with `AULOS_CloseIO`. Returns null unless `iface` was prepared with
 * `AULOS_INIT_INTERFACE`. Any thread may call it.
 */
AULOS_API struct AULOS_IOStream *AULOS_OpenIO(const struct AULOS_IOStreamInterface *iface, void *userdata);

/**
 * Closes and frees a stream. Null is ignored.
 *
 * Returns false if the close callback fails; the stream is gone all the same. Any thread may call it.
 */
AULOS_API bool AULOS_CloseIO(struct AULOS_IOStream *context);

/**
 * Returns why the last `AULOS_ReadIO` or `AULOS_WriteIO` came up short, or `AULOS_IO_STATUS_ERROR`
 * if the stream is invalid. Any thread may call it.
 */
AULOS_API AULOS_IOStatus AULOS_GetIOStatus(struct AULOS_IOStream *context);

/**
 * Returns the stream's size in bytes, or -1 if it cannot be known. Any thread may call it.
 */
AULOS_API int64_t AULOS_GetIOSize(struct AULOS_IOStream *context);

/**
 * Moves the position, and returns the new one or -1 on failure. Any thread may call it.
 */
AULOS_API int64_t AULOS_SeekIO(struct AULOS_IOStream *context, int64_t offset, AULOS_IOWhence whence);

/**
 * Returns the position, or -1 if the stream cannot seek. Any thread may call it.
 */
AULOS_API int64_t AULOS_TellIO(struct AULOS_IOStream *context);

/**
 * Reads up to `size` bytes, and returns how many.
 *
 * If that is fewer, `AULOS_GetIOStatus` tells the end from a failure. Any thread may call it.
 */
AULOS_API size_t AULOS_ReadIO(struct AULOS_IOStream *context, void *ptr, size_t size);

/**
 * Writes `size` bytes, and returns how many were written.
 *
 * If that is fewer, `AULOS_GetIOStatus` says why. Any thread may call it.
 */
AULOS_API size_t AULOS_WriteIO(struct AULOS_IOStream *context, const void *ptr, size_t size);

/**
 * Writes out what the stream has buffered. Returns false if that fails. Any thread may call it.
 */
AULOS_API bool AULOS_FlushIO(struct AULOS_IOStream *context);

/**
 * Makes an empty group, which lasts until `AULOS_DestroyProperties` or `AULOS_Quit`.
 *
 * Returns 0 on failure. Any thread may call it.
 */
AULOS_API AULOS_PropertiesID AULOS_CreateProperties(void);

/**
 * Destroys a group and runs its clean-ups. 0 is ignored, and a group that does not exist only sets
 * the error. Any thread may call it.
 */
AULOS_API void AULOS_DestroyProperties(AULOS_PropertiesID props);

/**
 * Copies every property of `src` to `dst`, except pointers that have a clean-up.
 *
 * Returns false if either group does not exist. Any thread may call it.
 */
AULOS_API bool AULOS_CopyProperties(AULOS_PropertiesID src, AULOS_PropertiesID dst);

/**
 * Keeps other threads out of a group, so that several calls act as one. It may be nested.
 *
 * Returns false if the group does not exist. Any thread may call it, and the same thread must unlock.
 */
AULOS_API bool AULOS_LockProperties(AULOS_PropertiesID props);

/**
 * Undoes one `AULOS_LockProperties`. It only sets the error unless this thread made that call.
 */
AULOS_API void AULOS_UnlockProperties(AULOS_PropertiesID props);

/**
 * Sets a pointer that the group then owns: `cleanup` runs when it is replaced, cleared or destroyed.
 *
 * Null removes the property. If it returns false, because the group does not exist or the name is
 * empty, `cleanup` has already run. Any thread may call it.
 */
AULOS_API
bool AULOS_SetPointerPropertyWithCleanup(AULOS_PropertiesID props,
                                         const char *name,
                                         void *value,
                                         AULOS_CleanupPropertyCallback cleanup,
                                         void *userdata);

/**
 * Sets a pointer that stays the caller's. Null removes the property.
 *
 * Returns false if the group does not exist or the name is empty. Any thread may call it.
 */
AULOS_API bool AULOS_SetPointerProperty(AULOS_PropertiesID props, const char *name, void *value);

/**
 * Sets a copy of a string. Null removes the property.
 *
 * Returns false if the group does not exist or the name is empty. Any thread may call it.
 */
AULOS_API bool AULOS_SetStringProperty(AULOS_PropertiesID props, const char *name, const char *value);

/**
 * Sets an integer. Returns false if the group does not exist or the name is empty. Any thread may call it.
 */
AULOS_API bool AULOS_SetNumberProperty(AULOS_PropertiesID props, const char *name, int64_t value);

/**
 * Sets a float. Returns false if the group does not exist or the name is empty. Any thread may call it.
 */
AULOS_API bool AULOS_SetFloatProperty(AULOS_PropertiesID props, const char *name, float value);

/**
 * Sets a boolean. Returns false if the group does not exist or the name is empty. Any thread may call it.
 */
AULOS_API bool AULOS_SetBooleanProperty(AULOS_PropertiesID props, const char *name, bool value);

/**
 * Removes a property, if it is there.
 *
 * Returns false if the group does not exist or the name is empty. Any thread may call it.
 */
AULOS_API bool AULOS_ClearProperty(AULOS_PropertiesID props, const char *name);

/**
 * Returns whether a group has a property, or false on failure. Any thread may call it.
 */
AULOS_API bool AULOS_HasProperty(AULOS_PropertiesID props, const char *name);

/**
 * Returns the type that a property was set with, or `AULOS_PROPERTY_TYPE_INVALID`. Any thread may call it.
 */
AULOS_API AULOS_PropertyType AULOS_GetPropertyType(AULOS_PropertiesID props, const char *name);

/**
 * Returns a pointer property, or `default_value` if there is none or the call fails. Any thread may call it.
 */
AULOS_API void *AULOS_GetPointerProperty(AULOS_PropertiesID props, const char *name, void *default_value);

/**
 * Returns any property but a pointer as text, or `default_value` if there is none or the call fails.
 *
 * The string lasts until the first event pump or quit after the property has changed or gone. Any
 * thread may call it.
 */
AULOS_API const char *AULOS_GetStringProperty(AULOS_PropertiesID props, const char *name, const char *default_value);

/**
 * Returns any property but a pointer as an integer, or `default_value` if there is none or the
 * call fails. Any thread may call it.
 */
AULOS_API int64_t AULOS_GetNumberProperty(AULOS_PropertiesID props, const char *name, int64_t default_value);

/**
 * Returns any property but a pointer as a float, or `default_value` if there is none or the call
 * fails. Any thread may call it.
 */
AULOS_API float AULOS_GetFloatProperty(AULOS_PropertiesID props, const char *name, float default_value);

/**
 * Returns any property but a pointer as a boolean, or `default_value` if there is none or the call
 * fails. Any thread may call it.
 */
AULOS_API bool AULOS_GetBooleanProperty(AULOS_PropertiesID props, const char *name, bool default_value);

/**
 * Calls `callback` on this thread with the name of each property, in the order of their bytes.
 *
 * Returns false if the group does not exist. Any thread may call it.
 */
AULOS_API
bool AULOS_EnumerateProperties(AULOS_PropertiesID props,
                               AULOS_EnumeratePropertiesCallback callback,
                               void *userdata);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

/**
 * When opening, the only decoder to try. Afterwards, the one that took the file.
 */
#define AULOS_MIX_PROP_AUDIO_DECODER_STRING "SDL_mixer.audio.decoder"

/**
 * Leaves the ID3 and APE tags around a file unread.
 */
#define AULOS_MIX_PROP_AUDIO_LOAD_SKIP_METADATA_TAGS_BOOLEAN "SDL_mixer.audio.load.skip_metadata_tags"

/**
 * Plays a file straight through, whatever loop points it has.
 */
#define AULOS_MIX_PROP_AUDIO_LOAD_IGNORE_LOOPS_BOOLEAN "SDL_mixer.audio.load.ignore_loops"

/**
 * The sample format, for the decoder "RAW".
 */
#define AULOS_MIX_PROP_DECODER_FORMAT_NUMBER "SDL_mixer.decoder.format"

/**
 * The channel count, for the decoder "RAW".
 */
#define AULOS_MIX_PROP_DECODER_CHANNELS_NUMBER "SDL_mixer.decoder.channels"

/**
 * The rate, for the decoder "RAW"; and the rate at which modules and MIDI are rendered.
 */
#define AULOS_MIX_PROP_DECODER_FREQ_NUMBER "SDL_mixer.decoder.freq"

/**
 * The SoundFont that plays MIDI files.
 */
#define AULOS_MIX_PROP_DECODER_SOUNDFONT_PATH_STRING "SDL_mixer.decoder.fluidsynth.soundfont_path"

/**
 * An I/O stream that holds the SoundFont. It is read from its start while opening, and left open.
 */
#define AULOS_MIX_PROP_DECODER_SOUNDFONT_IOSTREAM_POINTER "SDL_mixer.decoder.fluidsynth.soundfont_iostream"

/**
 * The extension of a file in an I/O stream, for one whose content does not say what it is.
 */
#define AULOS_MIX_PROP_DECODER_EXTENSION_STRING "Aulos.decoder.extension"

/**
 * The most that a file may come to when it is decoded all at once; 1 GiB if unset.
 */
#define AULOS_MIX_PROP_DECODER_MAX_DECODED_BYTES_NUMBER "Aulos.decoder.max_decoded_bytes"

/**
 * The title.
 */
#define AULOS_MIX_PROP_METADATA_TITLE_STRING "SDL_mixer.metadata.title"

/**
 * The artist.
 */
#define AULOS_MIX_PROP_METADATA_ARTIST_STRING "SDL_mixer.metadata.artist"

/**
 * The album.
 */
#define AULOS_MIX_PROP_METADATA_ALBUM_STRING "SDL_mixer.metadata.album"

/**
 * The copyright notice.
 */
#define AULOS_MIX_PROP_METADATA_COPYRIGHT_STRING "SDL_mixer.metadata.copyright"

/**
 * The track's number on its album.
 */
#define AULOS_MIX_PROP_METADATA_TRACK_NUMBER "SDL_mixer.metadata.track"

/**
 * How many tracks the album has.
 */
#define AULOS_MIX_PROP_METADATA_TOTAL_TRACKS_NUMBER "SDL_mixer.metadata.total_tracks"

/**
 * The year.
 */
#define AULOS_MIX_PROP_METADATA_YEAR_NUMBER "SDL_mixer.metadata.year"

/**
 * The length in frames, if it is known and not endless.
 */
#define AULOS_MIX_PROP_METADATA_DURATION_FRAMES_NUMBER "SDL_mixer.metadata.duration_frames"

/**
 * True if the sound loops for ever.
 */
#define AULOS_MIX_PROP_METADATA_DURATION_INFINITE_BOOLEAN "SDL_mixer.metadata.duration_infinite"

/**
 * The first frame of the file's first loop, if it has one.
 */
#define AULOS_MIX_PROP_METADATA_LOOP_START_NUMBER "Aulos.metadata.loop_start"

/**
 * The frame after the last of that loop.
 */
#define AULOS_MIX_PROP_METADATA_LOOP_END_NUMBER "Aulos.metadata.loop_end"

/**
 * How many times that loop is played in all; unset if for ever.
 */
#define AULOS_MIX_PROP_METADATA_LOOP_PLAYS_NUMBER "Aulos.metadata.loop_plays"

/**
 * Text that names a physical device again after a restart, for a settings file.
 */
#define AULOS_PROP_AUDIO_DEVICE_UNIQUE_ID_STRING "SDL.audio.device.unique_id"

/**
 * "1" lets init, and opening a default, succeed before there is any device or sound server.
 */
#define AULOS_HINT_AUDIO_WAIT_FOR_DEVICE "AULOS_AUDIO_WAIT_FOR_DEVICE"

/**
 * The ALSA device that is the default, such as "plughw:1,0".
 */
#define AULOS_HINT_AUDIO_ALSA_DEFAULT_DEVICE "AULOS_AUDIO_ALSA_DEFAULT_DEVICE"

/**
 * `AULOS_HINT_AUDIO_ALSA_DEFAULT_DEVICE` for playback only.
 */
#define AULOS_HINT_AUDIO_ALSA_DEFAULT_PLAYBACK_DEVICE "AULOS_AUDIO_ALSA_DEFAULT_PLAYBACK_DEVICE"

/**
 * `AULOS_HINT_AUDIO_ALSA_DEFAULT_DEVICE` for recording only.
 */
#define AULOS_HINT_AUDIO_ALSA_DEFAULT_RECORDING_DEVICE "AULOS_AUDIO_ALSA_DEFAULT_RECORDING_DEVICE"

/**
 * The name under which a PipeWire or JACK server shows the program, instead of that of its file.
 */
#define AULOS_HINT_APP_NAME "AULOS_APP_NAME"

/**
 * "1" writes a line to stderr when audio starts, to show that a drop-in is answering.
 */
#define AULOS_HINT_ANNOUNCE "AULOS_ANNOUNCE"

/**
 * The drivers to try, in order, with commas between them. Read at init.
 */
#define AULOS_HINT_AUDIO_DRIVER "AULOS_AUDIO_DRIVER"

/**
 * The sample format of a device that is opened without a spec, such as "S16" or "F32LE".
 */
#define AULOS_HINT_AUDIO_FORMAT "AULOS_AUDIO_FORMAT"

/**
 * The channel count of a device that is opened without a spec.
 */
#define AULOS_HINT_AUDIO_CHANNELS "AULOS_AUDIO_CHANNELS"

/**
 * The rate in Hz of a device that is opened without a spec.
 */
#define AULOS_HINT_AUDIO_FREQUENCY "AULOS_AUDIO_FREQUENCY"

/**
 * The period, in frames, to ask of a device when it is opened.
 */
#define AULOS_HINT_AUDIO_DEVICE_SAMPLE_FRAMES "AULOS_AUDIO_DEVICE_SAMPLE_FRAMES"

/**
 * "1" lists the monitors of playback devices among the recording devices. Read at init.
 */
#define AULOS_HINT_AUDIO_INCLUDE_MONITORS "AULOS_AUDIO_INCLUDE_MONITORS"

/**
 * The file that the disk driver records from.
 */
#define AULOS_HINT_AUDIO_DISK_INPUT_FILE "AULOS_AUDIO_DISK_INPUT_FILE"

/**
 * The file that the disk driver plays into: a WAV file if the name ends in .wav, or else raw.
 */
#define AULOS_HINT_AUDIO_DISK_OUTPUT_FILE "AULOS_AUDIO_DISK_OUTPUT_FILE"

/**
 * Scales the time that the disk driver takes for a period; "0" does not wait.
 */
#define AULOS_HINT_AUDIO_DISK_TIMESCALE "AULOS_AUDIO_DISK_TIMESCALE"

/**
 * Scales the time that the dummy driver takes for a period; "0" does not wait.
 */
#define AULOS_HINT_AUDIO_DUMMY_TIMESCALE "AULOS_AUDIO_DUMMY_TIMESCALE"

/**
 * "1" has a stereo device take 7.1 sound and fold it for headphones, and a stereo mixer place tracks for them.
 */
#define AULOS_HINT_HEADPHONES "AULOS_HEADPHONES"

/**
 * The resampling quality of new streams and of conversions: "fast", "good" or "best".
 */
#define AULOS_HINT_RESAMPLE_QUALITY "AULOS_RESAMPLE_QUALITY"

/**
 * SoundFonts for MIDI files, with semicolons between them. The first that exists is used.
 */
#define AULOS_HINT_SOUNDFONTS "AULOS_SOUNDFONTS"

/**
 * What a WAV file's fact chunk is used for: "truncate", "strict", "ignorezero" or "ignore".
 */
#define AULOS_HINT_WAVE_FACT_CHUNK "AULOS_WAVE_FACT_CHUNK"

/**
 * The most chunks that a WAV file may have.
 */
#define AULOS_HINT_WAVE_CHUNK_LIMIT "AULOS_WAVE_CHUNK_LIMIT"

/**
 * How far a WAV file's RIFF size is believed: "force", "ignorezero", "ignore" or "maximum".
 */
#define AULOS_HINT_WAVE_RIFF_CHUNK_SIZE "AULOS_WAVE_RIFF_CHUNK_SIZE"

/**
 * What becomes of a WAV file that is cut off: "verystrict", "strict", "dropframe" or "dropblock".
 */
#define AULOS_HINT_WAVE_TRUNCATION "AULOS_WAVE_TRUNCATION"

/**
 * The I/O stream to load from, which begins at its present position. It is required.
 */
#define AULOS_MIX_PROP_AUDIO_LOAD_IOSTREAM_POINTER "SDL_mixer.audio.load.iostream"

/**
 * Closes that stream before the load returns, whether it works or not.
 */
#define AULOS_MIX_PROP_AUDIO_LOAD_CLOSEIO_BOOLEAN "SDL_mixer.audio.load.closeio"

/**
 * Decodes the sound while loading, rather than each time that it plays.
 */
#define AULOS_MIX_PROP_AUDIO_LOAD_PREDECODE_BOOLEAN "SDL_mixer.audio.load.predecode"

/**
 * The mixer at whose rate a module or a MIDI file is rendered.
 */
#define AULOS_MIX_PROP_AUDIO_LOAD_PREFERRED_MIXER_POINTER "SDL_mixer.audio.load.preferred_mixer"

/**
 * A mixer's property: the logical device that it plays on, or 0.
 */
#define AULOS_MIX_PROP_MIXER_DEVICE_NUMBER "SDL_mixer.mixer.device"

/**
 * How often to go back to the loop start: 0 unless set, and -1 for ever.
 */
#define AULOS_MIX_PROP_PLAY_LOOPS_NUMBER "SDL_mixer.play.loops"

/**
 * The frame of the input at which to end or loop, if that comes before its own end.
 */
#define AULOS_MIX_PROP_PLAY_MAX_FRAME_NUMBER "SDL_mixer.play.max_frame"

/**
 * The same in milliseconds. Of each such pair, the frames win if both are set.
 */
#define AULOS_MIX_PROP_PLAY_MAX_MILLISECONDS_NUMBER "SDL_mixer.play.max_milliseconds"

/**
 * The frame of the input at which to begin.
 */
#define AULOS_MIX_PROP_PLAY_START_FRAME_NUMBER "SDL_mixer.play.start_frame"

/**
 * The same in milliseconds.
 */
#define AULOS_MIX_PROP_PLAY_START_MILLISECOND_NUMBER "SDL_mixer.play.start_millisecond"

/**
 * The order at which a module begins, in place of the start. Other inputs ignore it.
 */
#define AULOS_MIX_PROP_PLAY_START_ORDER_NUMBER "SDL_mixer.play.start_order"

/**
 * The frame of the input at which each loop begins. A loop with nothing in it ends the track.
 */
#define AULOS_MIX_PROP_PLAY_LOOP_START_FRAME_NUMBER "SDL_mixer.play.loop_start_frame"

/**
 * The same in milliseconds.
 */
#define AULOS_MIX_PROP_PLAY_LOOP_START_MILLISECOND_NUMBER "SDL_mixer.play.loop_start_millisecond"

/**
 * The frames of the input over which the gain rises to full.
 */
#define AULOS_MIX_PROP_PLAY_FADE_IN_FRAMES_NUMBER "SDL_mixer.play.fade_in_frames"

/**
 * The same in milliseconds.
 */
#define AULOS_MIX_PROP_PLAY_FADE_IN_MILLISECONDS_NUMBER "SDL_mixer.play.fade_in_milliseconds"

/**
 * Where the fade-in begins, kept within 0 to 1.
 */
#define AULOS_MIX_PROP_PLAY_FADE_IN_START_GAIN_FLOAT "SDL_mixer.play.fade_in_start_gain"

/**
 * Frames of silence to play after the last loop, in which an effect can ring out.
 */
#define AULOS_MIX_PROP_PLAY_APPEND_SILENCE_FRAMES_NUMBER "SDL_mixer.play.append_silence_frames"

/**
 * The same in milliseconds.
 */
#define AULOS_MIX_PROP_PLAY_APPEND_SILENCE_MILLISECONDS_NUMBER "SDL_mixer.play.append_silence_milliseconds"

/**
 * True unless set. With false, a track whose input has run dry goes on playing, and waits for more.
 */
#define AULOS_MIX_PROP_PLAY_HALT_WHEN_EXHAUSTED_BOOLEAN "SDL_mixer.play.halt_when_exhausted"

/**
 * The frame of the mixer's clock at which the sound begins. The track counts as playing while it waits.
 */
#define AULOS_MIX_PROP_PLAY_START_CLOCK_NUMBER "Aulos.play.start_clock"

/**
 * Stops the track when it has played for this many frames of the mixer's clock, pauses not counted.
 */
#define AULOS_MIX_PROP_PLAY_STOP_AFTER_FRAMES_NUMBER "Aulos.play.stop_after_frames"

/**
 * The same in milliseconds.
 */
#define AULOS_MIX_PROP_PLAY_STOP_AFTER_MILLISECONDS_NUMBER "Aulos.play.stop_after_milliseconds"

/**
 * How much the sound matters when a voice pool is full; 0 unless set.
 */
#define AULOS_MIX_PROP_PLAY_PRIORITY_NUMBER "Aulos.play.priority"

/**
 * A stream's property, true unless set. False keeps the stream from being destroyed when audio quits.
 */
#define AULOS_PROP_AUDIOSTREAM_AUTO_CLEANUP_BOOLEAN "SDL.audiostream.auto_cleanup"

/* The sample formats in this machine's byte order. */
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define AULOS_AUDIO_S16 AULOS_AUDIO_S16BE
#define AULOS_AUDIO_S24 AULOS_AUDIO_S24BE
#define AULOS_AUDIO_S32 AULOS_AUDIO_S32BE
#define AULOS_AUDIO_F32 AULOS_AUDIO_F32BE
#else
#define AULOS_AUDIO_S16 AULOS_AUDIO_S16LE
#define AULOS_AUDIO_S24 AULOS_AUDIO_S24LE
#define AULOS_AUDIO_S32 AULOS_AUDIO_S32LE
#define AULOS_AUDIO_F32 AULOS_AUDIO_F32LE
#endif

/* Making a sample format from its parts, and taking it apart. */
#define AULOS_DEFINE_AUDIO_FORMAT(is_signed, is_big_endian, is_float, bits) \
    (((is_signed) ? AULOS_AUDIO_MASK_SIGNED : 0) | ((is_big_endian) ? AULOS_AUDIO_MASK_BIG_ENDIAN : 0) | \
     ((is_float) ? AULOS_AUDIO_MASK_FLOAT : 0) | AULOS_AUDIO_BITSIZE(bits))
#define AULOS_AUDIO_BITSIZE(format) ((format) & AULOS_AUDIO_MASK_BITSIZE)
#define AULOS_AUDIO_BYTESIZE(format) (AULOS_AUDIO_BITSIZE(format) / 8)
#define AULOS_AUDIO_ISFLOAT(format) ((format) & AULOS_AUDIO_MASK_FLOAT)
#define AULOS_AUDIO_ISINT(format) (!AULOS_AUDIO_ISFLOAT(format))
#define AULOS_AUDIO_ISBIGENDIAN(format) ((format) & AULOS_AUDIO_MASK_BIG_ENDIAN)
#define AULOS_AUDIO_ISLITTLEENDIAN(format) (!AULOS_AUDIO_ISBIGENDIAN(format))
#define AULOS_AUDIO_ISSIGNED(format) ((format) & AULOS_AUDIO_MASK_SIGNED)
#define AULOS_AUDIO_ISUNSIGNED(format) (!AULOS_AUDIO_ISSIGNED(format))

/** The bytes in one frame of an AULOS_AudioSpec. */
#define AULOS_AUDIO_FRAMESIZE(spec) (AULOS_AUDIO_BYTESIZE((spec).format) * (spec).channels)

/** Prepares an AULOS_IOStreamInterface: no callbacks, and this header's version. */
#define AULOS_INIT_INTERFACE(iface) ((void)memset((iface), 0, sizeof(*(iface))), (void)((iface)->version = sizeof(*(iface))))

/** AULOS_SetErrorText with the formatting of printf. It returns false. Any thread may call it. */
#if defined(__GNUC__) && !defined(_WIN32)
__attribute__((format(printf, 1, 2)))
#endif
static inline bool AULOS_SetError(const char *fmt, ...) {
    char text[1024];
    va_list arguments;
    if (!fmt) {
        return AULOS_SetErrorText(fmt);
    }
    va_start(arguments, fmt);
    vsnprintf(text, sizeof text, fmt, arguments);
    va_end(arguments);
    return AULOS_SetErrorText(text);
}

#endif /* AULOS_H */
