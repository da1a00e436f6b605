/* Two equations fix all counts and dependencies. The counts of a vertex's predecessors add up to
 * its own, which at the source is 1. Its dependency is the sum, over its successors, of its share
 * of their paths times one more than their dependency. */
#include "brandes.h"

#include <stdlib.h>

#define TOLERANCE 1e-9

typedef struct claim {
    hsmq_home home;
    double shares; /* of its paths, that predecessors were seen to bring */
    path_count paths;
    double dependency;
} claim;

static bool check_dependency(const brandes *self, claim *claims, hsmq_vertex tail)
{
    const hsmq_share *share = self->share;
    double expected = 0;
    for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++) {
        claim *head = &claims[share->heads[arc]];
        if (self->kinds[arc] == ARC_IGNORED ||
            self->distances[share->heads[arc]] != distance_by(share, self->distances[tail], arc))
            continue;
        double part = path_ratio(claims[tail].paths, head->paths);
        head->shares += part;
        expected += part * (1 + head->dependency);
    }
    return fabs(expected - claims[tail].dependency) <= TOLERANCE * (1 + expected);
}

static hsmq_status examine(const brandes *self, claim *claims, uint64_t *faults, hsmq_error *error)
{
    const hsmq_share *share = self->share;
    for (hsmq_vertex v = 0; v < share->owned; v++)
        if (self->distances[v] != HSMQ_UNREACHED)
            *faults += !check_dependency(self, claims, v);

    hsmq_array ghosts = {0};
    hsmq_array_append(&ghosts, claims + share->owned, share->ghosts, sizeof *claims);
    hsmq_status status = hsmq_route_records(self->context, &ghosts, sizeof *claims, error);
    const claim *arrived = ghosts.items;
    for (size_t i = 0; i < ghosts.count; i++)
        claims[arrived[i].home.vertex].shares += arrived[i].shares;
    free(ghosts.items);

    for (hsmq_vertex v = 0; v < share->owned; v++)
        if (self->distances[v] == 0)
            *faults += claims[v].paths.mantissa != 1 || claims[v].paths.exponent != 0;
        else if (self->distances[v] != HSMQ_UNREACHED)
            *faults += !(fabs(claims[v].shares - 1) <= TOLERANCE);
    return status ? status : hsmq_reduce(self->context, HSMQ_SUM, faults, 1, error);
}

hsmq_status hsmq_brandes_verify(const brandes *self, hsmq_error *error)
{
    const hsmq_share *share = self->share;
    claim *claims = calloc((size_t)share->owned + share->ghosts + 1, sizeof *claims);
    hsmq_status status = hsmq_agree_on_memory(self->context, claims, "the verification", error);
    for (hsmq_vertex v = 0; status == HSMQ_OK && v < share->owned; v++) {
        claims[v].home = (hsmq_home){self->rank, v};
        if (self->distances[v] != HSMQ_UNREACHED) {
            claims[v].paths = self->vertices[v].paths;
            claims[v].dependency = dependency_of(&self->vertices[v]);
        }
    }
    uint64_t faults = 0;
    if (status == HSMQ_OK)
        status = hsmq_graph_update_ghosts(self->graph, claims, sizeof *claims, error);
    if (status == HSMQ_OK)
        status = examine(self, claims, &faults, error);
    free(claims);
    if (status != HSMQ_OK || faults == 0)
        return status;
    return hsmq_error_set(error, HSMQ_ERROR_VERIFICATION,
                          "verification failed: a count of shortest paths, or a sum over them, is "
                          "wrong; this is a fault of hsmq or of the machine, so please report it");
}
