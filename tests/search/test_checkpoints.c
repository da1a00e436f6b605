/* Saving and loading at one number of ranks. The argument is the directory of stored checkpoints.
 */
#include "searches.h"

#include <glob.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define NODES 40000

static const char *stored;
static char directory[] = "/tmp/hsmq-search-XXXXXX";
static void *note;
static size_t note_size;

static glob_t files(void)
{
    char pattern[sizeof directory + 2];
    (void)snprintf(pattern, sizeof pattern, "%s/*", directory);
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    return found;
}

static int make_directory(void **state)
{
    (void)state;
    memset(strrchr(directory, '-') + 1, 'X', 6);
    assert_true(hsmq_rank(context) > 0 || mkdtemp(directory));
    assert_ok(hsmq_broadcast(context, 0, directory, sizeof directory, &last_error));
    return 0;
}

static int remove_directory(void **state)
{
    (void)state;
    suite_sum(0);
    glob_t found = files();
    for (size_t i = 0; i < found.gl_pathc; i++)
        unlink(found.gl_pathv[i]);
    globfree(&found);
    rmdir(directory);
    free(note);
    note = NULL;
    return 0;
}

static hsmq_status load(hsmq_pool *pool, const char *from, hsmq_task_owner *owner)
{
    free(note);
    return hsmq_search_load(pool, from, owner, &note, &note_size, &last_error);
}

static void save_midway(tree *all, hsmq_search_options search)
{
    search.task_limit = all->nodes / 8;
    hsmq_pool *pool = seeded(all, search);
    if (on_last_rank())
        hsmq_offer_solution(hsmq_pool_seeder(pool), 123456, "tour", 5);
    assert_ok(hsmq_pool_run(pool, &last_error));
    assert_ok(hsmq_search_save(pool, directory, "a note", 7, &last_error));
    hsmq_pool_destroy(pool);
}

static void a_checkpoint_holds_everything(void **state)
{
    (void)state;
    for (size_t round = 0; round < 4; round++) {
        hsmq_search_options search = {.memory_limit = round % 2 << 15};
        tree all = {.context = context, .nodes = NODES};
        save_midway(&all, search);
        suite_set("threads", round < 2 ? "3" : "1");
        hsmq_pool *pool = search_with(tree_options(&all), search);
        assert_ok(load(pool, directory, round % 2 ? tree_owner : NULL));
        assert_int_equal(note_size, 7);
        assert_string_equal(note, "a note");
        assert_string_equal(hsmq_search_solution(pool, NULL, NULL), "tour");
        assert_int_equal(hsmq_search_figures(pool)->incumbent, 123456);
        finish(pool);
        assert_whole(&all);
        hsmq_pool_destroy(pool);
    }
    glob_t found = files();
    assert_int_equal(found.gl_pathc, 1 + hsmq_ranks(context));
    globfree(&found);
    suite_set("threads", "2");
}

static hsmq_status save_thrice(hsmq_pool *pool, void *user, hsmq_error *error)
{
    int *saves = ((tree *)user)->user;
    if (++*saves > 3)
        return on_last_rank() ? hsmq_error_set(error, HSMQ_ERROR_INPUT, "enough") : HSMQ_OK;
    return hsmq_search_save(pool, directory, saves, sizeof *saves, error);
}

static void checkpoints_come_at_intervals(void **state)
{
    (void)state;
    int saves = 0;
    tree all = {.context = context, .nodes = UINT64_C(1) << 62, .user = &saves};
    hsmq_pool *pool =
        seeded(&all, (hsmq_search_options){.checkpoint = save_thrice, .checkpoint_interval = 2e-3});
    assert_ok(load(pool, directory, NULL));
    assert_null(note);
    assert_fails(hsmq_pool_run(pool, &last_error), HSMQ_ERROR_INPUT, "enough");
    assert_int_equal(hsmq_pool_stats(pool)->tasks, suite_sum(all.count));
    assert_int_equal(hsmq_search_figures(pool)->queued_tasks, suite_sum(all.count) + 1);
    assert_ok(load(pool, directory, NULL));
    assert_int_equal(*(int *)note, 3);
    hsmq_pool_destroy(pool);
}

static void a_full_disk_loses_nothing(void **state)
{
    (void)state;
    tree all = {.context = context, .nodes = NODES};
    save_midway(&all, (hsmq_search_options){0});
    hsmq_pool *pool = search_with(tree_options(&all), (hsmq_search_options){0});
    assert_ok(load(pool, directory, NULL));
    uint64_t queued = hsmq_search_figures(pool)->queued_tasks;

    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    (void)signal(SIGXFSZ, SIG_IGN);
    if (on_last_rank())
        assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){30, usual.rlim_max}), 0);
    hsmq_status status = hsmq_search_save(pool, directory, "newer", 6, &last_error);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
    assert_fails(status, HSMQ_ERROR_SYSTEM, "any earlier checkpoint is kept");
    assert_int_equal(hsmq_search_figures(pool)->queued_tasks, queued);

    assert_ok(hsmq_search_drain(pool, NULL, NULL, &last_error));
    assert_ok(load(pool, directory, NULL));
    assert_string_equal(note, "a note");
    finish(pool);
    assert_whole(&all);
    hsmq_pool_destroy(pool);
}

