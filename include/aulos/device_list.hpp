// Finding devices, and hearing of changes to them.
#ifndef AULOS_DEVICE_LIST_HPP
#define AULOS_DEVICE_LIST_HPP

#include <array>
#include <condition_variable>

#include "device.hpp"

namespace aulos {

using audio_device_list = std::vector<audio_device>;

enum class audio_device_list_event { device_list_changed, default_input_device_changed, default_output_device_changed };

namespace detail {

inline std::vector<AULOS_AudioDeviceID> device_ids(bool recording) {
    int count = 0;
    const auto list = recording ? AULOS_GetAudioRecordingDevices : AULOS_GetAudioPlaybackDevices;
    const owned<AULOS_AudioDeviceID, AULOS_free> ids(list(&count));
    return {ids.get(), ids.get() + count};
}

/// Nothing if the device has just gone.
inline std::optional<audio_device> try_device(AULOS_AudioDeviceID id) {
    try {
        return audio_device(id);
    } catch (const std::runtime_error &) {
        return std::nullopt;
    }
}

inline audio_device_list devices(bool recording) {
    audio_device_list found;
    for (const AULOS_AudioDeviceID id : start_audio() ? device_ids(recording) : std::vector<AULOS_AudioDeviceID>()) {
        if (auto device = try_device(id)) {
            found.push_back(std::move(*device));
        }
    }
    return found;
}

/// Compares the lists ten times a second. Reading events instead would take them from the program.
class list_watcher {
public:
    ~list_watcher() {
        {
            const std::lock_guard lock(mutex_);
            ending_ = true;
        }
        ended_.notify_one();
        thread_.join();
    }

    template <class F>
    void set(audio_device_list_event event, F callback) {
        const std::lock_guard lock(mutex_);
        callbacks_.at(static_cast<std::size_t>(event)) = std::move(callback);
    }

private:
    using snapshot = std::array<std::vector<AULOS_AudioDeviceID>, 3>;

    static snapshot look() {
        snapshot now{device_ids(true), {AULOS_GetDefaultAudioDevice(true)}, {AULOS_GetDefaultAudioDevice(false)}};
        std::ranges::copy(device_ids(false), std::back_inserter(now[0]));
        return now;
    }

    void watch(snapshot before) {
        std::unique_lock lock(mutex_);
        while (!ended_.wait_for(lock, std::chrono::milliseconds(100), [this] { return ending_; })) {
            const snapshot now = look();
            for (std::size_t event = 0; event < now.size(); event++) {
                // A copy, because the callback may replace itself.
                const auto callback = now[event] != before[event] ? callbacks_[event] : nullptr;
                if (callback && !firewall().run(callback)) {
                    callbacks_[event] = nullptr;
                }
            }
            before = now;
        }
    }

    std::recursive_mutex mutex_;
    std::condition_variable_any ended_;
    bool ending_ = false;
    std::array<std::function<void()>, 3> callbacks_;
    std::thread thread_{&list_watcher::watch, this, look()};
};

} // namespace detail

/// The default device, which follows the system's choice. If there is none, AULOS_GetError says why.
inline std::optional<audio_device> get_default_audio_output_device() {
    return detail::try_device(AULOS_AUDIO_DEVICE_DEFAULT_PLAYBACK);
}

inline std::optional<audio_device> get_default_audio_input_device() {
    return detail::try_device(AULOS_AUDIO_DEVICE_DEFAULT_RECORDING);
}

/// The physical devices. It is empty also if no driver works.
inline audio_device_list get_audio_output_device_list() { return detail::devices(false); }

inline audio_device_list get_audio_input_device_list() { return detail::devices(true); }

/// Has `callback` called after each such change, on a thread of its own. Null removes it, and waits
/// for a running one. One that throws is removed. Throws if no driver works.
inline void set_audio_device_list_callback(audio_device_list_event event, std::function<void()> callback) {
    detail::check(detail::start_audio());
    static detail::list_watcher watcher;
    watcher.set(event, std::move(callback));
}

} // namespace aulos

#endif
