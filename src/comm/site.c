/* MPI's tool interface could tell us, but only after loading the drivers that we hope to spare. */
#include "comm/site.h"

#include "base/compiler.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const frameworks[] = {"pml", "btl", "mtl"};

/* Excluding components, as Debian does, chooses nothing unless it hits one that a host needs. */
static bool is_choice(const char *value)
{
    static const char *const needed[] = {"ob1", "self", "vader", "sm"};
    value += strspn(value, " \t\"'");
    if (*value != '^')
        return *value != '\0' && *value != '\n';
    for (size_t i = 0; i < HSMQ_COUNT_OF(needed); i++)
        if (strstr(value, needed[i]))
            return true;
    return false;
}

/* A line is "name = value", or else "--mca name value". */
static bool line_chooses(const char *line)
{
    line += strspn(line, " \t");
    if (*line == '-')
        return true;
    size_t length = strcspn(line, " \t=");
    for (size_t i = 0; i < HSMQ_COUNT_OF(frameworks); i++)
        if (length == strlen(frameworks[i]) && strncmp(line, frameworks[i], length) == 0)
            return is_choice(line + length + strspn(line + length, " \t="));
    return false;
}

/* Returns whether the file is there. */
static bool scan(const char *directory, const char *name, bool *chosen)
{
    char path[PATH_MAX], line[1024];
    if (!directory || snprintf(path, sizeof path, "%s/%s", directory, name) >= (int)sizeof path)
        return false;
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    while (fgets(line, sizeof line, file))
        *chosen |= line_chooses(line);
    (void)fclose(file);
    return true;
}

static bool environment_chooses(void)
{
    static const char *const other_files[] = {"OMPI_MCA_mca_base_param_files",
                                              "OMPI_MCA_mca_param_files",
                                              "OMPI_MCA_mca_base_param_file_prefix",
                                              "OMPI_MCA_mca_base_envar_file_prefix",
                                              "OPAL_SYSCONFDIR",
                                              "OPAL_PREFIX"};
    for (size_t i = 0; i < HSMQ_COUNT_OF(other_files); i++)
        if (getenv(other_files[i]))
            return true;
    for (size_t i = 0; i < HSMQ_COUNT_OF(frameworks); i++) {
        char name[32];
        (void)snprintf(name, sizeof name, "OMPI_MCA_%s", frameworks[i]);
        const char *value = getenv(name);
        if (value && is_choice(value))
            return true;
    }
    return false;
}

/* Beside the library's directory, or in /etc for a library of the system's. */
static bool find_site_directory(char directory[PATH_MAX])
{
    Dl_info library;
    char path[PATH_MAX];
    if (!dladdr(dlsym(RTLD_DEFAULT, "PMPI_Init"), &library) || !realpath(library.dli_fname, path))
        return false;
    *strrchr(path, '/') = '\0';
    bool system = strncmp(path, "/usr/lib/", strlen("/usr/lib/")) == 0;
    return snprintf(directory, PATH_MAX, system ? "%.0s/etc/openmpi" : "%s/../etc", path) <
           PATH_MAX;
}

bool hsmq_site_may_choose_messaging(void)
{
    char site[PATH_MAX];
    bool chosen = environment_chooses();
    if (!find_site_directory(site) || !scan(site, "openmpi-mca-params.conf", &chosen))
        return true;
    scan(site, "openmpi-mca-params-override.conf", &chosen);
    scan(getenv("HOME"), ".openmpi/mca-params.conf", &chosen);
    return chosen;
}
