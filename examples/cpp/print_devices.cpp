// Lists the devices.
#include <aulos.hpp>
#include <iostream>

static void print(const char *title, const aulos::audio_device_list &devices,
                  const std::optional<aulos::audio_device> &default_device) {
    std::cout << title << ":\n";
    for (const aulos::audio_device &device : devices) {
        std::cout << "  " << device.name() << " (ID " << device.device_id() << "): "
                  << device.get_num_input_channels() + device.get_num_output_channels() << " channels, "
                  << device.get_sample_rate() << " Hz, " << device.get_buffer_size_frames() << " frames\n";
    }
    std::cout << "  The default is " << (default_device ? default_device->name() : "none") << "\n";
}

int main() {
    print("Output", aulos::get_audio_output_device_list(), aulos::get_default_audio_output_device());
    print("Input", aulos::get_audio_input_device_list(), aulos::get_default_audio_input_device());
}
