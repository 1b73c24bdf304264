#!/usr/bin/env python3
"""Measures the effects and the sound for headphones through the C API, and draws them into docs/images.

usage: plot_responses.py [LIBRARY]     (target/release/libaulos.so by default, which `make build` makes)
"""

import cmath
import ctypes
import itertools
import math
import struct
import sys
from array import array
from collections.abc import Callable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RATE = 48_000
FLOATS = 0x8120
EQUALIZER, COMPRESSOR = 2, 4
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#555555"]
FREQUENCIES = [20 * 1000 ** (step / 240) for step in range(241)]

Curves = dict[str, list[tuple[float, float]]]
# An axis's title, and its ticks from end to end.
Axis = tuple[str, Sequence[float]]
HERTZ: Axis = ("Hz", [20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000])

library = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "target/release/libaulos.so"))
library.AULOS_GetError.restype = ctypes.c_char_p


def call(name: str, *arguments: object, returns: type = ctypes.c_bool) -> ctypes.c_void_p:
    """Calls a function of the mixer, and ends the program if it fails."""
    function = library[f"AULOS_MIX_{name}"]
    function.restype = returns
    result = function(*arguments)
    if not result:
        sys.exit(f"{name}: {library.AULOS_GetError().decode()}")
    return ctypes.c_void_p(result)


def render(sound: Sequence[float], frames: int, effect: bytes | None, point: Sequence[float] = ()) -> list[list[float]]:
    """Both channels of a mono sound, through an effect or from a point on headphones."""
    mixer = call("CreateMixer", struct.pack("3i", FLOATS, 2, RATE), returns=ctypes.c_void_p)
    data, spec = array("f", sound).tobytes(), struct.pack("3i", FLOATS, 1, RATE)
    audio = call("LoadRawAudio", None, data, ctypes.c_size_t(len(data)), spec, returns=ctypes.c_void_p)
    track = call("CreateTrack", mixer, returns=ctypes.c_void_p)
    if effect:
        call("InsertMixerEffect", mixer, effect.ljust(256, b"\0"), returns=ctypes.c_uint64)
    else:
        call("SetMixerHeadphones", mixer, True)
        call("SetTrack3DPosition", track, struct.pack("3f", *point))
    call("SetTrackAudio", track, audio)
    call("PlayTrack", track, 0)
    output = ctypes.create_string_buffer(8 * frames)
    call("Generate", mixer, output, len(output), returns=ctypes.c_int)
    library.AULOS_MIX_DestroyMixer(mixer)
    samples = array("f", output.raw)
    return [list(samples[side::2]) for side in range(2)]


def gain(response: Sequence[float], hertz: float) -> complex:
    turn, total = cmath.exp(-2j * math.pi * hertz / RATE), 0j
    for sample in reversed(response):
        total = total * turn + sample
    return total


def decibels(amplitude: float) -> float:
    return 20 * math.log10(max(amplitude, 1e-12))


def spectrum(response: Sequence[float]) -> list[tuple[float, float]]:
    """Of the response to an impulse of 0.25, which leaves room for a boost."""
    return [(hertz, decibels(4 * abs(gain(response, hertz)))) for hertz in FREQUENCIES]


