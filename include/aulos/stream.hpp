// audio_stream: a queue that converts sound, by itself or bound to a device.
#ifndef AULOS_STREAM_HPP
#define AULOS_STREAM_HPP

#include <functional>

#include "base.hpp"

namespace aulos {

/// Owns an AULOS_AudioStream. Any thread may use it. `native_handle` reaches the rest of the C API.
class audio_stream {
public:
    /// A stream that takes `input` and gives `output`.
    audio_stream(const audio_spec &input, const audio_spec &output)
        : stream_(detail::check(AULOS_CreateAudioStream(&input, &output))) {}

    /// A running stream on a device of its own, with `spec` on the program's side.
    static audio_stream open(const audio_spec &spec, AULOS_AudioDeviceID device = AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK) {
        detail::check(detail::start_audio());
        audio_stream opened(detail::check(AULOS_OpenAudioDeviceStream(device, &spec, nullptr, nullptr)));
        opened.resume();
        return opened;
    }

    audio_stream(audio_stream &&) noexcept = default;

    audio_stream &operator=(audio_stream other) noexcept {
        std::swap(feeder_, other.feeder_);
        std::swap(stream_, other.stream_);
        return *this;
    }

    /// Queues a copy of whole frames, which must have the input's sample type.
    template <sample_range R>
    void put(const R &samples) {
        detail::require_format<R>(input_spec());
        if (!std::ranges::empty(samples)) {
            detail::check(AULOS_PutAudioStreamData(native_handle(), std::ranges::data(samples), detail::size_in_bytes(samples)));
        }
    }

    /// Reads as many frames as there are and fit, and returns how many **frames** that was.
    template <sample_range R>
    std::size_t get(R &&samples) {
        const audio_spec spec = output_spec();
        detail::require_format<R>(spec);
        const int size = detail::size_in_bytes(samples);
        const int bytes = size ? AULOS_GetAudioStreamData(native_handle(), std::ranges::data(samples), size) : 0;
        rethrow();
        return frames(bytes, spec);
    }

    std::size_t available_frames() const { return frames(AULOS_GetAudioStreamAvailable(native_handle()), output_spec()); }
    void flush() { detail::check(AULOS_FlushAudioStream(native_handle())); }
    void clear() { detail::check(AULOS_ClearAudioStream(native_handle())); }
    void set_gain(float gain) { detail::check(AULOS_SetAudioStreamGain(native_handle(), gain)); }
    void set_frequency_ratio(float ratio) { detail::check(AULOS_SetAudioStreamFrequencyRatio(native_handle(), ratio)); }
    void pause() { detail::check(AULOS_PauseAudioStreamDevice(native_handle())); }
    void resume() { detail::check(AULOS_ResumeAudioStreamDevice(native_handle())); }

    /// Waits until all that was put has been heard.
    void drain() {
        detail::check(AULOS_DrainAudioStream(native_handle(), -1));
        rethrow();
    }

    audio_spec input_spec() const {
        audio_spec spec;
        detail::check(AULOS_GetAudioStreamFormat(native_handle(), &spec, nullptr));
        return spec;
    }

    audio_spec output_spec() const {
        audio_spec spec;
        detail::check(AULOS_GetAudioStreamFormat(native_handle(), nullptr, &spec));
        return spec;
    }

    /// Has `callback(stream, frames)` called whenever a read lacks that many input frames, on the
    /// reading thread. Null removes it. If it throws, the next `get` or `drain` throws the same.
    void set_get_callback(std::function<void(audio_stream &, std::size_t)> callback) {
        auto next = callback ? std::make_shared<feeder>() : nullptr;
        if (next) {
            next->callback = std::move(callback);
        }
        detail::check(AULOS_SetAudioStreamGetCallback(native_handle(), next ? feed : nullptr, next.get()));
        feeder_ = std::move(next);
    }

    AULOS_AudioStream *native_handle() const noexcept { return stream_.get(); }

private:
    struct feeder : std::enable_shared_from_this<feeder> {
        std::function<void(audio_stream &, std::size_t)> callback;
        detail::firewall firewall;
    };

    explicit audio_stream(AULOS_AudioStream *stream) noexcept : stream_(stream) {}

    static std::size_t frames(int bytes, const audio_spec &spec) {
        return static_cast<std::size_t>(detail::check_sign(bytes)) / static_cast<std::size_t>(AULOS_AUDIO_FRAMESIZE(spec));
    }

    static void feed(void *userdata, AULOS_AudioStream *stream, int wanted, int) noexcept {
        // The callback may destroy its stream, and the owner may have been moved, so it gets a stand-in.
        const auto own = static_cast<feeder *>(userdata)->shared_from_this();
        audio_stream borrowed(stream);
        if (wanted > 0) {
            own->firewall.run([&] { own->callback(borrowed, frames(wanted, borrowed.input_spec())); });
        }
        static_cast<void>(borrowed.stream_.release());
    }

    void rethrow() {
        if (feeder_) {
            feeder_->firewall.rethrow();
        }
    }

    // The stream is destroyed first, which ends the callback.
    std::shared_ptr<feeder> feeder_;
    detail::owned<AULOS_AudioStream, AULOS_DestroyAudioStream> stream_;
};

} // namespace aulos

#endif
