// Given a WAV file, checks the classes on the dummy driver. Given none, checks the device list
// beside a PulseAudio server.
#include <aulos.hpp>
#include <cmath>
#include <cstdlib>
#include <iostream>

using namespace aulos;
using namespace std::chrono_literals;

#define CHECK(...) ((__VA_ARGS__) ? void() : (std::cerr << "line " << __LINE__ << "\n", std::abort()))
#define THROWS(cause, ...) CHECK(thrown_by([&] { __VA_ARGS__; }).find(cause) != std::string::npos)

static std::string thrown_by(const std::function<void()> &work) {
    try {
        work();
    } catch (const std::runtime_error &error) {
        return error.what();
    }
    return "";
}

static void streams() {
    THROWS("channels", audio_stream(spec_of<float>(9, 8000), spec_of<float>(1, 8000)));
    audio_stream first(spec_of<std::int16_t>(1, 8000), spec_of<float>(2, 8000));
    first.put(std::array<std::int16_t, 2>{16384, -8192});
    THROWS("S16", first.put(std::vector<float>(4)));
    first.set_get_callback([](audio_stream &self, std::size_t frames) { self.put(std::vector<std::int16_t>(frames, 4096)); });
    audio_stream moved = std::move(first);
    std::array<float, 6> heard{};
    CHECK(moved.get(heard) == 3 && heard == std::array{0.5f, 0.5f, -0.25f, -0.25f, 0.125f, 0.125f});
    moved.set_get_callback([](audio_stream &, std::size_t) { throw std::runtime_error("out of tune"); });
    THROWS("out of tune", moved.get(heard));
    CHECK(moved.get(heard) == 0);

    moved = audio_stream::open(spec_of<float>(1, 8000));
    moved.put(std::vector<float>(100));
    moved.drain();
    CHECK(AULOS_GetAudioStreamAudibleFrames(moved.native_handle()) == 100);
}

static void devices() {
    audio_device speaker = *get_default_audio_output_device(), microphone = get_audio_input_device_list().at(0);
    THROWS("not 0", speaker.set_sample_rate(0));
    THROWS("no device", audio_device(0x7777));
    speaker.set_buffer_size_frames(100);
    int calls = 0;
    speaker.connect([&](audio_device &self, audio_device_io<std::uint8_t> &io) {
        CHECK(!io.input_buffer && io.output_buffer->size_frames() == 100 && (*io.output_buffer)(1, 99) == 0x80);
        CHECK(io.output_time && self.is_sample_type<std::uint8_t>());
        if (++calls == 3) {
            throw std::runtime_error("third time");
        } else if (calls == 5) {
            self.stop();
        }
    });
    speaker.start();
    THROWS("stopped first", speaker.set_num_channels(1));
    THROWS("third time", speaker.wait());
    speaker.stop();
    CHECK(calls == 3 && !speaker.is_running());
    speaker.start();
    speaker.wait();
    speaker.stop();
    CHECK(calls == 5);

    microphone.set_sample_type<std::int32_t>();
    microphone.start();
    microphone.wait();
    THROWS("sample type", microphone.process([](audio_device &, audio_device_io<float> &) {}));
    microphone.process([&](audio_device &, audio_device_io<std::int32_t> &io) {
        calls += !io.output_buffer && io.input_buffer->size_channels() == 1 && *io.input_time < audio_clock_t::now();
    });
    CHECK(calls == 6);
}

static void decoders_and_mixers(const char *path) {
    THROWS("missing.ogg", audio_decoder(std::filesystem::path("missing.ogg")));
    audio_decoder decoder{std::filesystem::path(path)};
    decoder.seek(*decoder.frames() - 1000);
    const std::vector<float> tail = decoder.read_all<float>(1, decoder.spec().freq);
    std::vector<float> part(600);
    decoder.seek(*decoder.frames() - 500);
    CHECK(tail.size() == 1000 && decoder.read(part, 1, 22050) == 500 && part[0] == tail[500]);

    std::optional<audio_mixer> mixer(std::in_place, spec_of<float>(1, 8000));
    audio_track track(*mixer, audio_clip(std::vector{0.5f, -0.5f}, 1, 8000));
    track.set_gain(0.5f);
    track.play(1);
    std::array<float, 6> heard{};
    mixer->generate(heard);
    CHECK(heard == std::array{0.25f, -0.25f, 0.25f, -0.25f, 0.0f, 0.0f} && !track.is_playing());
    mixer.emplace();
    mixer->play(audio_clip(path));
    mixer->stop_all(10ms);
    THROWS("track", track.play());
}

static void buses_effects_and_space() {
    audio_mixer mixer(spec_of<float>(2, 8000));
    audio_group world(mixer), echoes(mixer), speech(mixer);
    audio_track track(mixer, audio_clip(std::vector{0.5f}, 1, 8000));
    auto delay = audio_effect::delay();
    delay.settings.delay.time_ms = 1;
    delay.settings.delay.dry = 0;
    const audio_effect_id id = echoes.insert_effect(delay);
    world.set_gain(0.5f);
    world.set_send(echoes, 1);
    track.set_group(&world);
    track.play();
    std::array<float, 20> heard{};
    mixer.generate(heard);
    CHECK(heard[0] == 0.25f && heard[2] == 0 && heard[16] == 0.125f && echoes.effect(id).settings.delay.time_ms == 1);
    CHECK(world.gain() == 0.5f && world.send(echoes) == 1 && track.send(echoes) == 0 && !world.is_paused());
    THROWS("cycle", echoes.set_parent(&world));
    THROWS("shed", audio_effect::reverb("shed"));
    THROWS("99", track.insert_effect(audio_effect::equalizer({{AULOS_MIX_BAND_PEAK, 100, 99, 1}})));
    mixer.set_effect(mixer.insert_effect(audio_effect::reverb("cave")), audio_effect::reverb());
    world.set_side_chain(world.duck_under(speech, 6), nullptr);
    world.clear_effects();

    audio_listener listener;
    listener.position = {1, 2, 3};
    CHECK(!mixer.listener() && !mixer.voice_budget() && !mixer.has_headphones());
    mixer.set_listener(listener);
    mixer.set_headphones(true);
    mixer.set_voice_budget(4);
    CHECK(mixer.listener()->position.y == 2 && mixer.voice_budget() == 4 && mixer.has_headphones());
    THROWS("missing.sofa", mixer.load_hrtf("missing.sofa"));
    track.set_velocity({0, 0, 5});
    track.set_tempo(2);
    CHECK(track.velocity().z == 5 && track.emitter().rolloff == 1 && track.tempo() == 2 && track.pitch() == 0);
}

static void list_changes() {
    static std::atomic<int> changes, defaults;
    set_audio_device_list_callback(audio_device_list_event::device_list_changed, [] { changes++; });
    set_audio_device_list_callback(audio_device_list_event::default_output_device_changed, [] {
        defaults++;
        throw 7;
    });
    CHECK(std::system("pactl load-module module-null-sink sink_name=new && pactl set-default-sink new") == 0);
    while (!changes || !defaults) {
        std::this_thread::sleep_for(10ms);
    }
    CHECK(get_audio_output_device_list().size() == 2 && get_default_audio_output_device()->name() == "Null Output");
}

int main(int argc, char **argv) {
    if (argc < 2) {
        list_changes();
    } else {
        streams();
        devices();
        decoders_and_mixers(argv[1]);
        buses_effects_and_space();
    }
}
