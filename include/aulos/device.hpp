// audio_device: sound a buffer at a time, through a callback or by polling.
#ifndef AULOS_DEVICE_HPP
#define AULOS_DEVICE_HPP

#include <algorithm>
#include <functional>
#include <string_view>
#include <thread>
#include <vector>

#include "buffer.hpp"

namespace aulos {

class audio_device;

namespace detail {

template <class F, class T>
concept takes = std::invocable<F &, audio_device &, audio_device_io<T> &>;

/// The first sample type that a callback takes. A generic one gets floats.
template <class F>
constexpr auto first_sample_taken() {
    if constexpr (takes<F, float>) {
        return float();
    } else if constexpr (takes<F, std::int16_t>) {
        return std::int16_t();
    } else if constexpr (takes<F, std::int32_t>) {
        return std::int32_t();
    } else if constexpr (takes<F, std::int8_t>) {
        return std::int8_t();
    } else {
        static_assert(takes<F, std::uint8_t>, "a callback takes (audio_device &, audio_device_io<T> &)");
        return std::uint8_t();
    }
}

template <class F>
using sample_taken = decltype(first_sample_taken<F>());

} // namespace detail

/// An input or an output device. Copies refer to the same one, and the last to go stops it.
///
/// Use it from one thread at a time. Its callback may ask it anything, and call `pause` and `stop`.
class audio_device {
public:
    using device_id_t = AULOS_AudioDeviceID;

    /// Takes the ID of a physical device, or of a default, which it then follows.
    explicit audio_device(device_id_t id) : state_(std::make_shared<state>()) {
        detail::check(detail::start_audio());
        state_->id = id;
        state_->name = detail::check(AULOS_GetAudioDeviceName(id));
        detail::check(AULOS_GetAudioDeviceFormat(id, &state_->spec, &state_->frames));
        state_->spec.format = format_of<float>;
    }

    std::string_view name() const noexcept { return state_->name; }
    device_id_t device_id() const noexcept { return state_->id; }
    bool is_output() const noexcept { return AULOS_IsAudioDevicePlayback(state_->id); }
    bool is_input() const noexcept { return !is_output(); }
    int get_num_input_channels() const noexcept { return is_input() ? state_->spec.channels : 0; }
    int get_num_output_channels() const noexcept { return is_output() ? state_->spec.channels : 0; }
    int get_sample_rate() const noexcept { return state_->spec.freq; }
    int get_buffer_size_frames() const noexcept { return state_->frames; }

    template <sample T>
    bool is_sample_type() const noexcept {
        return state_->spec.format == format_of<T>;
    }

    // These describe the callback's buffers, which Aulos converts for the hardware. So any value in
    // range works. They throw if it is out of range, or the device has been started and not stopped.
    void set_num_channels(int channels) { set(state_->spec.channels, channels, 8, "channel count"); }
    void set_sample_rate(int rate) { set(state_->spec.freq, rate, (std::numeric_limits<int>::max)(), "sample rate"); }

    void set_buffer_size_frames(int frames) {
        set(state_->frames, frames, 65536, "buffer size");
        state_->period = frames;
    }

    template <sample T>
    void set_sample_type() {
        require_stopped();
        state_->spec.format = format_of<T>;
    }

    /// Has `callback(audio_device &, audio_device_io<T> &)` called for each buffer, on the mixer
    /// thread. T becomes the sample type. Throws if the device has been started and not stopped.
    template <class F>
    void connect(F callback) {
        set_sample_type<detail::sample_taken<F>>();
        auto shared = std::make_shared<F>(std::move(callback));
        state_->callback = [shared](audio_device &device) { device.exchange(*shared); };
    }

    /// Opens the device, or resumes it after `pause`.
    void start() {
        if (!state_->stream) {
            open();
        }
        detail::check(AULOS_ResumeAudioDevice(state_->logical));
    }

    /// Stops the flow of buffers, and keeps the device open.
    void pause() {
        if (state_->stream) {
            detail::check(AULOS_PauseAudioDevice(state_->logical));
        }
    }

    /// Closes the device. The callback has ended, and if it has thrown, this throws the same.
    void stop() {
        state_->close();
        state_->firewall->rethrow();
    }

    /// False also once the callback has thrown.
    bool is_running() const noexcept {
        return state_->stream && !state_->firewall->has_failed() && !AULOS_AudioDevicePaused(state_->logical);
    }

    /// Whether `process` would call its callback.
    bool has_unprocessed_io() const noexcept {
        if (!is_running() || state_->callback) {
            return false;
        } else if (is_input()) {
            return AULOS_GetAudioStreamAvailable(state_->stream) >= state_->bytes();
        }
        // Enough for two of the device's periods, so that the polling thread has one in which to wake.
        const auto queued = std::int64_t{AULOS_GetAudioStreamQueued(state_->stream)};
        return queued < 2 * state_->granted_bytes + state_->bytes();
    }

