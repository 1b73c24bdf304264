// Plays two seconds of 440 Hz, by polling.
#include <aulos.hpp>
#include <cmath>
#include <iostream>
#include <numbers>

int main() {
    auto device = aulos::get_default_audio_output_device();
    if (!device) {
        std::cerr << AULOS_GetError() << "\n";
        return 1;
    }
    const int rate = device->get_sample_rate();
    int time = 0;
    device->start();
    while (time < 2 * rate) {
        device->wait();
        device->process([&](aulos::audio_device &, aulos::audio_device_io<float> &io) {
            const aulos::audio_buffer<float> &out = *io.output_buffer;
            for (std::size_t frame = 0; frame < out.size_frames(); frame++, time++) {
                for (std::size_t channel = 0; channel < out.size_channels(); channel++) {
                    out(channel, frame) = static_cast<float>(0.2 * std::sin(2 * std::numbers::pi * 440 * time / rate));
                }
            }
        });
    }
}
