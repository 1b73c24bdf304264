"""pygame's mixer on the drop-in: samples, queues, end events, and music from a Python file."""

import array

import pygame

pygame.mixer.pre_init(8000, -16, 2, 64)
pygame.init()
assert pygame.mixer.get_init() == (8000, -16, 2)

sound = pygame.mixer.Sound("tone.wav")
with open("tone.wav", "rb") as file:
    assert sound.get_raw() == file.read()[44:]

channel = pygame.mixer.Channel(3)
channel.set_endevent(pygame.USEREVENT)
channel.play(sound)
channel.set_volume(0.2, 0.8)
channel.queue(pygame.mixer.Sound(buffer=array.array("h", [1000] * 200)))

pygame.mixer.music.set_endevent(pygame.USEREVENT + 1)
pygame.mixer.music.load(open("tone.wav", "rb"))
pygame.mixer.music.play(fade_ms=20)
pygame.mixer.music.queue("tone.wav")

ends = []
while len(ends) < 4:
    kind = pygame.event.wait().type - pygame.USEREVENT
    ends += [kind] if kind >= 0 else []
assert sorted(ends) == [0, 0, 1, 1], ends
assert not pygame.mixer.get_busy()
pygame.quit()
