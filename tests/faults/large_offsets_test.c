/* Files of more than 2^32 bytes. They are mostly holes, so they take neither time nor room. */
#include "io/bytes/section.h"
#include "io/piece.h"

#include <hsmq/output.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

static void an_output_resumes_past_32_bits(void **state)
{
    hsmq_context *context = *state;
    const uint64_t keep = (UINT64_C(1) << 32) + 5;
    char partial[] = "large-XXXXXX.partial", path[sizeof partial];
    int file = mkstemps(partial, sizeof ".partial" - 1);
    (void)snprintf(path, sizeof path, "%.12s", partial);
    assert_int_equal(ftruncate(file, (off_t)keep + 100), 0);

    hsmq_output *output;
    uint64_t size = 0;
    assert_int_equal(hsmq_output_resume(context, path, keep, &output, NULL), HSMQ_OK);
    assert_int_equal(hsmq_output_write(output, "end", 3, NULL), HSMQ_OK);
    assert_int_equal(hsmq_output_flush(output, &size, NULL), HSMQ_OK);
    assert_int_equal(hsmq_output_commit(output, NULL), HSMQ_OK);
    hsmq_output_close(output);
    assert_int_equal(unlink(path), 0);

    char tail[8] = "";
    assert_int_equal(size, keep + 3);
    assert_int_equal(pread(file, tail, sizeof tail - 1, (off_t)keep), 3);
    assert_string_equal(tail, "end");
    assert_int_equal(close(file), 0);
}

static const char LINES[] = "1 2\n3 4\n";
#define LINES_SIZE (sizeof LINES - 1)

/* By each way in which the formats read: as bytes, as an array and as lines. */
static void expect_lines_at(hsmq_source *source, uint64_t offset)
{
    void *bytes;
    assert_int_equal(hsmq_source_read(source, offset, LINES_SIZE, &bytes, NULL), HSMQ_OK);
    assert_memory_equal(bytes, LINES, LINES_SIZE);
    free(bytes);

    hsmq_section words = {"words", 0, 4, .first = offset / 4, .count = LINES_SIZE / 4};
    assert_int_equal(hsmq_section_read(source, &words, &bytes, NULL), HSMQ_OK);
    assert_memory_equal(bytes, LINES, LINES_SIZE);
    free(bytes);

    hsmq_window window = {source, offset, offset + LINES_SIZE, NULL};
    hsmq_piece piece = {0};
    hsmq_span lines;
    hsmq_piece_start(&piece, &window, offset + 1, window.end);
    assert_int_equal(hsmq_piece_next(&piece, &lines, NULL), HSMQ_OK);
    assert_int_equal(hsmq_span_length(lines), 4);
    assert_memory_equal(lines.at, "3 4\n", 4);
    hsmq_piece_free(&piece);
}

static void an_input_is_read_past_31_and_32_bits(void **state)
{
    const uint64_t offsets[] = {0, (UINT64_C(1) << 31) + 64, (UINT64_C(1) << 32) + 64};
    char path[] = "large-XXXXXX";
    int file = mkstemp(path);
    for (size_t i = 0; i < HSMQ_COUNT_OF(offsets); i++)
        assert_int_equal(pwrite(file, LINES, LINES_SIZE, (off_t)offsets[i]), LINES_SIZE);
    assert_int_equal(close(file), 0);

    hsmq_source source;
    hsmq_status status = hsmq_source_open(*state, path, &source, NULL);
    assert_int_equal(unlink(path), 0);
    assert_int_equal(status, HSMQ_OK);
    for (size_t i = 0; i < HSMQ_COUNT_OF(offsets); i++)
        expect_lines_at(&source, offsets[i]);
    assert_int_equal(hsmq_source_expect_end(&source, offsets[2] + LINES_SIZE, NULL), HSMQ_OK);
    hsmq_source_close(&source);
}

int main(void)
{
    hsmq_context *context;
    if (hsmq_context_create(&context, NULL) != HSMQ_OK)
        return 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(an_output_resumes_past_32_bits, context),
        cmocka_unit_test_prestate(an_input_is_read_past_31_and_32_bits, context)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    hsmq_context_destroy(context);
    return failures;
}
