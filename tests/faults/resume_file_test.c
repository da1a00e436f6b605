/* The list of finished queries, with a disk whose syncs the test sees and can make fail. */
#include "resume/resume_file.h"

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

static char directory[] = "/tmp/hsmq-test-XXXXXX";
static char output[sizeof directory + 8];
static const uint64_t records[] = {11, 12, 13, 14};
static resume_file file;
static off_t listed_at_sync;
static bool sync_fails;

static off_t size_of(const file_path *path)
{
    struct stat facts;
    assert_int_equal(stat(path->text, &facts), 0);
    return facts.st_size;
}

/* Takes the place of the C library's. */
int fdatasync(int fildes)
{
    assert_int_equal(fildes, file.partial);
    listed_at_sync = size_of(&file.path);
    errno = EIO;
    return sync_fails ? -1 : 0;
}

/* Returns how many queries it kept. */
static size_t open_list(bool resume)
{
    text kept = {0};
    file = (resume_file){.identity = 5, .record_size = sizeof *records};
    assert_int_equal(resume_file_open(&file, output, resume, &kept, NULL), HSMQ_OK);
    assert_int_equal(kept.size, file.finished * sizeof *records);
    if (kept.size > 0)
        assert_memory_equal(kept.bytes, records, kept.size);
    text_release(&kept);
    return file.finished;
}

static hsmq_status finish_round(size_t first, size_t count)
{
    FILE *results = fopen(file.partial_path.text, first == 0 ? "we" : "ae");
    assert_true(results && fputs("lines\n", results) >= 0 && fclose(results) == 0);
    hsmq_status status =
        resume_file_add(&file, records + first, count, (uint64_t)size_of(&file.partial_path), NULL);
    return status == HSMQ_OK ? resume_file_sync(&file, NULL) : status;
}

static void results_are_synced_before_they_are_listed(void **state)
{
    (void)state;
    open_list(false);
    off_t header = size_of(&file.path);
    assert_int_equal(finish_round(0, 1), HSMQ_OK);
    assert_int_equal(listed_at_sync, header);
    sync_fails = true;
    assert_int_equal(finish_round(1, 1), HSMQ_ERROR_SYSTEM);
    sync_fails = false;
    assert_int_equal(resume_file_sync(&file, NULL), HSMQ_OK);
    resume_file_close(&file, false);
    assert_int_equal(open_list(true), 1);
    resume_file_close(&file, true);
}

static void a_round_is_kept_whole_or_not_at_all(void **state)
{
    (void)state;
    open_list(false);
    assert_int_equal(finish_round(0, 2), HSMQ_OK);
    assert_int_equal(finish_round(2, 2), HSMQ_OK);
    resume_file_close(&file, false);
    assert_int_equal(open_list(true), 4);
    resume_file_close(&file, false);
    assert_int_equal(truncate(file.path.text, size_of(&file.path) - 1), 0);
    assert_int_equal(open_list(true), 2);
    assert_int_equal(file.results.size, strlen("lines\n"));
    resume_file_close(&file, true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(results_are_synced_before_they_are_listed),
                                       cmocka_unit_test(a_round_is_kept_whole_or_not_at_all)};
    if (!mkdtemp(directory))
        return EXIT_FAILURE;
    (void)snprintf(output, sizeof output, "%s/out", directory);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(file.partial_path.text);
    rmdir(directory);
    return failures;
}
