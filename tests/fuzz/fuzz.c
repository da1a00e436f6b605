/* libFuzzer's entry points. It leaves arguments with two dashes to us: --target=NAME, and
 * --seconds=N to stop after so much processor time, where its own limit is one of wall time. */
#include "targets.h"

#include <sanitizer/lsan_interface.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const fuzz_target *chosen;
static double seconds;

static const char *option(int count, char **arguments, const char *prefix)
{
    for (int i = 1; i < count; i++)
        if (strncmp(arguments[i], prefix, strlen(prefix)) == 0)
            return arguments[i] + strlen(prefix);
    return "";
}

/* Without a target, it lists them. */
int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
    const char *name = option(*argc, *argv, "--target=");
    seconds = strtod(option(*argc, *argv, "--seconds="), NULL);
    for (chosen = fuzz_targets; chosen->name && strcmp(chosen->name, name) != 0; chosen++)
        if (!*name)
            puts(chosen->name);
    if (!chosen->name)
        exit(*name ? EXIT_FAILURE : EXIT_SUCCESS);
    __lsan_disable(); /* MPI never frees some of what it allocates as it starts */
    fuzz_start();
    __lsan_enable();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static unsigned long runs;
    if (seconds > 0 && (double)clock() / CLOCKS_PER_SEC >= seconds) {
        (void)fprintf(stderr, "runs: %lu\n", runs);
        fuzz_finish();
        _Exit(EXIT_SUCCESS); /* libFuzzer takes a call of exit for a fault */
    }
    runs++;
    chosen->run(chosen->name, (const char *)data, size);
    return 0;
}
