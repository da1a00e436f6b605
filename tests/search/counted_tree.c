/* counted_tree DIRECTORY NODES THREADS fixed|varying SECONDS TASKS
 *
 * Counts a tree from the checkpoint in DIRECTORY on, and saves it every so many SECONDS and at the
 * end, which comes early after so many TASKS on a rank unless that is 0. It says when it has loaded
 * and when it saves, and at last whether the count is exact. */
#include "./tree.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char *directory;
static hsmq_context *context;

static void say(const char *line)
{
    if (hsmq_rank(context) == 0 && (puts(line) < 0 || fflush(stdout) != 0))
        abort();
}

static hsmq_status save(hsmq_pool *pool, void *user, hsmq_error *error)
{
    tree *all = user;
    uint64_t totals[] = {all->count, all->sum + all->misplaced};
    hsmq_status status = hsmq_reduce(context, HSMQ_SUM, totals, 2, error);
    say("saving");
    if (status == HSMQ_OK)
        status = hsmq_search_save(pool, directory, totals, sizeof totals, error);
    say("saved");
    if (status == HSMQ_OK && hsmq_search_figures(pool)->queued_tasks == 0)
        say(totals[0] == all->nodes && totals[1] == tree_sum(all->nodes) ? "exact" : "wrong");
    return status;
}

static hsmq_status count(hsmq_pool *pool, tree *all, hsmq_error *error)
{
    void *note;
    size_t size;
    hsmq_status status = hsmq_search_load(pool, directory, tree_owner, &note, &size, error);
    if (status != HSMQ_OK)
        return status;
    if (!note) {
        tree_seed(pool, all);
        hsmq_offer_solution(hsmq_pool_seeder(pool), 1000000, "counted", sizeof "counted");
    } else if (hsmq_rank(context) == 0) {
        all->count = ((const uint64_t *)note)[0];
        all->sum = ((const uint64_t *)note)[1];
    }
    free(note);
    say("loaded");
    status = hsmq_pool_run(pool, error);
    return status == HSMQ_OK ? save(pool, all, error) : status;
}

int main(int argc, char **argv)
{
    hsmq_error error;
    if (argc != 7 || hsmq_context_create(&context, &error) != HSMQ_OK)
        return EXIT_FAILURE;
    directory = argv[1];
    tree all = {.context = context, .nodes = strtoull(argv[2], NULL, 10)};
    hsmq_pool_options options = tree_options(&all);
    options.task_size = strcmp(argv[4], "varying") == 0 ? 0 : options.task_size;
    hsmq_search_options search = {.size = sizeof search,
                                  .identity = all.nodes,
                                  .checkpoint = save,
                                  .checkpoint_interval = strtod(argv[5], NULL),
                                  .task_limit = strtoull(argv[6], NULL, 10),
                                  .memory_limit = 1 << 20};
    hsmq_pool *pool = NULL;
    hsmq_status status = hsmq_set(context, "threads", argv[3], &error);
    if (status == HSMQ_OK)
        status = hsmq_search_create(context, &options, &search, &pool, &error);
    if (status == HSMQ_OK)
        status = count(pool, &all, &error);
    if (status != HSMQ_OK)
        say(error.message);
    hsmq_pool_destroy(pool);
    hsmq_context_destroy(context);
    return status != HSMQ_OK;
}
