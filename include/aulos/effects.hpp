// The settings of a mixer's effects and listener. aulos.h has their fields and ranges.
#ifndef AULOS_EFFECTS_HPP
#define AULOS_EFFECTS_HPP

#include <initializer_list>

#include "base.hpp"

namespace aulos {
namespace detail {

/// Gives what a C function stores through its last parameter.
template <class T, class F, class... Arguments>
T fetch(F getter, Arguments... arguments) {
    T value{};
    check(getter(arguments..., &value));
    return value;
}

} // namespace detail

/// To the right, up and back.
using audio_vector = AULOS_MIX_Point3D;
using audio_effect_id = AULOS_MIX_EffectID;

/// An AULOS_MIX_Listener that starts with the defaults.
struct audio_listener : AULOS_MIX_Listener {
    audio_listener() noexcept { AULOS_MIX_InitListener(this); }
};

/// An AULOS_MIX_Emitter that starts with the defaults.
struct audio_emitter : AULOS_MIX_Emitter {
    audio_emitter() noexcept { AULOS_MIX_InitEmitter(this); }
};

/// A built-in effect. Each function gives the defaults of its kind, to be changed in `settings`.
struct audio_effect {
    AULOS_MIX_Effect settings;

    static audio_effect reverb(const char *preset = "hall") {
        audio_effect effect;
        detail::check(AULOS_MIX_InitReverb(&effect.settings, preset));
        return effect;
    }

    /// More than eight bands are refused when the effect is used.
    static audio_effect equalizer(std::initializer_list<AULOS_MIX_Band> bands = {}) {
        audio_effect effect = of_kind(AULOS_MIX_EFFECT_EQUALIZER);
        AULOS_MIX_Equalizer &settings = effect.settings.equalizer;
        settings.num_bands = detail::to_int(bands.size());
        for (std::size_t index = 0; index < bands.size() && index < std::size(settings.bands); index++) {
            settings.bands[index] = bands.begin()[index];
        }
        return effect;
    }

    static audio_effect delay() { return of_kind(AULOS_MIX_EFFECT_DELAY); }
    static audio_effect compressor() { return of_kind(AULOS_MIX_EFFECT_COMPRESSOR); }

private:
    static audio_effect of_kind(AULOS_MIX_EffectKind kind) {
        audio_effect effect;
        detail::check(AULOS_MIX_InitEffect(&effect.settings, kind));
        return effect;
    }
};

namespace detail {

/// The calls that a mixer, a group and a track have for their effects.
template <class Owner, auto insert, auto set, auto get, auto remove, auto clear>
class effect_chain {
public:
    /// Adds a built-in effect to the end of the chain.
    audio_effect_id insert_effect(const audio_effect &effect) { return check(insert(handle(), &effect.settings)); }
    /// Moves an effect to new settings, without a click.
    void set_effect(audio_effect_id id, const audio_effect &effect) { check(set(handle(), id, &effect.settings)); }
    audio_effect effect(audio_effect_id id) const { return {fetch<AULOS_MIX_Effect>(get, handle(), id)}; }
    void remove_effect(audio_effect_id id) { check(remove(handle(), id)); }
    void clear_effects() { check(clear(handle())); }

private:
    auto handle() const noexcept { return static_cast<const Owner *>(this)->native_handle(); }
};

} // namespace detail
} // namespace aulos

#endif
