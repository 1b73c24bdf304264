/* Errors, hints, properties and I/O streams. All of this holds on SDL3 too. */
#include "check.h"

static void *fail_elsewhere(void *unused) {
    CHECK(SAME(AULOS_GetError(), ""));
    AULOS_SetError("theirs");
    (void)unused;
    return end_thread();
}

static void each_thread_has_its_own_error(void) {
    CHECK(!AULOS_SetError("%s %d", "100%s", 7));
    on_another_thread(fail_elsewhere, NULL);
    CHECK(SAME(AULOS_GetError(), "100%s 7"));
    CHECK(AULOS_ClearError() && SAME(AULOS_GetError(), ""));
}

static void hints_give_way_to_the_environment_and_to_firmer_ones(void) {
    CHECK(!AULOS_GetHint("A") && AULOS_GetHintBoolean("A", true) && !AULOS_GetHintBoolean("A", false));
    CHECK(AULOS_SetHint("A", "FALSE") && SAME(AULOS_GetHint("A"), "FALSE") && !AULOS_GetHintBoolean("A", true));
    FAILS(AULOS_SetHintWithPriority("A", "1", AULOS_HINT_DEFAULT), false, "priority");
    CHECK(AULOS_SetHint("A", "") && AULOS_GetHintBoolean("A", true) && !AULOS_GetHintBoolean("A", false));
    CHECK(AULOS_SetHint("A", "yes") && AULOS_GetHintBoolean("A", false));
    CHECK(AULOS_ResetHint("A") && !AULOS_GetHint("A"));

    CHECK(SAME(AULOS_GetHint("FROM_ENVIRONMENT"), "outside"));
    FAILS(AULOS_SetHint("FROM_ENVIRONMENT", "inside"), false, "environment");
    CHECK(AULOS_SetHintWithPriority("FROM_ENVIRONMENT", "inside", AULOS_HINT_OVERRIDE));
    CHECK(SAME(AULOS_GetHint("FROM_ENVIRONMENT"), "inside"));
    AULOS_ResetHints();
    CHECK(SAME(AULOS_GetHint("FROM_ENVIRONMENT"), "outside"));
    CHECK(AULOS_SetHint("A", "1"));
    AULOS_Quit();
    CHECK(!AULOS_GetHint("A"));
}

static void properties_convert_between_types(void) {
    const AULOS_PropertiesID p = AULOS_CreateProperties();
    int target;
    CHECK(AULOS_SetStringProperty(p, "s", "12.5 m") && AULOS_SetNumberProperty(p, "n", -9007199254740993));
    CHECK(AULOS_SetFloatProperty(p, "f", 1.75f) && AULOS_SetBooleanProperty(p, "b", true));
    CHECK(AULOS_SetPointerProperty(p, "p", &target) && AULOS_GetPointerProperty(p, "p", NULL) == &target);
    CHECK(AULOS_GetNumberProperty(p, "s", 0) == 12 && AULOS_GetFloatProperty(p, "s", 0) == 12.5f);
    CHECK(AULOS_GetNumberProperty(p, "n", 0) == -9007199254740993 && AULOS_GetBooleanProperty(p, "n", false));
    CHECK(SAME(AULOS_GetStringProperty(p, "n", NULL), "-9007199254740993"));
    CHECK(AULOS_GetNumberProperty(p, "f", 0) == 2 && SAME(AULOS_GetStringProperty(p, "f", NULL), "1.750000"));
    CHECK(AULOS_GetFloatProperty(p, "b", 0) == 1 && SAME(AULOS_GetStringProperty(p, "b", NULL), "true"));
    CHECK(AULOS_GetNumberProperty(p, "p", 5) == 5 && !AULOS_GetPointerProperty(p, "n", NULL));
    CHECK(AULOS_GetPropertyType(p, "f") == AULOS_PROPERTY_TYPE_FLOAT && AULOS_GetNumberProperty(0, "n", 3) == 3);
    CHECK(AULOS_SetStringProperty(p, "s", NULL) && AULOS_ClearProperty(p, "n") && AULOS_ClearProperty(p, "n"));
    CHECK(!AULOS_HasProperty(p, "s") && AULOS_GetPropertyType(p, "n") == AULOS_PROPERTY_TYPE_INVALID);
    AULOS_DestroyProperties(p);
    FAILS(AULOS_SetNumberProperty(p, "n", 1), false, "no group");
}

static void count_cleanup(void *count, void *value) { *(int *)count += value != NULL; }
static void count_name(void *count, AULOS_PropertiesID p, const char *name) { *(int *)count += AULOS_HasProperty(p, name); }

