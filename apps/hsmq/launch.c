#include "launch.h"

#include "report/log.h"

#include <mpi.h>
#include <stdlib.h>

#define ALONE "the launcher started several processes, but each runs alone and does all the work; "
#define WRONG_MPIRUN ALONE "use the mpirun of the MPI that hsmq was built with"

/* An mpirun inside a Slurm job also has Slurm's variables, so those come last. */
static const struct launcher {
    const char *size, *rank, *fault;
} launchers[] = {
    {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", WRONG_MPIRUN},
    {"MPI_LOCALNRANKS", "PMI_RANK", WRONG_MPIRUN},
    {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID",
     ALONE "give srun --mpi=pmix for Open MPI, or --mpi=pmi2 for MPICH"},
};

static long number_in(const char *variable)
{
    const char *value = getenv(variable);
    return value ? strtol(value, NULL, 10) : 0;
}

void launch_prepare(void)
{
#ifdef OPEN_MPI
    long tasks = number_in("SLURM_STEP_NUM_TASKS");
    if (getenv("PMIX_RANK") || getenv("OMPI_COMM_WORLD_SIZE"))
        return;
    if (tasks == 1)
        unsetenv("SLURM_STEP_ID"); /* by which Open MPI decides to look for PMI */
    else if (tasks > 1 && number_in("SLURM_PROCID") == 0 && !getenv("PMI_RANK"))
        log_warning(
            "srun gave the ranks no way to find each other; use srun --mpi=pmix, or mpirun");
#endif
}

const char *launch_fault(const hsmq_context *context)
{
    if (hsmq_ranks(context) > 1)
        return NULL;
    for (size_t i = 0; i < sizeof launchers / sizeof *launchers; i++) {
        long size = number_in(launchers[i].size);
        if (size > 0)
            return size > 1 && number_in(launchers[i].rank) == 0 ? launchers[i].fault : NULL;
    }
    return NULL;
}
