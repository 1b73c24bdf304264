// audio_mixer, and the sounds and tracks that it plays.
#ifndef AULOS_MIXER_HPP
#define AULOS_MIXER_HPP

#include <chrono>
#include <optional>

#include "decoder.hpp"
#include "effects.hpp"

namespace aulos {
namespace detail {

/// Keeps the mixer library started while it lives.
class mixer_user {
public:
    mixer_user() { check(AULOS_MIX_Init()); }
    mixer_user(const mixer_user &) : mixer_user() {}
    mixer_user &operator=(const mixer_user &) noexcept { return *this; }
    ~mixer_user() { AULOS_MIX_Quit(); }
};

} // namespace detail

/// Owns a reference to an AULOS_MIX_Audio. Tracks that play it keep it alive.
class audio_clip {
public:
    /// Loads a file. With `predecode` it takes more memory, and less time to play.
    explicit audio_clip(const std::filesystem::path &path, bool predecode = false)
        : audio_(detail::check(AULOS_MIX_LoadAudio(nullptr, detail::utf8(path).c_str(), predecode))) {}

    /// Copies interleaved samples.
    template <sample_range R>
    audio_clip(const R &samples, int channels, int sample_rate) {
        using T = std::ranges::range_value_t<R>;
        const audio_spec spec = spec_of<T>(channels, sample_rate);
        const std::size_t bytes = std::ranges::size(samples) * sizeof(T);
        audio_.reset(detail::check(AULOS_MIX_LoadRawAudio(nullptr, std::ranges::data(samples), bytes, &spec)));
    }

