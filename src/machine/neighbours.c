#include "machine/neighbours.h"

#include <dirent.h>
#include <stdlib.h>
#include <sys/stat.h>

#define THREADS "/proc/self/task"

/* NULL in a program without OpenMP. */
__attribute__((weak, visibility("default"))) int omp_get_proc_bind(void);
__attribute__((weak, visibility("default"))) int omp_get_num_places(void);
__attribute__((weak, visibility("default"))) int omp_get_place_num_procs(int place);
__attribute__((weak, visibility("default"))) void omp_get_place_proc_ids(int place, int *ids);

bool hsmq_add_openmp_places(hwloc_bitmap_t cpus)
{
    /* Asking would start some OpenMP libraries, so ask only where there is cause. */
    bool asked_for = getenv("OMP_PROC_BIND") || getenv("OMP_PLACES") || getenv("GOMP_CPU_AFFINITY");
    if (!asked_for || !omp_get_proc_bind || !omp_get_num_places || !omp_get_place_num_procs ||
        !omp_get_place_proc_ids || !omp_get_proc_bind())
        return false;
    for (int place = 0; place < omp_get_num_places(); place++) {
        int ids[4096], count = omp_get_place_num_procs(place);
        if (count > (int)(sizeof ids / sizeof *ids))
            continue;
        omp_get_place_proc_ids(place, ids);
        for (int i = 0; i < count; i++)
            (void)hwloc_bitmap_set(cpus, (unsigned)ids[i]);
    }
    return true;
}

unsigned hsmq_count_threads(void)
{
    /* A directory has two links, and one more for each directory in it. */
    struct stat facts;
    return stat(THREADS, &facts) == 0 && facts.st_nlink > 2 ? (unsigned)facts.st_nlink - 2 : 0;
}

void hsmq_for_younger_threads(unsigned older, void (*visit)(pid_t thread, void *argument),
                              void *argument)
{
    DIR *threads = opendir(THREADS); /* which lists them in the order of their start */
    if (!threads)
        return;
    unsigned seen = 0;
    for (const struct dirent *entry; (entry = readdir(threads));)
        if (entry->d_name[0] != '.' && ++seen > older)
            visit((pid_t)strtol(entry->d_name, NULL, 10), argument);
    closedir(threads);
}
