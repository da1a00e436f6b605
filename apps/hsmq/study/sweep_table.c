#include "sweep_table.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Between these stands a column for each setting that the library had when the file was begun. */
#define FIRST_COLUMNS "sweep_format,graph,app,source,target,input,ranks,trial,"
#define LAST_COLUMNS "seconds,work_increase,answer,tasks,stale_tasks,steals,remote_tasks"
#define FORMAT "1"

static hsmq_status failure(const sweep_table *table, hsmq_status status, hsmq_error *error)
{
    return hsmq_error_set(error, status, "cannot write %s: %s", table->path, strerror(errno));
}

static hsmq_status append(sweep_table *table, const text *line, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    if (table->file && (fprintf(table->file, "%s\n", line->bytes) < 0 || fflush(table->file) != 0))
        status = failure(table, HSMQ_ERROR_SYSTEM, error);
    return hsmq_agree(table->run->context, status, error);
}

/* Rank 0 alone. A sweep that was killed may have left half a line, which is cut off. */
static hsmq_status read_file(sweep_table *table, hsmq_error *error)
{
    struct stat found;
    bool regular = stat(table->path, &found) != 0 || S_ISREG(found.st_mode);
    table->file = strcmp(table->path, "-") == 0 ? stdout : fopen(table->path, regular ? "a+" : "a");
    if (!table->file)
        return failure(table, HSMQ_ERROR_INPUT, error);
    if (table->file == stdout || !regular)
        return HSMQ_OK;
    if (flock(fileno(table->file), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                              "another sweep is writing %s; wait for it or give -o another name",
                              table->path);
    char block[1 << 16];
    size_t whole = 0;
    for (size_t size; (size = fread(block, 1, sizeof block, table->file)) > 0;) {
        size_t known = size < strlen(FIRST_COLUMNS) ? size : strlen(FIRST_COLUMNS);
        if (table->content.size == 0 && memcmp(block, FIRST_COLUMNS, known) != 0)
            return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                                  "%s exists and is not the table of a sweep; give -o another name",
                                  table->path);
        const char *newline = memrchr(block, '\n', size);
        whole = newline ? table->content.size + (size_t)(newline - block) + 1 : whole;
        text_append(&table->content, block, size);
    }
    if (table->content.failed)
        return HSMQ_OK;
    table->content.size = whole;
    if (ferror(table->file) || ftruncate(fileno(table->file), (off_t)whole) != 0)
        return failure(table, HSMQ_ERROR_SYSTEM, error);
    return HSMQ_OK;
}

static hsmq_status share_content(sweep_table *table, hsmq_error *error)
{
    session *run = table->run;
    text *content = &table->content;
    size_t size = content->size;
    hsmq_status status = hsmq_broadcast(run->context, 0, &size, sizeof size, error);
    while (content->size < size && !content->failed)
        text_append(content, "", 1);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(run->context, !content->failed, "the sweep's table", error);
    if (status == HSMQ_OK && size > 0)
        status = hsmq_broadcast(run->context, 0, content->bytes, size, error);
    return status;
}

static hsmq_status begin_table(sweep_table *table, hsmq_error *error)
{
    text *header = &table->content;
    text_printf(header, FIRST_COLUMNS);
    for (size_t i = 0; hsmq_setting_at(i); i++)
        text_printf(header, "%s,", grid_column(hsmq_setting_at(i)->name).text);
    text_printf(header, LAST_COLUMNS);
    hsmq_status status =
        hsmq_agree_on_memory(table->run->context, !header->failed, "the table", error);
    return status == HSMQ_OK ? append(table, header, error) : status;
}

static int compare_rows(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static hsmq_status index_rows(sweep_table *table, hsmq_error *error)
{
    char *bytes = table->content.bytes;
    size_t size = table->content.size;
    size_t lines = 0;
    for (size_t i = 0; i < size; i++)
        lines += bytes[i] == '\n';
    table->rows = hsmq_alloc(lines, sizeof *table->rows);
    for (size_t i = 0; table->rows && i < size; i++) {
        if (bytes[i] == '\n' && i + 1 < size)
            table->rows[table->row_count++] = &bytes[i + 1];
        if (bytes[i] == '\n' || bytes[i] == '\r')
            bytes[i] = '\0';
    }
    if (table->rows)
        qsort((void *)table->rows, table->row_count, sizeof *table->rows, compare_rows);
    return hsmq_agree_on_memory(table->run->context, table->rows != NULL, "the sweep's table",
                                error);
}

static hsmq_status check_header(const sweep_table *table, const grid *points, hsmq_error *error)
{
    const char *header = table->content.bytes;
    const char *missing = strstr(header, "," LAST_COLUMNS) ? NULL : "seconds";
    for (size_t i = 0; i < points->count && !missing; i++) {
        char column[sizeof(shown) + 2];
        (void)snprintf(column, sizeof column, ",%s,", grid_column(points->axes[i].name).text);
        missing = strstr(header, column) ? NULL : points->axes[i].name;
    }
    if (!missing)
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_INPUT,
                          "%s:1: this table has no column for %s; give -o another name",
                          table->path, missing);
}