def draw(name: str, across: Axis, up: Axis, curves: Curves) -> None:
    warp: Callable[[float], float] = math.log if across is HERTZ else float

    def x(value: float) -> float:
        return round(60 + 520 * (warp(value) - warp(across[1][0])) / (warp(across[1][-1]) - warp(across[1][0])), 1)

    def y(value: float) -> float:
        return round(255 - 240 * (value - up[1][0]) / (up[1][-1] - up[1][0]), 1)

    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" width="760" height="300" font-family="sans-serif" font-size="12">',
        '<rect width="760" height="300" fill="white"/>',
        '<clipPath id="plot"><rect x="60" y="15" width="520" height="240"/></clipPath>',
        f'<text x="320" y="292" text-anchor="middle">{across[0]}</text>',
        f'<text transform="translate(18 135) rotate(-90)" text-anchor="middle">{up[0]}</text>',
    ]
    for tick in across[1]:
        parts.append(f'<path d="M{x(tick)} 15v240" stroke="#ddd"/>')
        parts.append(f'<text x="{x(tick)}" y="272" text-anchor="middle">{tick:g}</text>')
    for tick in up[1]:
        parts.append(f'<path d="M60 {y(tick)}h520" stroke="#ddd"/>')
        parts.append(f'<text x="54" y="{y(tick) + 4}" text-anchor="end">{tick:g}</text>')
    for index, (label, points) in enumerate(curves.items()):
        line, colour = " ".join(f"{x(a)},{y(b)}" for a, b in points), COLOURS[index]
        parts.append(
            f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2" clip-path="url(#plot)"/>'
        )
        parts.append(f'<text x="595" y="{30 + 20 * index}" fill="{colour}">{label}</text>')
    (ROOT / f"docs/images/{name}.svg").write_text("\n".join([*parts, "</svg>\n"]))


def draw_equalizer() -> None:
    bands = {
        "high-pass, 60 Hz": (1, 60, 0, 0.707),
        "low-pass, 8 kHz": (2, 8000, 0, 0.707),
        "low shelf, 200 Hz, +6 dB": (3, 200, 6, 0.707),
        "high shelf, 3 kHz, -9 dB": (4, 3000, -9, 0.707),
        "peak, 1 kHz, +9 dB, Q 4": (5, 1000, 9, 4),
    }
    effects = {label: struct.pack("3i3f", EQUALIZER, 1, *band) for label, band in bands.items()}
    curves = {label: spectrum(render([0.25], 4096, effect)[0]) for label, effect in effects.items()}
    draw("equalizer", HERTZ, ("gain, dB", range(-24, 13, 6)), curves)


def draw_compressor() -> None:
    def level(input_db: int, ratio: float, knee_db: float, range_db: float) -> tuple[float, float]:
        tone = [10 ** (input_db / 20) * math.sin(math.tau * frame / 48) for frame in range(48)] * 200
        effect = struct.pack("i7f", COMPRESSOR, -30, ratio, knee_db, range_db, 0, 10, 150)
        return input_db, decibels(max(render(tone, len(tone), effect)[0][-48:]))

    kinds = {
        "ratio 2": (2, 0, 120),
        "ratio 4, knee 18 dB": (4, 18, 120),
        "infinite ratio, range 18": (math.inf, 0, 18),
    }
    curves = {label: [level(input_db, *kind) for input_db in range(-50, 1)] for label, kind in kinds.items()}
    draw(
        "compressor",
        ("peak in, dB; the threshold is -30", range(-50, 1, 10)),
        ("peak out, dB", range(-50, 1, 10)),
        curves,
    )


def draw_reverb() -> None:
    curves: Curves = {}
    for preset in ["room", "bathroom", "hall", "cave", "arena", "cathedral"]:
        effect = ctypes.create_string_buffer(256)
        call("InitReverb", effect, preset.encode())
        burst = [0.5 * math.sin(math.tau * frame / 96) * math.sin(math.pi * frame / 192) ** 2 for frame in range(192)]
        tail = render(burst, 8 * RATE, effect.raw)[0][len(burst) :]
        to_come = list(itertools.accumulate(sample * sample for sample in reversed(tail)))[::-1]
        curves[preset] = [(at / RATE, decibels(to_come[at] / to_come[0]) / 2) for at in range(0, 6 * RATE, RATE // 25)]
    draw(
        "reverb", ("seconds after a burst at 500 Hz", range(7)), ("energy still to come, dB", range(-60, 1, 10)), curves
    )


def draw_headphones() -> None:
    places = {
        "ahead": (0, 0, -1),
        "above": (0, 1, 0),
        "behind": (0, 0, 1),
        "on its side": (-1, 0, 0),
        "opposite": (1, 0, 0),
    }
    curves = {label: spectrum(render([0.25], 512, None, point)[0]) for label, point in places.items()}
    draw("headphones", HERTZ, ("gain at the left ear, dB", range(-36, 13, 6)), curves)


if __name__ == "__main__":
    call("Init")
    for plot in [draw_equalizer, draw_compressor, draw_reverb, draw_headphones]:
        plot()