    /// Blocks until there is a buffer to process, or the device is not running.
    void wait() const {
        while (is_running() && !has_unprocessed_io()) {
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        state_->firewall->rethrow();
    }

    /// Calls `callback` on this thread for one buffer, if there is one. It must take the sample type.
    template <class F>
    void process(F &&callback) {
        if (state_->callback) {
            throw std::runtime_error("the device is connected to a callback, so it cannot be polled");
        } else if (!is_sample_type<detail::sample_taken<F>>()) {
            throw std::runtime_error("the callback does not take the device's sample type");
        } else if (has_unprocessed_io()) {
            exchange(callback);
        }
    }

private:
    struct state {
        device_id_t id = 0, logical = 0;
        std::string name;
        audio_spec spec{};
        int frames = 0, period = 0;
        std::int64_t granted_bytes = 0;
        std::atomic<AULOS_AudioStream *> stream = nullptr;
        std::function<void(audio_device &)> callback;
        std::unique_ptr<detail::firewall> firewall = std::make_unique<detail::firewall>();
        std::unique_ptr<std::byte[]> buffer;

        int bytes() const noexcept { return frames * static_cast<int>(AULOS_AUDIO_FRAMESIZE(spec)); }

        void close() noexcept {
            if (AULOS_AudioStream *open = stream.exchange(nullptr)) {
                AULOS_DestroyAudioStream(open);
                AULOS_CloseAudioDevice(logical);
            }
            // Waits for a callback that has stopped the device itself, and has not returned yet.
            while (calling != std::thread::id() && calling != std::this_thread::get_id()) {
                std::this_thread::yield();
            }
        }

        std::atomic<std::thread::id> calling;
        ~state() { close(); }
    };

    /// The handle that a callback gets. It does not own the state, and costs no allocation.
    explicit audio_device(state *borrowed) noexcept : state_(std::shared_ptr<state>(), borrowed) {}

    void require_stopped() const {
        if (state_->stream) {
            throw std::runtime_error("the device must be stopped first");
        }
    }

    void set(int &setting, int value, int most, const std::string &what) {
        require_stopped();
        if (value < 1 || value > most) {
            throw std::runtime_error("the " + what + " must be from 1 to " + std::to_string(most) + ", not " +
                                     std::to_string(value));
        }
        setting = value;
    }

    void open() {
        state &own = *state_;
        own.close();
        own.firewall = std::make_unique<detail::firewall>();
        own.buffer = std::make_unique<std::byte[]>(static_cast<std::size_t>(own.bytes()));
        detail::owned<AULOS_AudioStream, AULOS_DestroyAudioStream> stream(
            detail::check(AULOS_CreateAudioStream(&own.spec, &own.spec)));
        own.logical = detail::check(AULOS_OpenAudioDeviceWithPeriod(own.id, &own.spec, own.period));
        own.stream = stream.release();
        try {
            audio_spec hardware;
            int period;
            detail::check(AULOS_GetAudioDeviceFormat(own.logical, &hardware, &period));
            own.granted_bytes = std::int64_t{period} * own.spec.freq / hardware.freq * (own.bytes() / own.frames);
            const auto set_callback = is_output() ? AULOS_SetAudioStreamGetCallback : AULOS_SetAudioStreamPutCallback;
            detail::check(AULOS_PauseAudioDevice(own.logical));
            detail::check(set_callback(own.stream, own.callback ? serve : nullptr, &own));
            detail::check(AULOS_BindAudioStream(own.logical, own.stream));
        } catch (...) {
            own.close();
            throw;
        }
    }

    static void serve(void *userdata, AULOS_AudioStream *stream, int wanted, int) noexcept {
        state &own = *static_cast<state *>(userdata);
        audio_device device(&own);
        own.calling = std::this_thread::get_id();
        const auto is_due = [&] {
            return device.is_output() ? wanted > 0 : AULOS_GetAudioStreamAvailable(stream) >= own.bytes();
        };
        while (own.stream == stream && is_due() && own.firewall->run([&] { own.callback(device); })) {
            wanted -= own.bytes();
        }
        own.calling = std::thread::id();
    }

    template <class F>
    void exchange(F &callback) {
        using T = detail::sample_taken<F>;
        state &own = *state_;
        AULOS_AudioStream *stream = own.stream;
        AULOS_AudioDeviceStatus status;
        if (!stream || !AULOS_GetAudioDeviceStatus(own.logical, &status)) {
            return;
        }
        const audio_buffer<T> buffer(reinterpret_cast<T *>(own.buffer.get()),
                                     static_cast<std::size_t>(own.spec.channels), static_cast<std::size_t>(own.frames));
        const int waiting = is_output() ? AULOS_GetAudioStreamQueued(stream) : AULOS_GetAudioStreamAvailable(stream);
        const std::int64_t waiting_ns = std::int64_t{waiting} / (own.bytes() / own.frames) * 1000000000 / own.spec.freq;
        const auto delay = std::chrono::duration_cast<audio_clock_t::duration>(
            std::chrono::nanoseconds(static_cast<std::int64_t>(status.latency_ns) + waiting_ns));
        audio_device_io<T> io;
        if (is_output()) {
            std::fill(buffer.begin(), buffer.end(), static_cast<T>(AULOS_GetSilenceValueForFormat(format_of<T>)));
            io.output_buffer = buffer;
            io.output_time = audio_clock_t::now() + delay;
        } else {
            AULOS_GetAudioStreamData(stream, buffer.data(), own.bytes());
            io.input_buffer = buffer;
            io.input_time = audio_clock_t::now() - delay;
        }
        callback(*this, io);
        if (is_output() && own.stream == stream) {
            // This fails only if another thread has just stopped the device, or memory has run out.
            AULOS_PutAudioStreamData(stream, buffer.data(), own.bytes());
        }
    }

    std::shared_ptr<state> state_;
};

} // namespace aulos

#endif
