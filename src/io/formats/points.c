/* Matches points with vertices by their ids. Both go to the id's keeper, the rank that its hash
 * picks, so that no rank holds more than its share. */
#include "io/formats/points.h"

#include "comm/route.h"

#include <stdio.h>

static const char what[] = "the coordinates";

/* The points of the ids that this rank keeps. An id's key is its index in `points`. */
typedef struct kept_points {
    hsmq_dictionary ids;
    hsmq_point *points;
} kept_points;

typedef struct id_list {
    const char **ids;
    size_t count;
    int ranks;
} id_list;

hsmq_status hsmq_add_point(hsmq_parser *parser, const hsmq_ids *ids, hsmq_field id, char separator,
                           hsmq_point point, hsmq_error *error)
{
    hsmq_id_digits digits;
    uint64_t integer;
    if (ids->kind != HSMQ_IDS_NAMES && hsmq_parse_floating_id(id.text, &integer)) {
        (void)snprintf(digits.text, sizeof digits.text, "%" PRIu64, integer);
        id.text = hsmq_span_of(digits.text);
    }
    uint32_t entry;
    hsmq_status status = hsmq_code_name(parser, id, separator, 0, &entry, error);
    if (status == HSMQ_OK)
        status = hsmq_add_item(parser, entry, point.x, error);
    return status == HSMQ_OK ? hsmq_add_item(parser, entry, point.y, error) : status;
}

static int keeper_of(size_t index, const void *user)
{
    const id_list *list = user;
    return hsmq_keeper_of(list->ids[index], list->ranks);
}

/* Collective. */
static hsmq_status send_ids(hsmq_context *context, const id_list *list, hsmq_route **route,
                            char ***arrived, hsmq_error *error)
{
    hsmq_status status = hsmq_route_create(context, list->count, keeper_of, list, route, error);
    return status == HSMQ_OK ? hsmq_route_send_texts(*route, list->ids, arrived, error) : status;
}

static bool list_points(const hsmq_scan *scan, id_list *list, hsmq_point **points)
{
    size_t count = 0;
    for (unsigned thread = 0; thread < scan->threads; thread++)
        count += scan->parsers[thread].item_count / 2;
    *list = (id_list){hsmq_alloc(count, sizeof *list->ids), 0, scan->context->ranks};
    *points = hsmq_alloc(count, sizeof **points);
    for (unsigned thread = 0; list->ids && *points && thread < scan->threads; thread++) {
        const hsmq_parser *parser = &scan->parsers[thread];
        for (size_t i = 0; i < parser->item_count; i += 2, list->count++) {
            list->ids[list->count] =
                hsmq_dictionary_name(&parser->dictionary, parser->items[i].index);
            (*points)[list->count] =
                (hsmq_point){parser->items[i].value, parser->items[i + 1].value};
        }
    }
    return list->ids && *points;
}

static hsmq_status index_points(kept_points *kept, char *const *ids, size_t count,
                                hsmq_error *error)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t entry = hsmq_dictionary_add_name(&kept->ids, ids[i], strlen(ids[i]), i);
        if (entry == HSMQ_NO_ENTRY)
            return hsmq_out_of_memory(error, what);
        const hsmq_point *first = &kept->points[kept->ids.keys[entry]];
        if (first->x != kept->points[i].x || first->y != kept->points[i].y)
            return HSMQ_BAD_INPUT(error, "it has vertex '%s' in two places",
                                  hsmq_excerpt_of(hsmq_span_of(ids[i])).text);
    }
    return HSMQ_OK;
}

/* Collective. */
static hsmq_status keep_points(hsmq_scan *scan, kept_points *kept, hsmq_error *error)
{
    hsmq_context *context = scan->context;
    id_list list;
    hsmq_point *points;
    hsmq_route *route = NULL;
    char **arrived = NULL;
    hsmq_status status =
        hsmq_agree_on_memory(context, list_points(scan, &list, &points), what, error);
    if (status == HSMQ_OK)
        status = send_ids(context, &list, &route, &arrived, error);
    if (status == HSMQ_OK)
        status = hsmq_route_send(route, points, sizeof *points, &kept->points, error);
    if (status == HSMQ_OK)
        status = hsmq_agree(context, index_points(kept, arrived, route->arrivals, error), error);
    hsmq_route_destroy(route);
    free(arrived);
    free(points);
    free(list.ids);
    return status;
}

/* Collective. Asks the keepers for the points of the list, and gets NAN for one that they lack. */
static hsmq_status fetch_points(hsmq_context *context, const kept_points *kept, const id_list *list,
                                hsmq_point *points, hsmq_error *error)
{
    hsmq_route *route = NULL;
    char **asked = NULL;
    hsmq_point *answers = NULL;
    hsmq_status status = send_ids(context, list, &route, &asked, error);
    if (status == HSMQ_OK) {
        answers = hsmq_alloc(route->arrivals, sizeof *answers);
        status = hsmq_agree_on_memory(context, answers, what, error);
    }
    for (size_t i = 0; status == HSMQ_OK && i < route->arrivals; i++) {
        uint32_t entry = hsmq_dictionary_find_name(&kept->ids, asked[i], strlen(asked[i]));
        answers[i] =
            entry == HSMQ_NO_ENTRY ? (hsmq_point){NAN, NAN} : kept->points[kept->ids.keys[entry]];
    }
    if (status == HSMQ_OK)
        status = hsmq_route_reply(route, answers, sizeof *answers, points, error);
    hsmq_route_destroy(route);
    free(asked);
    free(answers);
    return status;
}

/* Collective. */
static hsmq_status list_slice(hsmq_context *context, const hsmq_ids *ids, id_list *list,
                              hsmq_error *error)
{
    hsmq_rows slice = hsmq_rows_slice(context, ids->vertices);
    hsmq_number *numbers = hsmq_alloc(slice.count, sizeof *numbers);
    hsmq_status status = hsmq_agree_on_memory(context, numbers, what, error);
    for (uint32_t v = 0; status == HSMQ_OK && v < slice.count; v++)
        numbers[v] = slice.first + v;
    char **texts = NULL;
    if (status == HSMQ_OK)
        status = hsmq_ids_fetch(context, ids, numbers, slice.count, &texts, error);
    *list = (id_list){(const char **)texts, slice.count, context->ranks};
    free(numbers);
    return status;
}

hsmq_status hsmq_match_points(const hsmq_source *source, hsmq_scan *scan, const hsmq_ids *ids,
                              hsmq_point **points, hsmq_error *error)
{
    hsmq_context *context = source->context;
    kept_points kept = {0};
    id_list slice = {0};
    *points = NULL;
    hsmq_status status = keep_points(scan, &kept, error);
    if (status == HSMQ_OK)
        status = list_slice(context, ids, &slice, error);
    if (status == HSMQ_OK) {
        *points = hsmq_alloc(slice.count, sizeof **points);
        status = hsmq_agree_on_memory(context, *points, what, error);
    }
    if (status == HSMQ_OK)
        status = fetch_points(context, &kept, &slice, *points, error);
    for (size_t v = 0; status == HSMQ_OK && v < slice.count; v++)
        if (isnan((*points)[v].x))
            status = HSMQ_BAD_INPUT(error, "it lacks the coordinates of the graph's vertex '%s'",
                                    hsmq_excerpt_of(hsmq_span_of(slice.ids[v])).text);
    free(slice.ids);
    free(kept.points);
    hsmq_dictionary_free(&kept.ids);
    return hsmq_locate(source, 0, hsmq_agree(context, status, error), error);
}
