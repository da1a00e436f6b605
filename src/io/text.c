#include "io/text.h"

#include "base/compiler.h"
#include "comm/context.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST_DIGITS 400 /* enough for any double printed in full */
#define MOST_TITLES 4

bool hsmq_span_is(hsmq_span span, const char *words)
{
    size_t length = hsmq_span_length(span);
    hsmq_span list = hsmq_span_of(words);
    for (hsmq_span word; hsmq_next_word(&list, &word);)
        if (hsmq_span_length(word) == length && strncasecmp(word.at, span.at, length) == 0)
            return true;
    return false;
}

bool hsmq_is_utf8(const char *text, size_t size)
{
    int awaited = 0;
    for (size_t i = 0; i < size; i++) {
        unsigned char byte = (unsigned char)text[i];
        if (((byte & 0xc0) == 0x80) != (awaited > 0))
            return false;
        awaited = awaited > 0 ? awaited - 1 : (byte >= 0xc0) + (byte >= 0xe0) + (byte >= 0xf0);
    }
    return awaited == 0;
}

hsmq_lines hsmq_lines_of(const char *text, size_t size)
{
    bool marked = size >= 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0;
    return (hsmq_lines){.next = marked ? text + 3 : text, .end = text + size};
}

hsmq_lines hsmq_head_lines(const hsmq_source *source)
{
    size_t size = source->head_size;
    while (source->size != source->head_size && size > 0 && source->head[size - 1] != '\n')
        size--;
    return hsmq_lines_of(source->head, size);
}

bool hsmq_next_content(hsmq_lines *lines, const char *comment_marks, hsmq_span *line)
{
    while (hsmq_next_line(lines, line)) {
        *line = hsmq_trim(*line);
        if (line->at < line->end && !hsmq_starts_with_any(*line, comment_marks))
            return true;
    }
    *line = (hsmq_span){lines->end, lines->end};
    return false;
}

static bool could_be_arc(hsmq_span line)
{
    size_t integers = 0;
    uint64_t value;
    for (hsmq_span word; hsmq_next_word(&line, &word);)
        integers += hsmq_parse_natural(word, &value);
    return integers >= 2;
}

void hsmq_skip_titles(const hsmq_source *source, hsmq_lines *lines, const char *comment_marks,
                      bool (*is_header)(hsmq_span line))
{
    hsmq_lines before = *lines, ahead = *lines;
    hsmq_span line;
    for (size_t titles = 0;; before = ahead) {
        if (!hsmq_next_content(&ahead, "", &line))
            return;
        if (is_header(line))
            break;
        if (!hsmq_starts_with_any(line, comment_marks) &&
            (could_be_arc(line) || ++titles > MOST_TITLES))
            return;
    }
    while (source && hsmq_next_content(lines, comment_marks, &line) &&
           lines->number <= before.number)
        hsmq_report_title(source, lines->number, line);
    *lines = before;
}

size_t hsmq_split_words(hsmq_span line, hsmq_span *words, size_t most)
{
    size_t count = 0;
    for (size_t i = 0; i < most; i++)
        count += hsmq_next_word(&line, &words[i]);
    for (hsmq_span extra; hsmq_next_word(&line, &extra);)
        count++;
    return count;
}

hsmq_value hsmq_real_value(double real)
{
    if (fabs(real) <= 0x1p53 && real == (double)(int64_t)real)
        return hsmq_integer_value((int64_t)real);
    return (hsmq_value){.is_real = true, .real = real};
}

/* A number as its digits, without point or leading zeros, times a power of ten. */
typedef struct decimal {
    char digits[MOST_DIGITS + 16];
    size_t count;
    long exponent;
    uint64_t low_digits; /* their value, if there are at most 19 */
    bool whole;          /* written without point or exponent */
} decimal;

static bool take_sign(hsmq_span *word)
{
    bool negative = word->at < word->end && *word->at == '-';
    if (negative || (word->at < word->end && *word->at == '+'))
        word->at++;
    return negative;
}

static bool take_digits(hsmq_span *word, char point, decimal *number)
{
    bool any = false;
    for (; word->at < word->end && number->count < MOST_DIGITS; word->at++) {
        char c = *word->at;
        if (c == point && number->whole) {
            number->whole = false;
            continue;
        }
        if (!hsmq_is_digit(c))
            break;
        any = true;
        number->exponent -= !number->whole;
        number->low_digits = number->low_digits * 10 + (uint64_t)(c - '0');
        number->digits[number->count] = c;
        number->count += c != '0' || number->count > 0;
    }
    return any;
}

