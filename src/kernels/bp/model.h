/* The inside of hsmq_model. */
#ifndef HSMQ_KERNELS_BP_MODEL_H
#define HSMQ_KERNELS_BP_MODEL_H

#include <hsmq/bp.h>

#define MOST_COUNT (UINT32_C(1) << 30) /* of variables, of factors and of edges */
#define MOST_STATES (UINT32_C(1) << 24)

/* A factor graph. An edge joins a factor to one variable of its scope. */
struct hsmq_model {
    uint32_t variables, factors;
    uint32_t *states;      /* how many each variable has */
    uint32_t *evidence;    /* each variable's observed state, or HSMQ_UNOBSERVED */
    size_t *first_state;   /* the states of all earlier variables, added up; also past the last */
    size_t *first_edge;    /* factor f has the edges [first_edge[f], first_edge[f + 1]) */
    uint32_t *variable_at; /* each edge */
    size_t *first_entry;   /* likewise, into `entries` */
    double *entries;       /* of the tables, in which a scope's last variable changes fastest */
    hsmq_model_arrays arrays; /* the same, as callers see it */
};

/* Frees the arrays, and zeroes the struct. */
void hsmq_model_release(hsmq_model *model);

static inline size_t model_edges(const hsmq_model *model)
{
    return model->first_edge[model->factors];
}

static inline size_t model_total_states(const hsmq_model *model)
{
    return model->first_state[model->variables];
}

static inline bool model_allows(const hsmq_model *model, uint32_t variable, uint32_t state)
{
    return model->evidence[variable] == HSMQ_UNOBSERVED || model->evidence[variable] == state;
}

#endif
