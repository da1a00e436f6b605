#include "grid.h"

#include "args/settings.h"

#include <string.h>

static const char *item_start(const axis *line, size_t index)
{
    const char *item = line->list;
    for (; index > 0; index--)
        item += strcspn(item, ",") + 1;
    return item;
}

static shown item_at(const axis *line, size_t index)
{
    const char *start = item_start(line, index);
    shown item;
    double number;
    (void)snprintf(item.text, sizeof item.text, "%.*s", (int)strcspn(start, ","), start);
    if (strcmp(item.text, "default") == 0)
        return (shown){""};
    return parse_real(item.text, &number) ? show_real(number) : item;
}

static const axis *axis_named(const grid *points, const char *name)
{
    for (size_t i = 0; i < points->count; i++)
        if (strcmp(points->axes[i].name, name) == 0)
            return &points->axes[i];
    return NULL;
}

static bool is_heeded(const grid *points, const char *knob)
{
    const axis *schedulers = axis_named(points, "scheduler");
    shown scheduler = schedulers ? item_at(schedulers, schedulers->at) : (shown){""};
    return hsmq_setting_heeded(knob, *scheduler.text ? scheduler.text : NULL);
}

static hsmq_status check_item(const axis *line, size_t index, hsmq_error *error)
{
    size_t length = strcspn(item_start(line, index), ",");
    if (length == 0 || length >= sizeof(shown))
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--%s takes values between commas, as in 1,2,4, not '%s'", line->name,
                              line->list);
    shown item = item_at(line, index);
    for (size_t earlier = 0; earlier < index; earlier++)
        if (strcmp(item_at(line, earlier).text, item.text) == 0)
            return hsmq_error_set(error, HSMQ_ERROR_USAGE, "--%s names %s twice; give it once",
                                  line->name, *item.text ? item.text : "default");
    return HSMQ_OK;
}

hsmq_status grid_add(grid *points, const char *name, const char *list, hsmq_error *error)
{
    axis line = {.name = name, .list = list, .count = 1};
    for (const char *comma = list; (comma = strchr(comma, ',')); comma++)
        line.count++;
    size_t combinations = line.count;
    for (size_t i = 0; i < points->count; i++)
        combinations *= points->axes[i].count;
    if (line.count > AXIS_MAX_VALUES || combinations > GRID_MAX_POINTS ||
        points->count == GRID_MAX_AXES)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "--%s makes the grid too large; keep to %d values in a list and %d "
                              "combinations",
                              name, AXIS_MAX_VALUES, GRID_MAX_POINTS);
    hsmq_status status = HSMQ_OK;
    for (size_t i = 0; i < line.count && status == HSMQ_OK; i++)
        status = check_item(&line, i, error);
    if (status == HSMQ_OK)
        points->axes[points->count++] = line;
    return status;
}

/* The scheduler's axis comes before its knobs', which are at their start whenever it moves. */
bool grid_next(grid *points)
{
    for (size_t i = points->count; i-- > 0;) {
        axis *line = &points->axes[i];
        if (is_heeded(points, line->name) && ++line->at < line->count)
            return true;
        line->at = 0;
    }
    return false;
}

size_t grid_size(grid *points)
{
    size_t size = 1;
    while (grid_next(points))
        size++;
    return size;
}

shown grid_value(const grid *points, const char *name)
{
    const axis *line = axis_named(points, name);
    return line && is_heeded(points, name) ? item_at(line, line->at) : (shown){""};
}

static hsmq_status set(session *run, const char *name, shown value, hsmq_error *error)
{
    return settings_set(run->context, name, *value.text ? value.text : NULL, error);
}

static hsmq_status add_setting(session *run, grid *points, const char *name, hsmq_error *error)
{
    const char *list = option_text(run->arguments, name, NULL);
    if (!list || axis_named(points, name))
        return HSMQ_OK;
    hsmq_status status = grid_add(points, name, list, error);
    const axis *line = axis_named(points, name);
    for (size_t i = 0; line && i < line->count && status == HSMQ_OK; i++)
        status = set(run, name, item_at(line, i), error);
    return status == HSMQ_OK ? hsmq_set(run->context, name, NULL, error) : status;
}

hsmq_status grid_add_settings(session *run, grid *points, hsmq_error *error)
{
    hsmq_status status = add_setting(run, points, "scheduler", error);
    for (size_t i = 0; hsmq_setting_at(i) && status == HSMQ_OK; i++)
        status = add_setting(run, points, hsmq_setting_at(i)->name, error);
    return status;
}

hsmq_status grid_apply_settings(session *run, const grid *points, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (size_t i = 0; i < points->count && status == HSMQ_OK; i++)
        status = set(run, points->axes[i].name, grid_value(points, points->axes[i].name), error);
    return status;
}

shown grid_column(const char *name)
{
    shown column;
    (void)snprintf(column.text, sizeof column.text, "%s", name);
    for (char *dash = column.text; (dash = strchr(dash, '-'));)
        *dash = '_';
    return column;
}

void grid_report_point(const grid *points, report *facts)
{
    for (size_t i = 0; i < points->count; i++) {
        shown value = grid_value(points, points->axes[i].name);
        shown key = grid_column(points->axes[i].name);
        double number;
        if (parse_real(value.text, &number))
            report_real(facts, key.text, number);
        else
            report_text(facts, key.text, *value.text ? value.text : NULL);
    }
}

grid_label grid_describe(const grid *points)
{
    grid_label label = {"defaults"};
    size_t used = 0;
    for (size_t i = 0; i < points->count && used < sizeof label.text; i++) {
        shown value = grid_value(points, points->axes[i].name);
        if (*value.text)
            used += (size_t)snprintf(label.text + used, sizeof label.text - used, "%s%s %s",
                                     used ? ", " : "", points->axes[i].name, value.text);
    }
    return label;
}
