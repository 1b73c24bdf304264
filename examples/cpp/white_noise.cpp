// Plays two seconds of white noise, from a callback.
#include <aulos.hpp>
#include <iostream>
#include <random>

int main() {
    auto device = aulos::get_default_audio_output_device();
    if (!device) {
        std::cerr << AULOS_GetError() << "\n";
        return 1;
    }
    std::minstd_rand random;
    std::uniform_real_distribution<float> noise(-0.1f, 0.1f);
    device->connect([&](aulos::audio_device &, aulos::audio_device_io<float> &io) {
        for (float &sample : *io.output_buffer) {
            sample = noise(random);
        }
    });
    device->start();
    std::this_thread::sleep_for(std::chrono::seconds(2));
    device->stop();
}
