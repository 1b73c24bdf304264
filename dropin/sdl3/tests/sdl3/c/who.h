/* Only Aulos has packed 24-bit samples. */
#define WHO(get_format_name) (strcmp(get_format_name(0x8018), "SDL_AUDIO_S24LE") == 0 ? "Aulos" : "SDL")
