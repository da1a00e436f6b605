/* A container may see every core yet be granted the time of a few. hwloc does not tell. */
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

static double own_limit(const char *group, bool version_2)
{
    double time = read_number(group, version_2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    double period = read_number(group, version_2 ? "cpu.max" : "cpu.cfs_period_us", version_2);
    return time > 0 && period > 0 ? time / period : INFINITY;
}

/* The tightest limit of a group and all above it. */
static double inherited_limit(const char *mount, const char *group, bool version_2)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s%s%s", mount, version_2 ? "" : "/cpu", group) >=
        (int)sizeof path)
        return INFINITY;
    double limit = own_limit(path, version_2);
    for (char *slash; (slash = strrchr(path + strlen(mount), '/'));) {
        *slash = '\0';
        limit = fmin(limit, own_limit(path, version_2));
    }
    return limit;
}

unsigned hsmq_cpu_quota(const char *membership, const char *mount)
{
    FILE *file = fopen(membership, "re");
    if (!file)
        return UINT_MAX;
    double limit = UINT_MAX;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        line[strcspn(line, "\n")] = '\0';
        const char *group = strchr(line, '/');
        bool version_2 = strncmp(line, "0::", 3) == 0;
        if (group &&
            (version_2 || strstr(line, ":cpu,") || strstr(line, ":cpu:") || strstr(line, ",cpu:")))
            limit = fmin(limit, inherited_limit(mount, group, version_2));
    }
    fclose(file);
    return (unsigned)ceil(limit);
}
