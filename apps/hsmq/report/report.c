#include "report.h"

#include "text.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LABEL_WIDTH = 11
};

struct report {
    text members; /* of the outermost object */
    text closers; /* of the open objects and arrays, innermost last */
    text summary;
    bool needs_comma;
};

report *report_create(void)
{
    return calloc(1, sizeof(report));
}

void report_destroy(report *facts)
{
    if (!facts)
        return;
    text_release(&facts->members);
    text_release(&facts->closers);
    text_release(&facts->summary);
    free(facts);
}

/* The length of the UTF-8 character of several bytes that starts at `bytes`, or 0 if none does. */
static size_t wide_character_length(const unsigned char *bytes)
{
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    size_t length = (size_t)__builtin_clz(~((uint32_t)*bytes << 24));
    if (length < 2 || length > 4)
        return 0;
    uint32_t code = *bytes & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (bytes[i] >> 6 != 2)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

/* JSON must be UTF-8, and names in files need not be: a stray byte is taken as Latin-1. */
static void append_string(text *json, const char *string)
{
    text_append(json, "\"", 1);
    for (const unsigned char *next = (const unsigned char *)string; *next;) {
        size_t wide = wide_character_length(next);
        if (wide)
            text_append(json, next, wide);
        else if (*next < ' ' || *next > '~')
            text_printf(json, "\\u%04x", *next);
        else
            text_printf(json, "%s%c", *next == '"' || *next == '\\' ? "\\" : "", *next);
        next += wide ? wide : 1;
    }
    text_append(json, "\"", 1);
}

static text *begin_value(report *facts, const char *key)
{
    if (facts->needs_comma)
        text_printf(&facts->members, ", ");
    if (key) {
        append_string(&facts->members, key);
        text_printf(&facts->members, ": ");
    }
    facts->needs_comma = true;
    return &facts->members;
}

void report_digits(report *facts, const char *key, const char *number)
{
    text_printf(begin_value(facts, key), "%s", number);
}

void report_count(report *facts, const char *key, uint64_t value)
{
    text_printf(begin_value(facts, key), "%" PRIu64, value);
}

void report_integer(report *facts, const char *key, int64_t value)
{
    text_printf(begin_value(facts, key), "%" PRId64, value);
}

void report_real(report *facts, const char *key, double value)
{
    report_digits(facts, key, isfinite(value) ? show_real(value).text : "null");
}

void report_text(report *facts, const char *key, const char *string)
{
    if (string)
        append_string(begin_value(facts, key), string);
    else
        report_digits(facts, key, "null");
}

void report_flag(report *facts, const char *key, bool value)
{
    report_digits(facts, key, value ? "true" : "false");
}

static void begin_nested(report *facts, const char *key, const char brackets[2])
{
    text_append(begin_value(facts, key), &brackets[0], 1);
    text_append(&facts->closers, &brackets[1], 1);
    facts->needs_comma = false;
}

void report_begin_object(report *facts, const char *key)
{
    begin_nested(facts, key, "{}");
}

void report_begin_array(report *facts, const char *key)
{
    begin_nested(facts, key, "[]");
}

void report_end(report *facts)
{
    if (facts->closers.size)
        text_append(&facts->members, &facts->closers.bytes[--facts->closers.size], 1);
    facts->needs_comma = true;
}

void report_line(report *facts, const char *label, const char *format, ...)
{
    if (label)
        text_printf(&facts->summary, "%-*s ", LABEL_WIDTH, label);
    va_list values;
    va_start(values, format);
    text_vprintf(&facts->summary, format, values);
    va_end(values);
    text_append(&facts->summary, "\n", 1);
}

hsmq_status report_print(const report *facts, bool json, FILE *stream, hsmq_error *error)
{
    if (facts->members.failed || facts->closers.failed || facts->summary.failed)
        return hsmq_error_set(error, HSMQ_ERROR_MEMORY, "out of memory for the report");
    const text *body = json ? &facts->members : &facts->summary;
    int written = fprintf(stream, "%s%s%s", json ? "{" : "", body->size ? body->bytes : "",
                          json ? "}\n" : "");
    if (written < 0 || fflush(stream) != 0)
        return hsmq_error_set(error, HSMQ_ERROR_SYSTEM, "cannot write the report: %s",
                              strerror(errno));
    return HSMQ_OK;
}
