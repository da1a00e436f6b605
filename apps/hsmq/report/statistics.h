/* Figures that several commands draw from their measurements. */
#ifndef CLI_STATISTICS_H
#define CLI_STATISTICS_H

#include <hsmq/hsmq.h>

void statistics_sort(double *values, size_t count);

/* Sorts the values, of which there is at least one. */
double statistics_median(double *values, size_t count);

/* The tasks that were not stale over `needed`, which a serial exact run takes; NAN if that is 0. */
double statistics_work_increase(const hsmq_stats *stats, uint64_t needed);

#endif
