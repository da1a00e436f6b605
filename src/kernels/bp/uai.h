/* Graphical models and evidence in the text formats of the UAI inference competitions. */
#ifndef HSMQ_KERNELS_UAI_H
#define HSMQ_KERNELS_UAI_H

#include <hsmq/context.h>

#define UAI_UNOBSERVED UINT32_MAX

/* A factor graph. An edge joins a factor to one variable of its scope. */
typedef struct uai_model {
    uint32_t variables, factors;
    uint32_t *states;      /* how many each variable has */
    uint32_t *evidence;    /* each variable's observed state, or UAI_UNOBSERVED */
    size_t *first_state;   /* the states of all earlier variables, added up; also past the last */
    size_t *first_edge;    /* factor f has the edges [first_edge[f], first_edge[f + 1]) */
    uint32_t *variable_at; /* each edge */
    size_t *first_entry;   /* likewise, into `entries` */
    double *entries;       /* of the tables, in which a scope's last variable changes fastest */
} uai_model;

/* Both parse `size` bytes, which need no terminator; `name` stands for them in messages. After a
 * failure too, the model is to be released. */
hsmq_status hsmq_uai_parse_model(const char *text, size_t size, const char *name, uai_model *model,
                                 hsmq_error *error);
hsmq_status hsmq_uai_parse_evidence(const char *text, size_t size, const char *name,
                                    uai_model *model, hsmq_error *error);

void hsmq_uai_release(uai_model *model);

static inline size_t uai_edges(const uai_model *model)
{
    return model->first_edge[model->factors];
}

static inline size_t uai_total_states(const uai_model *model)
{
    return model->first_state[model->variables];
}

static inline bool uai_allows(const uai_model *model, uint32_t variable, uint32_t state)
{
    return model->evidence[variable] == UAI_UNOBSERVED || model->evidence[variable] == state;
}

#endif