static void a_cleanup_runs_once_however_its_pointer_goes(void) {
    const AULOS_PropertiesID p = AULOS_CreateProperties(), copy = AULOS_CreateProperties();
    int cleaned = 0, names = 0;
    CHECK(AULOS_SetPointerPropertyWithCleanup(p, "a", &names, count_cleanup, &cleaned));
    CHECK(AULOS_SetStringProperty(p, "a", "text") && cleaned == 1);
    FAILS(AULOS_SetPointerPropertyWithCleanup(0, "a", &names, count_cleanup, &cleaned), false, "no group");
    CHECK(cleaned == 2 && AULOS_SetPointerPropertyWithCleanup(p, "b", &names, count_cleanup, &cleaned));
    CHECK(AULOS_LockProperties(p) && AULOS_CopyProperties(p, copy));
    AULOS_UnlockProperties(p);
    AULOS_DestroyProperties(p);
    CHECK(cleaned == 3 && AULOS_EnumerateProperties(copy, count_name, &names) && names == 1);
    CHECK(SAME(AULOS_GetStringProperty(copy, "a", NULL), "text"));
    CHECK(AULOS_SetPointerPropertyWithCleanup(copy, "b", &names, count_cleanup, &cleaned));
    AULOS_Quit();
    CHECK(cleaned == 4);
}

static void memory_is_read_and_written_within_its_bounds(void) {
    char memory[] = "abcdef", read[8] = "";
    AULOS_IOStream *io = AULOS_IOFromMem(memory, 6);
    CHECK(AULOS_GetIOSize(io) == 6 && AULOS_SeekIO(io, -2, AULOS_IO_SEEK_END) == 4);
    CHECK(AULOS_WriteIO(io, "XYZ", 3) == 2 && SAME(memory, "abcdXY"));
    CHECK(AULOS_SeekIO(io, 99, AULOS_IO_SEEK_SET) == 6 && AULOS_SeekIO(io, -3, AULOS_IO_SEEK_CUR) == 3);
    CHECK(AULOS_ReadIO(io, read, 8) == 3 && SAME(read, "dXY") && AULOS_TellIO(io) == 6);
    CHECK(AULOS_ReadIO(io, read, 8) == 0 && AULOS_GetIOStatus(io) == AULOS_IO_STATUS_EOF && AULOS_CloseIO(io));
    io = AULOS_IOFromConstMem(memory, 6);
    FAILS(AULOS_WriteIO(io, "X", 1), 0, "cannot be written");
    CHECK(AULOS_GetIOStatus(io) == AULOS_IO_STATUS_READONLY && AULOS_CloseIO(io));
}

static void files_open_in_the_modes_of_fopen(void) {
    char read[8] = "";
    AULOS_IOStream *io = AULOS_IOFromFile("t\xc3\xa9st.bin", "wb");
    CHECK(AULOS_WriteIO(io, "abc", 3) == 3 && AULOS_FlushIO(io) && AULOS_CloseIO(io));
    io = AULOS_IOFromFile("t\xc3\xa9st.bin", "a");
    CHECK(AULOS_WriteIO(io, "de", 2) == 2 && AULOS_CloseIO(io));
    io = AULOS_IOFromFile("t\xc3\xa9st.bin", "r+b");
    CHECK(AULOS_WriteIO(io, "A", 1) == 1 && AULOS_GetIOSize(io) == 5 && AULOS_SeekIO(io, 0, AULOS_IO_SEEK_SET) == 0);
    CHECK(AULOS_ReadIO(io, read, 8) == 5 && SAME(read, "Abcde") && AULOS_CloseIO(io));
    FAILS(AULOS_IOFromFile("t\xc3\xa9st.bin", "wx"), NULL, "exists");
    FAILS(AULOS_IOFromFile("missing.bin", "rb"), NULL, "missing.bin");
    FAILS(AULOS_IOFromFile(".", "rb"), NULL, "directory");
    CHECK(remove("t\xc3\xa9st.bin") == 0);
}

static size_t read_badly(void *closed, void *buffer, size_t size, AULOS_IOStatus *status) {
    (void)closed, (void)buffer, (void)size;
    *status = AULOS_IO_STATUS_ERROR;
    return AULOS_SetError("the disc is scratched");
}
static bool close_badly(void *closed) { return ++*(int *)closed == 0; }

static void a_callback_says_why_it_failed(void) {
    AULOS_IOStreamInterface callbacks;
    int closed = 0;
    char byte;
    AULOS_INIT_INTERFACE(&callbacks);
    callbacks.read = read_badly, callbacks.close = close_badly;
    AULOS_IOStream *io = AULOS_OpenIO(&callbacks, &closed);
    CHECK(AULOS_ReadIO(io, &byte, 1) == 0 && SAME(AULOS_GetError(), "the disc is scratched"));
    CHECK(AULOS_GetIOStatus(io) == AULOS_IO_STATUS_ERROR);
    FAILS(AULOS_TellIO(io), -1, "cannot seek");
    CHECK(!AULOS_CloseIO(io) && closed == 1);
}

int main(void) {
    setenv("FROM_ENVIRONMENT", "outside", 1);
    each_thread_has_its_own_error();
    hints_give_way_to_the_environment_and_to_firmer_ones();
    properties_convert_between_types();
    a_cleanup_runs_once_however_its_pointer_goes();
    memory_is_read_and_written_within_its_bounds();
    files_open_in_the_modes_of_fopen();
    a_callback_says_why_it_failed();
    AULOS_Quit();
    return 0;
}
