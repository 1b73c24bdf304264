"""Plays a file through an SDL and its mixer, whose functions it looks up in their own handles.

Usage: ctypes_game.py SDL MIXER FILE
"""

import sys
from ctypes import CDLL, c_void_p

sdl, mixer = CDLL(sys.argv[1]), CDLL(sys.argv[2])
sdl.SDL_RWFromFile.restype = mixer.Mix_LoadWAV_RW.restype = c_void_p
assert sdl.SDL_Init(0x10) == 0 and mixer.Mix_OpenAudio(48000, 0x8010, 2, 1024) == 0
chunk = mixer.Mix_LoadWAV_RW(c_void_p(sdl.SDL_RWFromFile(sys.argv[3].encode(), b"rb")), 1)
assert mixer.Mix_PlayChannelTimed(0, c_void_p(chunk), 0, -1) == 0
while mixer.Mix_Playing(0):
    sdl.SDL_Delay(10)
mixer.Mix_CloseAudio()
sdl.SDL_Quit()
