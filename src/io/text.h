/* Lines, words and numbers in text that need not end with a zero byte. */
#ifndef HSMQ_IO_TEXT_H
#define HSMQ_IO_TEXT_H

#include "io/bytes/source.h"

#include <inttypes.h>
#include <string.h>

/* DIMACS itself knows only the first. */
#define HSMQ_DIMACS_COMMENT_MARKS "c#%"

typedef struct hsmq_span {
    const char *at, *end;
} hsmq_span;

static inline size_t hsmq_span_length(hsmq_span span)
{
    return (size_t)(span.end - span.at);
}

static inline hsmq_span hsmq_span_of(const char *text)
{
    return (hsmq_span){text, text + strlen(text)};
}

static inline bool hsmq_same_text(hsmq_span one, hsmq_span other)
{
    size_t length = hsmq_span_length(one);
    return length == hsmq_span_length(other) && memcmp(one.at, other.at, length) == 0;
}

static inline bool hsmq_is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline bool hsmq_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline hsmq_span hsmq_trim(hsmq_span span)
{
    while (span.at < span.end && hsmq_is_blank(*span.at))
        span.at++;
    while (span.at < span.end && hsmq_is_blank(span.end[-1]))
        span.end--;
    return span;
}

/* Up to the first `mark`; all of it without one. */
static inline hsmq_span hsmq_before(hsmq_span span, char mark)
{
    const char *end = memchr(span.at, mark, hsmq_span_length(span));
    return (hsmq_span){span.at, end ? end : span.end};
}

/* Whether the span is, in any case, one of the lower-case `words`, which spaces part. */
bool hsmq_span_is(hsmq_span span, const char *words);

/* Whether each byte that starts a character is followed by as many as it announces. */
bool hsmq_is_utf8(const char *text, size_t size);

typedef struct hsmq_lines {
    const char *next, *end;
    uint64_t number; /* of the line last taken */
} hsmq_lines;

/* The lines of `size` bytes at the start of a text, after any byte-order mark. */
hsmq_lines hsmq_lines_of(const char *text, size_t size);

/* The whole lines of the source's head. */
hsmq_lines hsmq_head_lines(const hsmq_source *source);

/* Takes a line, without its LF or CRLF. */
static inline bool hsmq_next_line(hsmq_lines *lines, hsmq_span *line)
{
    if (lines->next == lines->end)
        return false;
    const char *newline = memchr(lines->next, '\n', (size_t)(lines->end - lines->next));
    *line = (hsmq_span){lines->next, newline ? newline : lines->end};
    lines->next = newline ? newline + 1 : lines->end;
    lines->number++;
    if (line->at < line->end && line->end[-1] == '\r')
        line->end--;
    return true;
}

static inline bool hsmq_starts_with_any(hsmq_span span, const char *marks)
{
    return span.at < span.end && *span.at != '\0' && strchr(marks, *span.at);
}

/* Takes the next line that has words and does not start with one of `comment_marks`, trimmed. */
bool hsmq_next_content(hsmq_lines *lines, const char *comment_marks, hsmq_span *line);

/* Where only comments and a few titles come before a line that `is_header` accepts, leaves `lines`
 * just before that one. Warns of each title, unless `source` is NULL. */
void hsmq_skip_titles(const hsmq_source *source, hsmq_lines *lines, const char *comment_marks,
                      bool (*is_header)(hsmq_span line));

/* Takes the first word off `line`. Without one, `word` is empty. */
static inline bool hsmq_next_word(hsmq_span *line, hsmq_span *word)
{
    const char *at = line->at;
    while (at < line->end && hsmq_is_blank(*at))
        at++;
    word->at = at;
    while (at < line->end && !hsmq_is_blank(*at))
        at++;
    word->end = line->at = at;
    return word->at < word->end;
}

/* Returns how many words the line has, and stores the first `most`; the rest become empty. */
size_t hsmq_split_words(hsmq_span line, hsmq_span *words, size_t most);

/* Digits alone, up to 2^64 - 1. A failure leaves `value` as it was. */
static inline bool hsmq_parse_natural(hsmq_span word, uint64_t *value)
{
    if (word.at == word.end)
        return false;
    uint64_t sum = 0;
    for (const char *at = word.at; at < word.end; at++) {
        unsigned digit = (unsigned char)*at - (unsigned)'0';
        if (digit > 9 || (sum >= UINT64_MAX / 10 && sum > (UINT64_MAX - digit) / 10))
            return false;
        sum = sum * 10 + digit;
    }
    *value = sum;
    return true;
}

/* A number from a file. Whole numbers up to 2^53 are integers however they were written. */
typedef struct hsmq_value {
    bool is_real;
    int64_t integer;
    double real; /* always set */
} hsmq_value;

static inline hsmq_value hsmq_integer_value(int64_t integer)
{
    return (hsmq_value){.integer = integer, .real = (double)integer};
}

hsmq_value hsmq_real_value(double real);

/* Reads a finite decimal number whose fraction follows `point`, whatever the locale. Returns NULL,
 * or what is wrong with it, such as "is not a number". */
const char *hsmq_parse_value(hsmq_span word, char point, hsmq_value *value);

/* Whether the word is the number 0, with either decimal mark. */
bool hsmq_is_zero(hsmq_span word);

/* Whether the word spells positive infinity. */
bool hsmq_is_infinite(hsmq_span word);

/* The start of a span, fit for a message. */
typedef struct hsmq_excerpt {
    char text[64];
} hsmq_excerpt;

hsmq_excerpt hsmq_excerpt_of(hsmq_span span);

#define HSMQ_BAD_INPUT(error, ...)                                                                 \
    (hsmq_error_set(error, HSMQ_ERROR_INPUT, __VA_ARGS__), HSMQ_ERROR_INPUT)

/* Puts the path, and the line unless it is 0, before the message of a failure. Returns `status`. */
hsmq_status hsmq_locate(const hsmq_source *source, uint64_t line, hsmq_status status,
                        hsmq_error *error);

void hsmq_report_title(const hsmq_source *source, uint64_t number, hsmq_span line);

/* Logs, on rank 0, something that all ranks found in the source. */
void hsmq_remark(const hsmq_source *source, hsmq_log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
