/* A container may see every core and all memory, yet be granted a little. hwloc does not tell. */
#include "machine/share.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The number in a column of a one-line file; 0 for "max" or where there is none. */
static double read_number(const char *directory, const char *name, int column)
{
    char path[PATH_MAX], line[64] = "";
    if (snprintf(path, sizeof path, "%s/%s", directory, name) >= (int)sizeof path)
        return 0;
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    char *cursor = fgets(line, sizeof line, file);
    fclose(file);
    double number = 0;
    for (int i = 0; cursor && i <= column; i++)
        number = strtod(cursor, &cursor);
    return number;
}

typedef struct resource {
    const char *controller;
    double (*own_limit)(const char *group, bool version_2);
} resource;

static double own_cpus(const char *group, bool version_2)
{
    double time = read_number(group, version_2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    double period = read_number(group, version_2 ? "cpu.max" : "cpu.cfs_period_us", version_2);
    return time > 0 && period > 0 ? time / period : INFINITY;
}

static double own_bytes(const char *group, bool version_2)
{
    double bytes = read_number(group, version_2 ? "memory.max" : "memory.limit_in_bytes", 0);
    return bytes > 0 ? bytes : INFINITY;
}

/* The tightest limit of a group and all above it. */
static double inherited_limit(resource kind, const char *mount, const char *group, bool version_2)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s%s%s%s", mount, version_2 ? "" : "/",
                 version_2 ? "" : kind.controller, group) >= (int)sizeof path)
        return INFINITY;
    double limit = kind.own_limit(path, version_2);
    for (char *slash; (slash = strrchr(path + strlen(mount), '/'));) {
        *slash = '\0';
        limit = fmin(limit, kind.own_limit(path, version_2));
    }
    return limit;
}

/* A line of version 1 reads "4:cpu,cpuacct:/group". */
static bool lists_controller(const char *line, const char *group, const char *controller)
{
    size_t length = strlen(controller);
    for (const char *at = line + 1; (at = strstr(at, controller)) && at < group; at++)
        if (strchr(":,", at[-1]) && strchr(":,", at[length]))
            return true;
    return false;
}

static double find_limit(resource kind, const char *membership, const char *mount)
{
    FILE *file = fopen(membership, "re");
    if (!file)
        return INFINITY;
    double limit = INFINITY;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "\n")] = '\0';
        const char *group = strchr(line, '/');
        bool version_2 = strncmp(line, "0::", 3) == 0;
        if (group && (version_2 || lists_controller(line, group, kind.controller)))
            limit = fmin(limit, inherited_limit(kind, mount, group, version_2));
    }
    fclose(file);
    return limit;
}

unsigned hsmq_cpu_quota(const char *membership, const char *mount)
{
    return (unsigned)ceil(
        fmin(find_limit((resource){"cpu", own_cpus}, membership, mount), UINT_MAX));
}

double hsmq_memory_quota(const char *membership, const char *mount)
{
    return find_limit((resource){"memory", own_bytes}, membership, mount);
}
