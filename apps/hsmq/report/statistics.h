/* Figures that several commands draw from their measurements. */
#ifndef CLI_STATISTICS_H
#define CLI_STATISTICS_H

#include <stddef.h>

void statistics_sort(double *values, size_t count);

/* Sorts the values, of which there is at least one. */
double statistics_median(double *values, size_t count);

#endif