hsmq_status sweep_table_open(session *run, const char *path, const grid *points, sweep_table *table,
                             hsmq_error *error)
{
    *table = (sweep_table){.run = run, .path = path};
    hsmq_status status = path && hsmq_rank(run->context) == 0 ? read_file(table, error) : HSMQ_OK;
    status = hsmq_agree(run->context, status, error);
    if (status == HSMQ_OK)
        status = share_content(table, error);
    if (status == HSMQ_OK)
        status = table->content.size > 0 ? index_rows(table, error) : begin_table(table, error);
    return status == HSMQ_OK ? check_header(table, points, error) : status;
}

void sweep_table_close(sweep_table *table)
{
    if (table->file && table->file != stdout)
        (void)fclose(table->file); /* every row has been flushed */
    text_release(&table->content);
    text_release(&table->workload_key);
    free((void *)table->rows);
}

/* Keeps the row on one line, and a spreadsheet from taking the text for a formula. */
static void add_text_field(text *row, const char *value)
{
    bool quoted = strpbrk(value, ",\"") != NULL;
    bool formula = *value && strchr("=+-@", *value);
    text_printf(row, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (; *value; value++)
        text_printf(row, "%s%c", *value == '"' ? "\"" : "",
                    (unsigned char)*value < ' ' ? ' ' : *value);
    text_printf(row, "%s,", quoted ? "\"" : "");
}

hsmq_status sweep_table_choose(sweep_table *table, const workload *job, hsmq_error *error)
{
    const arguments *line = table->run->arguments;
    const char *slash = strrchr(line->operands[0], '/');
    uint64_t fingerprint = 0;
    hsmq_status status = workload_fingerprint(job, &fingerprint, error);
    text *key = &table->workload_key;
    text_printf(key, FORMAT ",");
    add_text_field(key, slash ? slash + 1 : line->operands[0]);
    add_text_field(key, job->solver.kernel->name);
    add_text_field(key, option_text(line, "source", ""));
    add_text_field(key, option_text(line, "target", ""));
    text_printf(key, "x%016" PRIx64 ",%d,", fingerprint, hsmq_ranks(table->run->context));
    if (status != HSMQ_OK)
        return status;
    return hsmq_agree_on_memory(table->run->context, !key->failed, "the sweep's table", error);
}

static shown setting_in(sweep_key key, const char *column, size_t length)
{
    shown name;
    (void)snprintf(name.text, sizeof name.text, "%.*s", (int)length, column);
    for (char *bar = name.text; (bar = strchr(bar, '_'));)
        *bar = '-';
    shown value = grid_value(key.point, name.text);
    if (strcmp(name.text, "threads") == 0)
        return show_real((double)key.threads);
    return strcmp(name.text, "scheduler") == 0 && !*value.text ? (shown){"smq"} : value;
}

static text key_text(const sweep_table *table, sweep_key key)
{
    text row = {0};
    text_printf(&row, "%s%zu,", table->workload_key.bytes, key.trial + 1);
    const char *column = table->content.bytes + strlen(FIRST_COLUMNS);
    for (const char *end = strstr(column, LAST_COLUMNS); column < end;) {
        size_t length = strcspn(column, ",");
        text_printf(&row, "%s,", setting_in(key, column, length).text);
        column += length + 1;
    }
    return row;
}

static int compare_with_key(const void *key, const void *row)
{
    return strncmp(key, *(const char *const *)row, strlen(key));
}

/* An empty work_increase is unknown. */
static bool parse_outcome(const char *fields, outcome *result)
{
    char *end;
    *result = (outcome){.seconds = strtod(fields, &end), .work_increase = NAN};
    if (end == fields || *end++ != ',')
        return false;
    if (*end != ',')
        result->work_increase = strtod(end, &end);
    if (*end++ != ',')
        return false;
    result->answer = strtoull(end, &end, 10);
    return *end == ',';
}

hsmq_status sweep_table_find(sweep_table *table, sweep_key key, bool *found, outcome *result,
                             hsmq_error *error)
{
    text sought = key_text(table, key);
    hsmq_status status = hsmq_agree_on_memory(table->run->context, !sought.failed, "a row", error);
    const char *const *row = NULL;
    if (status == HSMQ_OK && table->row_count > 0)
        row = bsearch(sought.bytes, (const void *)table->rows, table->row_count,
                      sizeof *table->rows, compare_with_key);
    *found = row != NULL;
    if (row && !parse_outcome(*row + sought.size, result))
        status = hsmq_error_set(error, HSMQ_ERROR_INPUT,
                                "%s has a damaged row; delete it and sweep again: %s", table->path,
                                *row);
    text_release(&sought);
    return status;
}

hsmq_status sweep_table_add(sweep_table *table, sweep_key key, const outcome *result,
                            hsmq_error *error)
{
    const effort *stats = &result->work;
    text row = key_text(table, key);
    text_printf(&row, "%.9f,", result->seconds);
    if (!isnan(result->work_increase))
        text_printf(&row, "%.4f", result->work_increase);
    text_printf(&row, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64, result->answer,
                stats->tasks, stats->stale_tasks, stats->steals, stats->remote_tasks);
    hsmq_status status = hsmq_agree_on_memory(table->run->context, !row.failed, "a row", error);
    if (status == HSMQ_OK)
        status = append(table, &row, error);
    text_release(&row);
    return status;
}
