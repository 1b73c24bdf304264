// What the parts of aulos.hpp share: errors, sample types, ownership and starting up.
#ifndef AULOS_BASE_HPP
#define AULOS_BASE_HPP

#include <atomic>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <limits>
#include <memory>
#include <mutex>
#include <ranges>
#include <stdexcept>
#include <string>
#include <utility>

#include "../aulos.h"

namespace aulos {

/// A format, a channel count and a rate.
using audio_spec = AULOS_AudioSpec;

/// A type that holds one sample.
template <class T>
concept sample = std::same_as<T, float> || std::same_as<T, std::int16_t> || std::same_as<T, std::int32_t> ||
                 std::same_as<T, std::int8_t> || std::same_as<T, std::uint8_t>;

/// Interleaved samples that lie side by side, as in a vector, an array or a span.
template <class R>
concept sample_range = std::ranges::contiguous_range<R> && sample<std::ranges::range_value_t<R>>;

/// The format of samples of type T.
template <sample T>
inline constexpr AULOS_AudioFormat format_of = std::same_as<T, float>          ? AULOS_AUDIO_F32
                                               : std::same_as<T, std::int16_t> ? AULOS_AUDIO_S16
                                               : std::same_as<T, std::int32_t> ? AULOS_AUDIO_S32
                                               : std::same_as<T, std::int8_t>  ? AULOS_AUDIO_S8
                                                                               : AULOS_AUDIO_U8;

/// The spec of samples of type T.
template <sample T>
constexpr audio_spec spec_of(int channels, int sample_rate) noexcept {
    return {format_of<T>, channels, sample_rate};
}

namespace detail {

/// Passes on a result that is not false, zero or null.
template <class T>
T check(T result) {
    if (!result) {
        throw std::runtime_error(AULOS_GetError());
    }
    return result;
}

/// Passes on a result that is not negative.
template <class T>
T check_sign(T result) {
    check(result >= 0);
    return result;
}

inline int to_int(std::size_t count) {
    if (count > static_cast<std::size_t>((std::numeric_limits<int>::max)())) {
        throw std::runtime_error("a size of " + std::to_string(count) + " is more than one call takes");
    }
    return static_cast<int>(count);
}

template <sample_range R>
int size_in_bytes(const R &samples) {
    return to_int(std::ranges::size(samples) * sizeof(std::ranges::range_value_t<R>));
}

template <sample_range R>
void require_format(const audio_spec &spec) {
    if (spec.format != format_of<std::ranges::range_value_t<R>>) {
        throw std::runtime_error(std::string("the samples must be ") + AULOS_GetAudioFormatName(spec.format));
    }
}

template <auto destroy>
struct destroyer {
    template <class T>
    void operator()(T *object) const noexcept {
        destroy(object);
    }
};

template <class T, auto destroy>
using owned = std::unique_ptr<T, destroyer<destroy>>;

/// Stands between a C++ callback and Aulos, and keeps the exception that tries to pass.
class firewall {
public:
    /// Runs the callback, unless it has thrown before. Returns whether it ran to its end.
    template <class F>
    bool run(F &&callback) noexcept {
        if (failed_) {
            return false;
        }
        try {
            std::forward<F>(callback)();
        } catch (...) {
            const std::lock_guard lock(mutex_);
            exception_ = std::current_exception();
            failed_ = true;
        }
        return !failed_;
    }

    bool has_failed() const noexcept { return failed_; }

    /// Throws the kept exception, once.
    void rethrow() {
        const std::lock_guard lock(mutex_);
        if (exception_) {
            std::rethrow_exception(std::exchange(exception_, nullptr));
        }
    }

private:
    std::mutex mutex_;
    std::exception_ptr exception_;
    std::atomic<bool> failed_ = false;
};

/// Starts audio if it is not running, and keeps it running until the program ends, so that IDs last.
inline bool start_audio() {
    struct user {
        std::mutex mutex;
        bool counted = false;
        ~user() { AULOS_QuitSubSystem(counted ? AULOS_INIT_AUDIO : 0); }
    };
    static user us;
    const std::lock_guard lock(us.mutex);
    us.counted = (us.counted && AULOS_WasInit(AULOS_INIT_AUDIO)) || AULOS_InitSubSystem(AULOS_INIT_AUDIO);
    return us.counted;
}

} // namespace detail
} // namespace aulos

#endif
