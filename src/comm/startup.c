#include "comm/startup.h"

#include "base/compiler.h"
#include "comm/site.h"

#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int start_plainly(void)
{
    int provided;
    return MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
}

#ifndef OPEN_MPI
int hsmq_mpi_start(void)
{
    return start_plainly();
}
#else

typedef struct parameter {
    const char *name, *value;
} parameter;

/* Alone, a process needs no daemon, no network and no directory; they cost 0.4 s. Having no
 * peer, it has no use for a site's choices either. */
static const parameter alone[] = {
    {"OMPI_MCA_pml", "ob1"},
    {"OMPI_MCA_btl", "self"},
    {"OMPI_MCA_ess_singleton_isolated", "1"},
    {"OMPI_MCA_orte_create_session_dirs", "0"},
};

/* Without a fabric ob1 is chosen anyway, but only after 0.2 s of loading the others' drivers. */
static const parameter without_fabric[] = {{"OMPI_MCA_pml", "ob1"}};

/* What the user has put in the environment stays. */
static int start_with(const parameter *parameters, size_t count)
{
    bool ours[HSMQ_COUNT_OF(alone)];
    for (size_t i = 0; i < count; i++)
        ours[i] =
            !getenv(parameters[i].name) && setenv(parameters[i].name, parameters[i].value, 0) == 0;
    int result = start_plainly();
    for (size_t i = 0; i < count; i++)
        if (ours[i])
            unsetenv(parameters[i].name);
    return result;
}

static bool was_launched(void)
{
    static const char *const signs[] = {
        "OMPI_COMM_WORLD_SIZE", "PMIX_RANK",   "PMI_RANK",    "PMI_FD",
        "SLURM_STEP_ID",        "ALPS_APP_PE", "FLUX_JOB_ID", "JSM_JSRUN_PORT"};
    for (size_t i = 0; i < HSMQ_COUNT_OF(signs); i++)
        if (getenv(signs[i]))
            return true;
    return false;
}

static bool surely_one_host(void)
{
    const char *ranks = getenv("OMPI_COMM_WORLD_SIZE");
    const char *host_ranks = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    if (ranks && host_ranks)
        return strcmp(ranks, host_ranks) == 0;
    const char *hosts = getenv("SLURM_STEP_NUM_NODES");
    return hosts && strcmp(hosts, "1") == 0;
}

/* Takes pt2pt off a list of excluded components, such as "^ucx,pt2pt". False if it is not there. */
static bool readmit_pt2pt(char *list)
{
    static const char name[] = "pt2pt";
    char *found = list[0] == '^' ? strstr(list, name) : NULL;
    if (!found)
        return false;
    const char *rest = found + strlen(name);
    if (*rest == ',')
        rest++;
    else
        found--; /* over the comma before it, or the ^ of a list that is now empty */
    memmove(found, rest, strlen(rest) + 1);
    return true;
}

/* Debian's configuration excludes pt2pt, the only one-sided component that works over TCP. It has
 * the lowest priority but on Omni-Path, so admitting it changes nothing where another one works. */
static void admit_one_sided_tcp(void)
{
    int index, length;
    MPI_T_cvar_handle handle;
    if (MPI_T_cvar_get_index("osc", &index) != MPI_SUCCESS ||
        MPI_T_cvar_handle_alloc(index, NULL, &handle, &length) != MPI_SUCCESS)
        return;
    char list[4096] = "";
    if (length < (int)sizeof list && MPI_T_cvar_read(handle, list) == MPI_SUCCESS &&
        readmit_pt2pt(list))
        MPI_T_cvar_write(handle, list);
    MPI_T_cvar_handle_free(&handle);
}

static int start_across_hosts(void)
{
    int provided;
    bool omni_path = access("/sys/class/infiniband/hfi1_0", F_OK) == 0;
    if (OMPI_MAJOR_VERSION >= 5 || omni_path || getenv("OMPI_MCA_osc") ||
        MPI_T_init_thread(MPI_THREAD_SERIALIZED, &provided) != MPI_SUCCESS)
        return start_plainly();
    admit_one_sided_tcp();
    int result = start_plainly();
    MPI_T_finalize(); /* any earlier, and the change would be forgotten */
    return result;
}

int hsmq_mpi_start(void)
{
    if (!was_launched())
        return start_with(alone, HSMQ_COUNT_OF(alone));
    if (!surely_one_host())
        return start_across_hosts();
    if (access("/sys/class/infiniband", F_OK) != 0 && !hsmq_site_may_choose_messaging())
        return start_with(without_fabric, HSMQ_COUNT_OF(without_fabric));
    return start_plainly();
}
#endif
