#include "show.h"

#include <hsmq/text.h>

#include <inttypes.h>
#include <stdio.h>

shown show_count(uint64_t count)
{
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    shown result = {{0}};
    char *next = result.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *next++ = ',';
        *next++ = digits[i];
    }
    return result;
}

/* Three digits, in the largest unit that leaves one before the point. Each unit is 1000 of the one
 * before, and NULL ends them. */
static shown show_scaled(double value, const char *const *units)
{
    for (; value >= 999.5 && units[1]; units++)
        value /= 1000;
    int decimals = (value < 99.95) + (value < 9.995);
    shown result;
    (void)snprintf(result.text, sizeof result.text, "%.*f %s", decimals, value, *units);
    return result;
}

shown show_seconds(double seconds)
{
    return show_scaled(seconds * 1e6, (const char *[]){"us", "ms", "s", NULL});
}

shown show_bytes(uint64_t bytes)
{
    return show_scaled((double)bytes / 1000, (const char *[]){"kB", "MB", "GB", "TB", NULL});
}

shown show_real(double value)
{
    shown result;
    hsmq_format_real(value, result.text);
    return result;
}

const char *show_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
