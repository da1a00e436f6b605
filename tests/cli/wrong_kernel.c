/* Makes one distance on the last rank too long by one. */
#include "kernels/paths/search.h"

#include <mpi.h>

void __real_hsmq_paths_copy_column(const hsmq_paths *search, column kind, uint64_t *distances);
void __wrap_hsmq_paths_copy_column(const hsmq_paths *search, column kind, uint64_t *distances);

void __wrap_hsmq_paths_copy_column(const hsmq_paths *search, column kind, uint64_t *distances)
{
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    __real_hsmq_paths_copy_column(search, kind, distances);
    if (rank == ranks - 1)
        distances[0]++;
}
