// Prints the microphone's peak level ten times a second, for three seconds.
#include <aulos.hpp>
#include <cmath>
#include <iomanip>
#include <iostream>

int main() {
    auto device = aulos::get_default_audio_input_device();
    if (!device) {
        std::cerr << AULOS_GetError() << "\n";
        return 1;
    }
    std::atomic<float> peak = 0;
    device->connect([&](aulos::audio_device &, aulos::audio_device_io<float> &io) {
        for (const float sample : *io.input_buffer) {
            if (std::abs(sample) > peak) {
                peak = std::abs(sample);
            }
        }
    });
    device->start();
    for (int tick = 0; tick < 30; tick++) {
        std::this_thread::sleep_for(std::chrono::milliseconds(100));
        const float decibels = std::clamp(20 * std::log10(peak.exchange(0)), -60.0f, 0.0f);
        std::cout << std::fixed << std::setprecision(1) << std::setw(6) << decibels << " dB "
                  << std::string(static_cast<std::size_t>(60 + decibels), '#') << std::endl;
    }
    device->stop();
}
