/* Every combination of the values of some options, each given as a list such as 1,2,4. */
#ifndef CLI_GRID_H
#define CLI_GRID_H

#include "session.h"

enum {
    GRID_MAX_AXES = 48,
    GRID_MAX_POINTS = 100000,
    AXIS_MAX_VALUES = 256
};

typedef struct axis {
    const char *name;
    const char *list; /* values between commas */
    size_t count, at;
} axis;

/* Empty when zeroed, and then has one point. A grid stands at one of its points. */
typedef struct grid {
    axis axes[GRID_MAX_AXES];
    size_t count;
} grid;

/* Points into `list`. Fails with HSMQ_ERROR_USAGE. */
hsmq_status grid_add(grid *points, const char *name, const char *list, hsmq_error *error);

/* Moves on, the last axis fastest; or back to the first point, and then returns false. A knob is
 * not varied under a scheduler that ignores it. */
bool grid_next(grid *points);

/* The grid must be at its first point. */
size_t grid_size(grid *points);

/* The present value, with a fraction worked out. Empty for the word "default", for a knob that
 * the present scheduler ignores, and where there is no such axis. */
shown grid_value(const grid *points, const char *name);

/* Collective. Adds an axis for each setting of the library on the command line, and checks all of
 * their values. */
hsmq_status grid_add_settings(session *run, grid *points, hsmq_error *error);

/* Collective. Gives the library the settings of the present point. */
hsmq_status grid_apply_settings(session *run, const grid *points, hsmq_error *error);

/* An option's name as a column of a table or a key of a report: with _ for -. */
shown grid_column(const char *name);

/* Adds the present point to the report's open object. */
void grid_report_point(const grid *points, report *facts);

/* The present point, as "name value, name value". */
typedef struct grid_label {
    char text[256];
} grid_label;

grid_label grid_describe(const grid *points);

#endif
