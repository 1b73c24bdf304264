// audio_mixer, and the sounds and tracks that it plays.
#ifndef AULOS_MIXER_HPP
#define AULOS_MIXER_HPP

#include <chrono>

#include "decoder.hpp"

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
class audio_mixer {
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

/// Owns an AULOS_MIX_Track. Once its mixer has gone, its methods throw.
class audio_track {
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

    AULOS_MIX_Track *native_handle() const noexcept { return track_.get(); }

private:
    detail::owned<AULOS_MIX_Track, AULOS_MIX_DestroyTrack> track_;
};

} // namespace aulos

#endif
