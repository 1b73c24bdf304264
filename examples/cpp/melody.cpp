// Plays a short tune in 16-bit mono at a rate of its own, and stops from the callback.
#include <aulos.hpp>
#include <cmath>
#include <iostream>
#include <numbers>

constexpr int rate = 16000, note_frames = rate / 4;
constexpr std::array semitones{0, 4, 7, 12, 7, 4, 0};

static std::int16_t sample_at(int time) {
    const auto note = static_cast<std::size_t>(time / note_frames);
    if (note >= semitones.size()) {
        return 0;
    }
    const double age = static_cast<double>(time % note_frames) / note_frames, hertz = 440 * std::exp2(semitones[note] / 12.0);
    const double envelope = (std::min)(50 * age, 1 - age);
    return static_cast<std::int16_t>(8000 * envelope * std::sin(2 * std::numbers::pi * hertz * time / rate));
}

int main() {
    auto device = aulos::get_default_audio_output_device();
    if (!device) {
        std::cerr << AULOS_GetError() << "\n";
        return 1;
    }
    device->set_sample_rate(rate);
    device->set_num_channels(1);
    device->connect([time = 0](aulos::audio_device &self, aulos::audio_device_io<std::int16_t> &io) mutable {
        if (time > static_cast<int>(semitones.size() + 1) * note_frames) {
            self.pause();
        }
        for (std::int16_t &sample : *io.output_buffer) {
            sample = sample_at(time++);
        }
    });
    device->start();
    device->wait();
}
