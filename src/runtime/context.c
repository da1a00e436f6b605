/* The life of a context, and its settings. */
#include "base/memory.h"
#include "comm/guard.h"
#include "runtime/runtime.h"

#include <string.h>

enum {
    WATCHDOG_SECONDS = 300
};

typedef struct whole_context {
    hsmq_context context; /* first, so that either pointer frees both */
    hsmq_runtime runtime;
} whole_context;

/* Tells the layers below how many threads to run and where, and how long to wait in silence. */
static void pass_settings_down(hsmq_context *context)
{
    const hsmq_runtime *runtime = context->runtime;
    context->threads = runtime->settings.threads > 0 ? (int)runtime->settings.threads
                                                     : (int)hsmq_machine_cores(runtime->machine);
    unsigned threads = (unsigned)context->threads;
    context->spans_nodes = hsmq_machine_node(runtime->machine, 0, threads) !=
                           hsmq_machine_node(runtime->machine, threads - 1, threads);
    context->memory = hsmq_machine_memory(runtime->machine);
    double watchdog = runtime->settings.watchdog;
    context->watchdog_seconds = watchdog < 0 ? WATCHDOG_SECONDS : watchdog;
    bool pinned = runtime->settings.pin != 0;
    context->placement = (hsmq_placement){.machine = runtime->machine,
                                          .crowded = hsmq_machine_crowded,
                                          .pin = pinned ? hsmq_machine_pin : hsmq_machine_let_roam,
                                          .borrow = pinned ? hsmq_machine_borrow : NULL};
    hsmq_team_destroy(context->team);
    context->team = NULL;
}

/* Without `comm`, the context is alone. */
static hsmq_status create(const MPI_Comm *comm, hsmq_context **created, hsmq_error *error)
{
    *created = NULL;
    /* A rank without memory must still meet the others, to tell them so. */
    whole_context *whole = calloc(1, sizeof *whole);
    hsmq_context stand_in = {0};
    hsmq_context *context = whole ? &whole->context : &stand_in;

    hsmq_status status = HSMQ_OK;
    if (comm)
        status = hsmq_comm_open(context, *comm, error);
    else
        hsmq_comm_open_alone(context);
    if (status != HSMQ_OK) {
        free(whole);
        return status;
    }
    status = hsmq_agree(context, whole ? HSMQ_OK : hsmq_out_of_memory(error, "a context"), error);
    if (whole && status == HSMQ_OK)
        status = hsmq_machine_create(context, &whole->runtime.machine, error);
    if (!whole || status != HSMQ_OK) {
        hsmq_comm_close(context);
        free(whole);
        return status;
    }

    whole->runtime.settings = HSMQ_SETTINGS_UNSET;
    context->runtime = &whole->runtime;
    pass_settings_down(context);
    *created = context;
    return HSMQ_OK;
}

hsmq_status hsmq_context_create(hsmq_context **context, hsmq_error *error)
{
    return create(&(MPI_Comm){MPI_COMM_NULL}, context, error);
}

hsmq_status hsmq_context_create_alone(hsmq_context **context, hsmq_error *error)
{
    return create(NULL, context, error);
}

hsmq_status hsmq_context_create_on(MPI_Comm comm, hsmq_context **context, hsmq_error *error)
{
    if (comm != MPI_COMM_NULL)
        return create(&comm, context, error);
    *context = NULL;
    return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                          "the communicator is MPI_COMM_NULL; only its members make a context");
}

hsmq_status hsmq_context_create_fortran(int comm, hsmq_context **context, hsmq_error *error)
{
    int started, ended;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    /* Only a running MPI can translate a handle. Without one, any communicator is refused alike. */
    MPI_Comm translated = started && !ended ? MPI_Comm_f2c((MPI_Fint)comm) : MPI_COMM_WORLD;
    /* Open MPI gives a null pointer for a number that is no handle. */
    return hsmq_context_create_on(translated ? translated : MPI_COMM_NULL, context, error);
}

hsmq_context *hsmq_context_create_part(const hsmq_context *whole, int threads, bool pinned)
{
    whole_context *part = calloc(1, sizeof *part);
    if (!part)
        return NULL;
    part->runtime = (hsmq_runtime){
        .settings = whole->runtime->settings, .machine = whole->runtime->machine, .advised = true};
    part->runtime.settings.threads = threads;
    if (!pinned)
        part->runtime.settings.pin = 0;
    part->context.whole = whole;
    part->context.runtime = &part->runtime;
    hsmq_comm_open_alone(&part->context);
    pass_settings_down(&part->context);
    return &part->context;
}

void hsmq_context_destroy(hsmq_context *context)
{
    if (!context || hsmq_refused_in_run(context, __func__))
        return;
    hsmq_team_destroy(context->team);
    if (!context->whole)
        hsmq_machine_destroy(context->runtime->machine);
    hsmq_comm_close(context);
    free(context);
}

hsmq_status hsmq_set(hsmq_context *context, const char *name, const char *value, hsmq_error *error)
{
    hsmq_settings changed = context->runtime->settings;
    hsmq_status status =
        hsmq_agree(context, hsmq_settings_change(&changed, name, value, error), error);
    /* The ranks may differ in their threads, as hosts do in their cores. */
    if (status == HSMQ_OK)
        status = hsmq_enter_collective(context, context->comm, error, "hsmq_set of %s to %s", name,
                                       strcmp(name, "threads") == 0 ? "a count"
                                       : value                      ? value
                                                                    : "the default");
    if (status == HSMQ_OK) {
        context->runtime->settings = changed;
        pass_settings_down(context);
    }
    return status;
}

void hsmq_runtime_advise(hsmq_context *context)
{
    if (!context->runtime->advised)
        hsmq_machine_advise(context->runtime->machine, context, (unsigned)context->threads);
    context->runtime->advised = true;
}

void hsmq_observe(hsmq_context *context, hsmq_observer *observer, void *user)
{
    context->runtime->observer = observer;
    context->runtime->observer_user = user;
}

void hsmq_runtime_count_run(hsmq_context *context, const hsmq_stats *run)
{
    pthread_mutex_lock(&context->runs_turn);
    hsmq_stats_add(&context->runtime->totals, run);
    pthread_mutex_unlock(&context->runs_turn);
}

const hsmq_stats *hsmq_context_stats(hsmq_context *context)
{
    hsmq_stats *totals = &context->runtime->totals;
    totals->network_seconds += (double)context->waited / 1e9 * context->threads;
    context->waited = 0;
    return totals;
}