static bool parse_decimal(hsmq_span word, char point, decimal *number)
{
    number->count = number->low_digits = 0;
    number->exponent = 0;
    number->whole = true;
    if (!take_digits(&word, point, number))
        return false;
    if (word.at == word.end)
        return true;
    char mark = (char)(*word.at++ | 0x20);
    bool negative = take_sign(&word);
    uint64_t power;
    if ((mark != 'e' && mark != 'd') || !hsmq_parse_natural(word, &power)) /* d is Fortran's */
        return false;
    power = HSMQ_MIN_OF(power, INT32_MAX);
    number->exponent += negative ? -(long)power : (long)power;
    number->whole = false;
    return true;
}

static double round_decimal(decimal *number)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    /* Both operands are exact, so the one operation rounds correctly. */
    if (number->count <= 19 && number->low_digits >> 53 == 0 && number->exponent >= -22 &&
        number->exponent <= 22)
        return number->exponent < 0 ? (double)number->low_digits / powers[-number->exponent]
                                    : (double)number->low_digits * powers[number->exponent];
    /* Without a point, strtod reads alike in every locale. */
    (void)snprintf(number->digits + number->count, sizeof number->digits - number->count, "e%ld",
                   number->exponent);
    return strtod(number->digits, NULL);
}

const char *hsmq_parse_value(hsmq_span word, char point, hsmq_value *value)
{
    bool negative = take_sign(&word);
    decimal number;
    if (!parse_decimal(word, point, &number))
        return hsmq_span_is(word, "nan inf infinity") ? "is not finite" : "is not a number";
    if (number.whole) {
        if (number.count > 19 || number.low_digits > INT64_MAX)
            return "is beyond 2^63 - 1, the largest integer; write it with an exponent";
        int64_t integer = (int64_t)number.low_digits;
        *value = hsmq_integer_value(negative ? -integer : integer);
        return NULL;
    }
    double real = round_decimal(&number);
    if (isinf(real))
        return "is beyond 1.8e308, the largest real number";
    *value = hsmq_real_value(negative ? -real : real);
    return NULL;
}

bool hsmq_is_zero(hsmq_span word)
{
    hsmq_value value;
    return (!hsmq_parse_value(word, '.', &value) || !hsmq_parse_value(word, ',', &value)) &&
           value.real == 0;
}

bool hsmq_is_infinite(hsmq_span word)
{
    return !take_sign(&word) && word.at < word.end && !hsmq_is_digit(*word.at) &&
           hsmq_span_is(word, "inf infinity \xe2\x88\x9e");
}

hsmq_excerpt hsmq_excerpt_of(hsmq_span span)
{
    hsmq_excerpt excerpt = {{0}};
    size_t length = HSMQ_MIN_OF(hsmq_span_length(span), sizeof excerpt.text - sizeof "...");
    bool cut = length < hsmq_span_length(span);
    while (cut && length > 0 && (span.at[length] & 0xc0) == 0x80) /* inside a character */
        length--;
    for (size_t i = 0; i < length; i++) {
        unsigned char c = (unsigned char)span.at[i];
        excerpt.text[i] = (char)(c == '\t' ? ' ' : c < ' ' || c == 0x7f ? '?' : c);
    }
    if (cut)
        memcpy(excerpt.text + length, "...", sizeof "...");
    return excerpt;
}

hsmq_status hsmq_locate(const hsmq_source *source, uint64_t line, hsmq_status status,
                        hsmq_error *error)
{
    if (status != HSMQ_ERROR_INPUT || !error)
        return status;
    if (line == 0)
        return hsmq_error_set(error, status, "%s: %s", source->path, error->message);
    return hsmq_error_set(error, status, "%s: line %" PRIu64 ": %s", source->path, line,
                          error->message);
}

void hsmq_report_title(const hsmq_source *source, uint64_t number, hsmq_span line)
{
    hsmq_remark(source, HSMQ_LOG_WARNING,
                "line %" PRIu64 ", '%s', is taken for a title, not an arc", number,
                hsmq_excerpt_of(line).text);
}

void hsmq_remark(const hsmq_source *source, hsmq_log_level level, const char *format, ...)
{
    if (source->context->rank != 0)
        return;
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    hsmq_log(source->context, level, "%s: %s", source->path, message);
}
