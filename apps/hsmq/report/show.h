/* Numbers as people read them. */
#ifndef CLI_SHOW_H
#define CLI_SHOW_H

#include <stdint.h>

/* Text returned by value, for use within one expression: show_count(n).text */
typedef struct shown {
    char text[48];
} shown;

shown show_count(uint64_t count);   /* 264,346 */
shown show_seconds(double seconds); /* 12.3 ms */
shown show_bytes(uint64_t bytes);   /* 41.0 MB */
shown show_real(double value);      /* the fewest digits that read back exactly */

/* "s" unless `count` is 1. */
const char *show_plural(uint64_t count);

#endif