static void flip(const char *path, long offset)
{
    FILE *file = hsmq_rank(context) == 0 ? fopen(path, "r+") : NULL;
    if (file) {
        assert_int_equal(fseek(file, offset, SEEK_SET), 0);
        int byte = fgetc(file);
        assert_int_equal(fseek(file, offset, SEEK_SET), 0);
        assert_true(byte != EOF && fputc(byte ^ 4, file) != EOF);
        assert_int_equal(fclose(file), 0);
    }
    suite_sum(0);
}

static void damage_is_refused(void **state)
{
    (void)state;
    tree all = {.context = context, .nodes = NODES};
    save_midway(&all, (hsmq_search_options){0});
    hsmq_pool *pool = search_with(tree_options(&all), (hsmq_search_options){0});
    glob_t found = files();
    const char *ends[] = {found.gl_pathv[0], found.gl_pathv[found.gl_pathc - 1]};
    for (long place = 0; place < 24; place++) {
        flip(ends[place % 2], place * 5);
        assert_fails(load(pool, directory, NULL), HSMQ_ERROR_INPUT, ends[place % 2]);
        assert_int_equal(hsmq_search_figures(pool)->queued_tasks, 0);
        flip(ends[place % 2], place * 5);
    }
    assert_true(hsmq_rank(context) > 0 || truncate(ends[1], 0) == 0);
    assert_fails(load(pool, directory, NULL), HSMQ_ERROR_INPUT, "not the file that the manifest");
    assert_true(hsmq_rank(context) > 0 || unlink(ends[1]) == 0);
    assert_fails(load(pool, directory, NULL), HSMQ_ERROR_INPUT, "No such file");
    globfree(&found);
    hsmq_pool_destroy(pool);
}

static void a_foreign_checkpoint_is_refused(void **state)
{
    (void)state;
    tree all = {.context = context, .nodes = NODES};
    save_midway(&all, (hsmq_search_options){.identity = 1});
    hsmq_pool_options options = tree_options(&all);
    hsmq_pool *pool = search_with(options, (hsmq_search_options){.identity = 2});
    assert_fails(load(pool, directory, NULL), HSMQ_ERROR_INPUT, "of another problem");
    hsmq_pool_destroy(pool);
    options.task_size = 0;
    pool = search_with(options, (hsmq_search_options){.identity = 1});
    assert_fails(load(pool, directory, NULL), HSMQ_ERROR_INPUT, "its task_size is 16");
    hsmq_pool_destroy(pool);
}

/* counted_tree wrote these on 2 ranks, with the count and the sum so far as the note. */
static void version_1_still_loads(void **state)
{
    (void)state;
    for (int varies = 0; varies < 2; varies++) {
        char path[PATH_MAX];
        (void)snprintf(path, sizeof path, "%s/%s-1", stored, varies ? "varying" : "fixed");
        tree all = {.context = context, .nodes = 200};
        hsmq_pool_options options = tree_options(&all);
        options.task_size = varies ? 0 : options.task_size;
        hsmq_pool *pool = search_with(options, (hsmq_search_options){.identity = all.nodes});
        if (hsmq_ranks(context) == 1)
            assert_fails(load(pool, path, NULL), HSMQ_ERROR_USAGE, "has a task for rank 1");
        assert_ok(load(pool, path, tree_owner));
        assert_string_equal(hsmq_search_solution(pool, NULL, NULL), "counted");
        assert_true(hsmq_search_figures(pool)->queued_tasks > 0);
        if (hsmq_rank(context) == 0) {
            all.count = ((const uint64_t *)note)[0];
            all.sum = ((const uint64_t *)note)[1];
        }
        finish(pool);
        assert_whole(&all);
        hsmq_pool_destroy(pool);
    }
}

#define in_directory(test) cmocka_unit_test_setup_teardown(test, make_directory, remove_directory)

int main(int argc, char **argv)
{
    stored = argv[argc - 1];
    const struct CMUnitTest tests[] = {
        in_directory(a_checkpoint_holds_everything),   in_directory(checkpoints_come_at_intervals),
        in_directory(a_full_disk_loses_nothing),       in_directory(damage_is_refused),
        in_directory(a_foreign_checkpoint_is_refused), in_directory(version_1_still_loads),
    };
    return cmocka_run_group_tests(tests, suite_open, suite_close);
}