    AULOS_MIX_Audio *native_handle() const noexcept { return audio_.get(); }

private:
    detail::mixer_user user_;
    detail::owned<AULOS_MIX_Audio, AULOS_MIX_DestroyAudio> audio_;
};

/// Owns an AULOS_MIX_Mixer. Any thread may use it. `native_handle` reaches the rest of the C API.
class audio_mixer : public detail::effect_chain<audio_mixer, AULOS_MIX_InsertMixerEffect, AULOS_MIX_SetMixerEffect,
                                                AULOS_MIX_GetMixerEffect, AULOS_MIX_RemoveMixerEffect, AULOS_MIX_ClearMixerEffects> {
public:
    /// A mixer that plays on a device.
    explicit audio_mixer(AULOS_AudioDeviceID device = AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK) {
        detail::check(detail::start_audio());
        mixer_.reset(detail::check(AULOS_MIX_CreateMixerDevice(device, nullptr)));
    }

    /// A mixer that `generate` renders into memory.
    explicit audio_mixer(const audio_spec &spec) : mixer_(detail::check(AULOS_MIX_CreateMixer(&spec))) {}

    /// Plays a clip once, on a track of the mixer's own.
    void play(const audio_clip &clip) { detail::check(AULOS_MIX_PlayAudio(native_handle(), clip.native_handle())); }
    void set_gain(float gain) { detail::check(AULOS_MIX_SetMixerGain(native_handle(), gain)); }

    void stop_all(std::chrono::milliseconds fade = {}) {
        detail::check(AULOS_MIX_StopAllTracks(native_handle(), fade.count()));
    }

    /// With a listener, tracks' positions are in the world. Without one they are around the origin.
    void set_listener(const std::optional<audio_listener> &listener) {
        detail::check(AULOS_MIX_SetMixerListener(native_handle(), listener ? &*listener : nullptr));
    }

    std::optional<audio_listener> listener() const {
        audio_listener listener;
        return AULOS_MIX_GetMixerListener(native_handle(), &listener) ? std::optional(listener) : std::nullopt;
    }

    /// Renders placed tracks for headphones, through the built-in set, or else for speakers.
    void set_headphones(bool enabled) { detail::check(AULOS_MIX_SetMixerHeadphones(native_handle(), enabled)); }
    bool has_headphones() const noexcept { return AULOS_MIX_GetMixerHeadphones(native_handle()); }

    /// Turns headphones on, with the set of a SOFA file.
    void load_hrtf(const std::filesystem::path &path) {
        detail::check(AULOS_MIX_LoadMixerHRTF(native_handle(), detail::utf8(path).c_str()));
    }

    /// Limits how many tracks are heard at once. The rest are virtual, and keep their place.
    void set_voice_budget(std::optional<int> voices) {
        detail::check(AULOS_MIX_SetMixerVoiceBudget(native_handle(), voices.value_or(-1)));
    }

    std::optional<int> voice_budget() const noexcept {
        const int voices = AULOS_MIX_GetMixerVoiceBudget(native_handle());
        return voices < 0 ? std::nullopt : std::optional(voices);
    }

    /// Fills the samples, which must have the mixer's sample type.
    template <sample_range R>
    void generate(R &&samples) {
        audio_spec spec;
        detail::check(AULOS_MIX_GetMixerFormat(native_handle(), &spec));
        detail::require_format<R>(spec);
        detail::check_sign(AULOS_MIX_Generate(native_handle(), std::ranges::data(samples), detail::size_in_bytes(samples)));
    }

    AULOS_MIX_Mixer *native_handle() const noexcept { return mixer_.get(); }

private:
    detail::mixer_user user_;
    detail::owned<AULOS_MIX_Mixer, AULOS_MIX_DestroyMixer> mixer_;
};

/// Owns an AULOS_MIX_Group: a bus for tracks and other groups. Once its mixer has gone, its methods throw.
class audio_group : public detail::effect_chain<audio_group, AULOS_MIX_InsertGroupEffect, AULOS_MIX_SetGroupEffect,
                                                AULOS_MIX_GetGroupEffect, AULOS_MIX_RemoveGroupEffect, AULOS_MIX_ClearGroupEffects> {
public:
    explicit audio_group(audio_mixer &mixer) : group_(detail::check(AULOS_MIX_CreateGroup(mixer.native_handle()))) {}

    /// Puts the group into another, or into none for null.
    void set_parent(const audio_group *parent) { detail::check(AULOS_MIX_SetGroupParent(native_handle(), handle_of(parent))); }

    void set_gain(float gain, std::chrono::milliseconds glide = {}) {
        detail::check(AULOS_MIX_GlideGroupGain(native_handle(), gain, glide.count()));
    }

    float gain() const noexcept { return AULOS_MIX_GetGroupGain(native_handle()); }
    void pause() { detail::check(AULOS_MIX_PauseGroup(native_handle())); }
    void resume() { detail::check(AULOS_MIX_ResumeGroup(native_handle())); }
    bool is_paused() const noexcept { return AULOS_MIX_GroupPaused(native_handle()); }
    void set_metering(bool enabled) { detail::check(AULOS_MIX_SetGroupMetering(native_handle(), enabled)); }

    /// The levels since the last call.
    AULOS_MIX_Levels levels() { return detail::fetch<AULOS_MIX_Levels>(AULOS_MIX_GetGroupLevels, native_handle()); }

    /// Adds the group's sound to another as well. A level of 0 ends that.
    void set_send(const audio_group &to, float level, std::chrono::milliseconds glide = {}) {
        detail::check(AULOS_MIX_GlideGroupSend(native_handle(), to.native_handle(), level, glide.count()));
    }

    float send(const audio_group &to) const noexcept { return AULOS_MIX_GetGroupSend(native_handle(), to.native_handle()); }

    /// Has one of the group's compressors listen to another group, or for null to its own input.
    void set_side_chain(audio_effect_id compressor, const audio_group *key) {
        detail::check(AULOS_MIX_SetGroupSideChain(native_handle(), compressor, handle_of(key)));
    }

    /// Turns the group down while `key` sounds, and returns the compressor that does it.
    audio_effect_id duck_under(const audio_group &key, float decibels) {
        return detail::check(AULOS_MIX_DuckGroup(native_handle(), key.native_handle(), decibels));
    }

    AULOS_MIX_Group *native_handle() const noexcept { return group_.get(); }

private:
    friend class audio_track;
    static AULOS_MIX_Group *handle_of(const audio_group *group) noexcept { return group ? group->native_handle() : nullptr; }

    detail::owned<AULOS_MIX_Group, AULOS_MIX_DestroyGroup> group_;
};

/// Owns an AULOS_MIX_Track. Once its mixer has gone, its methods throw.
class audio_track : public detail::effect_chain<audio_track, AULOS_MIX_InsertTrackEffect, AULOS_MIX_SetTrackEffect,
                                                AULOS_MIX_GetTrackEffect, AULOS_MIX_RemoveTrackEffect, AULOS_MIX_ClearTrackEffects> {
public:
    /// For `play`.
    static constexpr int forever = -1;

    audio_track(audio_mixer &mixer, const audio_clip &clip)
        : track_(detail::check(AULOS_MIX_CreateTrack(mixer.native_handle()))) {
        set_clip(clip);
    }

    void set_clip(const audio_clip &clip) { detail::check(AULOS_MIX_SetTrackAudio(native_handle(), clip.native_handle())); }

    /// Starts from the beginning, and then plays it `loops` more times.
    void play(int loops = 0, std::chrono::milliseconds fade = {}) {
        const AULOS_PropertiesID options = detail::check(AULOS_CreateProperties());
        const bool playing = AULOS_SetNumberProperty(options, AULOS_MIX_PROP_PLAY_LOOPS_NUMBER, loops) &&
                             AULOS_SetNumberProperty(options, AULOS_MIX_PROP_PLAY_FADE_IN_MILLISECONDS_NUMBER, fade.count()) &&
                             AULOS_MIX_PlayTrack(native_handle(), options);
        AULOS_DestroyProperties(options);
        detail::check(playing);
    }

    void stop(std::chrono::milliseconds fade = {}) {
        const std::int64_t frames = fade.count() ? detail::check_sign(AULOS_MIX_TrackMSToFrames(native_handle(), fade.count())) : 0;
        detail::check(AULOS_MIX_StopTrack(native_handle(), frames));
    }

    void pause() { detail::check(AULOS_MIX_PauseTrack(native_handle())); }
    void resume() { detail::check(AULOS_MIX_ResumeTrack(native_handle())); }
    bool is_playing() const noexcept { return AULOS_MIX_TrackPlaying(native_handle()); }
    void set_gain(float gain) { detail::check(AULOS_MIX_SetTrackGain(native_handle(), gain)); }
    void set_frequency_ratio(float ratio) { detail::check(AULOS_MIX_SetTrackFrequencyRatio(native_handle(), ratio)); }

    /// Places the track around the listener: x is to the right, y up and z behind.
    void set_position(float x, float y, float z) {
        const AULOS_MIX_Point3D point{x, y, z};
        detail::check(AULOS_MIX_SetTrack3DPosition(native_handle(), &point));
    }

    /// Moves the track to a group, or to none for null.
    void set_group(const audio_group *group) { detail::check(AULOS_MIX_SetTrackGroup(native_handle(), audio_group::handle_of(group))); }

    /// Adds the track's sound to a group as well. A level of 0 ends that.
    void set_send(const audio_group &to, float level, std::chrono::milliseconds glide = {}) {
        detail::check(AULOS_MIX_GlideTrackSend(native_handle(), to.native_handle(), level, glide.count()));
    }

    float send(const audio_group &to) const noexcept { return AULOS_MIX_GetTrackSend(native_handle(), to.native_handle()); }

    /// These four count once the mixer has a listener.
    void set_emitter(const audio_emitter &emitter) { detail::check(AULOS_MIX_SetTrackEmitter(native_handle(), &emitter)); }
    void set_velocity(const audio_vector &velocity) { detail::check(AULOS_MIX_SetTrackVelocity(native_handle(), &velocity)); }
    void set_direction(const audio_vector &direction) { detail::check(AULOS_MIX_SetTrackDirection(native_handle(), &direction)); }
    void set_occlusion(float amount) { detail::check(AULOS_MIX_SetTrackOcclusion(native_handle(), amount)); }
    audio_emitter emitter() const { return detail::fetch<audio_emitter>(AULOS_MIX_GetTrackEmitter, native_handle()); }
    audio_vector velocity() const { return detail::fetch<audio_vector>(AULOS_MIX_GetTrackVelocity, native_handle()); }
    audio_vector direction() const { return detail::fetch<audio_vector>(AULOS_MIX_GetTrackDirection, native_handle()); }
    float occlusion() const noexcept { return AULOS_MIX_GetTrackOcclusion(native_handle()); }

    /// Higher priorities get the mixer's voices first. Each play sets it to 0.
    void set_priority(int priority) { detail::check(AULOS_MIX_SetTrackPriority(native_handle(), priority)); }
    int priority() const noexcept { return AULOS_MIX_GetTrackPriority(native_handle()); }
    bool is_virtual() const noexcept { return AULOS_MIX_TrackVirtual(native_handle()); }

    /// Speed without pitch, from 0.5 to 2, and pitch without speed, from -12 to 12.
    void set_tempo(float factor) { detail::check(AULOS_MIX_SetTrackTempo(native_handle(), factor)); }
    void set_pitch(float semitones) { detail::check(AULOS_MIX_SetTrackPitch(native_handle(), semitones)); }
    float tempo() const noexcept { return AULOS_MIX_GetTrackTempo(native_handle()); }
    float pitch() const noexcept { return AULOS_MIX_GetTrackPitch(native_handle()); }

    AULOS_MIX_Track *native_handle() const noexcept { return track_.get(); }

private:
    detail::owned<AULOS_MIX_Track, AULOS_MIX_DestroyTrack> track_;
};

} // namespace aulos

#endif
