"""Plays a beep with nothing but ctypes and the library: python3 beep.py [path/to/libaulos.so]"""

import ctypes
import ctypes.util
import math
import sys

INIT_AUDIO, DEFAULT_PLAYBACK, F32LE, RATE = 0x10, 0xFFFFFFFF, 0x8120, 48000


def main() -> None:
    aulos = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else ctypes.util.find_library("aulos") or "libaulos.so")
    aulos.AULOS_GetError.restype = ctypes.c_char_p

    def call(name: str, *arguments: object, returns: type = ctypes.c_bool) -> int:
        function = aulos[f"AULOS_{name}"]
        function.restype = returns
        result: int = function(*arguments)
        return result or sys.exit(aulos.AULOS_GetError().decode())

    spec = (ctypes.c_int * 3)(F32LE, 1, RATE)
    tone = (ctypes.c_float * RATE)(*(0.2 * math.sin(math.tau * 440 * frame / RATE) for frame in range(RATE)))
    call("Init", INIT_AUDIO)
    device = ctypes.c_uint32(DEFAULT_PLAYBACK)
    stream = ctypes.c_void_p(call("OpenAudioDeviceStream", device, spec, None, None, returns=ctypes.c_void_p))
    call("PutAudioStreamData", stream, tone, ctypes.sizeof(tone))
    call("ResumeAudioStreamDevice", stream)
    call("DrainAudioStream", stream, -1)
    aulos.AULOS_Quit()


if __name__ == "__main__":
    main()
