/* Runs the main function of a library that it opens privately, as an interpreter would. */
#include <dlfcn.h>

int main(int argc, char **argv) {
    int (*run)(void);
    *(void **)&run = dlsym(dlopen(argv[argc - 1], RTLD_NOW | RTLD_LOCAL), "main");
    return run();
}
