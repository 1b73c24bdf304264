// audio_decoder: sound from a file of any format.
#ifndef AULOS_DECODER_HPP
#define AULOS_DECODER_HPP

#include <filesystem>
#include <optional>
#include <span>
#include <vector>

#include "base.hpp"

namespace aulos {
namespace detail {

inline std::string utf8(const std::filesystem::path &path) {
    const std::u8string text = path.u8string();
    return {text.begin(), text.end()};
}

} // namespace detail

/// Owns an AULOS_MIX_AudioDecoder. `native_handle` reaches the rest of the C API.
class audio_decoder {
public:
    explicit audio_decoder(const std::filesystem::path &path, AULOS_PropertiesID options = 0)
        : decoder_(detail::check(AULOS_MIX_CreateAudioDecoder(detail::utf8(path).c_str(), options))) {}

    /// Decodes a file that is in memory, and stays there for as long as the decoder does.
    explicit audio_decoder(std::span<const std::byte> file, AULOS_PropertiesID options = 0)
        : decoder_(detail::check(AULOS_MIX_CreateAudioDecoder_IO(
              detail::check(AULOS_IOFromConstMem(file.data(), file.size())), true, options))) {}

    /// The file's own spec.
    audio_spec spec() const {
        audio_spec own;
        detail::check(AULOS_MIX_GetAudioDecoderFormat(native_handle(), &own));
        return own;
    }

    /// The length in the file's frames, unless it is unknown or endless.
    std::optional<std::int64_t> frames() const {
        const std::int64_t count = AULOS_MIX_GetAudioDecoderDuration(native_handle());
        return count < 0 ? std::nullopt : std::optional(count);
    }

    /// Decodes the next frames as the samples' type, and returns how many **frames** that was; 0 at the end.
    template <sample_range R>
    std::size_t read(R &&samples, int channels, int sample_rate) {
        using T = std::ranges::range_value_t<R>;
        const audio_spec to = spec_of<T>(channels, sample_rate);
        const int bytes = AULOS_MIX_DecodeAudio(native_handle(), std::ranges::data(samples), detail::size_in_bytes(samples), &to);
        return static_cast<std::size_t>(detail::check_sign(bytes)) / sizeof(T) / static_cast<std::size_t>(channels);
    }

    /// Decodes all that is left.
    template <sample T>
    std::vector<T> read_all(int channels, int sample_rate) {
        const audio_spec to = spec_of<T>(channels, sample_rate);
        std::size_t bytes = 0;
        const detail::owned<T, AULOS_free> all(
            static_cast<T *>(detail::check(AULOS_MIX_DecodeAllAudio(native_handle(), &to, &bytes))));
        return {all.get(), all.get() + bytes / sizeof(T)};
    }

    /// The places in the file that decoding has passed over so far.
    std::vector<AULOS_MIX_Damage> damage() const {
        const int count = detail::check_sign(AULOS_MIX_GetAudioDecoderDamage(native_handle(), 0, nullptr));
        std::vector<AULOS_MIX_Damage> places(static_cast<std::size_t>(count));
        int index = 0;
        for (AULOS_MIX_Damage &place : places) {
            detail::check_sign(AULOS_MIX_GetAudioDecoderDamage(native_handle(), index++, &place));
        }
        return places;
    }

    /// Goes to a frame of the file.
    void seek(std::int64_t frame) { detail::check(AULOS_MIX_SeekAudioDecoder(native_handle(), frame)); }

    AULOS_MIX_AudioDecoder *native_handle() const noexcept { return decoder_.get(); }

private:
    detail::owned<AULOS_MIX_AudioDecoder, AULOS_MIX_DestroyAudioDecoder> decoder_;
};

} // namespace aulos

#endif
