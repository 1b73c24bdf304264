// What a device's callback is given.
#ifndef AULOS_BUFFER_HPP
#define AULOS_BUFFER_HPP

#include <chrono>
#include <optional>

#include "base.hpp"

namespace aulos {

using audio_clock_t = std::chrono::steady_clock;

/// A view of interleaved frames. It owns nothing.
template <sample T>
class audio_buffer {
public:
    using sample_type = T;
    using index_type = std::size_t;

    constexpr audio_buffer(T *data, index_type channels, index_type frames) noexcept
        : data_(data), channels_(channels), frames_(frames) {}

    constexpr T &operator()(index_type channel, index_type frame) const noexcept {
        return data_[frame * channels_ + channel];
    }

    constexpr index_type size_channels() const noexcept { return channels_; }
    constexpr index_type size_frames() const noexcept { return frames_; }
    constexpr index_type size_samples() const noexcept { return channels_ * frames_; }
    constexpr T *data() const noexcept { return data_; }
    constexpr T *begin() const noexcept { return data_; }
    constexpr T *end() const noexcept { return data_ + size_samples(); }

private:
    T *data_;
    index_type channels_, frames_;
};

/// One buffer of a device's sound. An input device has the first pair, and an output device the second.
template <sample T>
struct audio_device_io {
    std::optional<audio_buffer<T>> input_buffer;
    /// When the first frame was at the microphone.
    std::optional<audio_clock_t::time_point> input_time;
    /// It starts out silent.
    std::optional<audio_buffer<T>> output_buffer;
    /// When the first frame will be heard.
    std::optional<audio_clock_t::time_point> output_time;
};

} // namespace aulos

#endif
