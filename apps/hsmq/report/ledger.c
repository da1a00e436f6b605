#include "ledger.h"

#include "session.h"

#include <hsmq/kernel.h>
#include <hsmq/observe.h>

#include <stdlib.h>

typedef struct account {
    uint64_t threads, vertices, arcs, cut_arcs, reached_arcs;
    uint64_t tasks, stale_tasks, remote_tasks, scanned_arcs;
    double worker_seconds, idle_seconds, network_seconds, held_seconds;
} account;

struct ledger {
    hsmq_context *context;
    uint64_t runs;
    account own;
};

ledger *ledger_create(hsmq_context *context)
{
    ledger *book = malloc(sizeof *book);
    if (book)
        *book = (ledger){.context = context, .own.threads = (uint64_t)hsmq_threads(context)};
    return book;
}

void ledger_note_graph(ledger *book, const hsmq_graph *graph)
{
    if (!book)
        return;
    const hsmq_share *share = hsmq_graph_share(graph);
    book->own.vertices = share->owned;
    book->own.arcs = share->first_arc[share->owned];
    book->own.cut_arcs = 0;
    for (uint64_t arc = 0; arc < book->own.arcs; arc++)
        book->own.cut_arcs += share->heads[arc] >= share->owned;
}

void ledger_note_reach(ledger *book, const hsmq_graph *graph, const uint64_t *distances)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    for (hsmq_vertex v = 0; book && v < share->owned; v++)
        if (distances[v] != HSMQ_UNREACHED)
            book->own.reached_arcs += share->first_arc[v + 1] - share->first_arc[v];
}

hsmq_status ledger_run(ledger *book, hsmq_status (*run)(void *, hsmq_error *), void *user,
                       hsmq_error *error)
{
    if (!book)
        return run(user, error);
    hsmq_stats before = *hsmq_context_stats(book->context);
    double start = session_clock();
    hsmq_status status = run(user, error);
    account *own = &book->own;
    own->worker_seconds += (session_clock() - start) * (double)own->threads;

    const hsmq_stats *after = hsmq_context_stats(book->context);
    own->tasks += after->tasks - before.tasks;
    own->stale_tasks += after->stale_tasks - before.stale_tasks;
    own->remote_tasks += after->remote_tasks - before.remote_tasks;
    own->scanned_arcs += after->work - before.work;
    own->idle_seconds += after->idle_seconds - before.idle_seconds;
    own->network_seconds += after->network_seconds - before.network_seconds;
    own->held_seconds += after->held_seconds - before.held_seconds;
    book->runs++;
    return status;
}

static void report_account(report *facts, const account *rank)
{
    report_begin_object(facts, NULL);
    report_count(facts, "threads", rank->threads);
    report_count(facts, "vertices", rank->vertices);
    report_count(facts, "arcs", rank->arcs);
    report_count(facts, "cut_arcs", rank->cut_arcs);
    report_count(facts, "reached_arcs", rank->reached_arcs);
    report_count(facts, "tasks", rank->tasks);
    report_count(facts, "stale_tasks", rank->stale_tasks);
    report_count(facts, "remote_tasks", rank->remote_tasks);
    report_count(facts, "scanned_arcs", rank->scanned_arcs);
    report_real(facts, "worker_seconds", rank->worker_seconds);
    report_real(facts, "idle_seconds", rank->idle_seconds);
    report_real(facts, "network_seconds", rank->network_seconds);
    report_real(facts, "held_seconds", rank->held_seconds);
    report_end(facts);
}

hsmq_status ledger_report(const ledger *book, report *facts, hsmq_error *error)
{
    if (!book || book->runs == 0)
        return HSMQ_OK;
    void *gathered;
    size_t count;
    hsmq_status status =
        hsmq_gather(book->context, 0, &book->own, 1, sizeof book->own, &gathered, &count, error);
    if (status != HSMQ_OK)
        return status;
    account all = {0};
    report_begin_array(facts, "per_rank");
    for (size_t i = 0; i < count; i++) {
        const account *rank = (const account *)gathered + i;
        report_account(facts, rank);
        all.worker_seconds += rank->worker_seconds;
        all.idle_seconds += rank->idle_seconds;
        all.network_seconds += rank->network_seconds;
        all.held_seconds += rank->held_seconds;
    }
    report_end(facts);
    free(gathered);
    if (all.worker_seconds > 0)
        report_line(facts, "waiting", "%.1f%% for the network, %.1f%% for tasks, %.1f%% held back",
                    100 * all.network_seconds / all.worker_seconds,
                    100 * all.idle_seconds / all.worker_seconds,
                    100 * all.held_seconds / all.worker_seconds);
    return HSMQ_OK;
}
