/* The two libraries word their errors differently. */
static inline const char *who(void) {
    CHECK(SDL_AudioStreamFlush(NULL) < 0);
    return strstr(SDL_GetError(), "stream is null") ? "Aulos" : "SDL";
}
