#include "estimate.h"

#include "kernels/kernel.h"

#include <float.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct vector {
    double x, y, z;
} vector;

typedef struct survey {
    const hsmq_share *share;
    size_t count;       /* owned vertices and ghosts */
    vector east, north; /* span the plane that touches the globe in the middle of the graph */
    hsmq_point *projected;
    site *sites;
    _Atomic double least_ratio;
} survey;

static vector on_globe(hsmq_point degrees)
{
    double longitude = degrees.x * (M_PI / 180);
    double latitude = degrees.y * (M_PI / 180);
    return (vector){cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude)};
}

static double dot(vector a, vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* The middle is a mean of directions, not of angles, so the date line and the poles are no special
 * cases. A sample finds it well enough. */
static hsmq_status choose_plane(hsmq_context *context, survey *map, hsmq_error *error)
{
    const hsmq_share *share = map->share;
    double sum[3] = {0, 0, 0};
    for (uint64_t v = 0; v < share->owned; v += share->total_vertices / 4096 + 1) {
        vector direction = on_globe(share->points[v]);
        sum[0] += direction.x;
        sum[1] += direction.y;
        sum[2] += direction.z;
    }
    hsmq_status status = hsmq_reduce_doubles(context, HSMQ_SUM, sum, 3, error);
    double longitude = atan2(sum[1], sum[0]) * (180 / M_PI);
    double latitude = atan2(sum[2], hypot(sum[0], sum[1])) * (180 / M_PI);
    vector axes[2] = {on_globe((hsmq_point){longitude + 90, 0}),
                      on_globe((hsmq_point){longitude, latitude + 90})};
    /* A sum of doubles need not round alike on all ranks. */
    if (!status)
        status = hsmq_broadcast(context, 0, axes, sizeof axes, error);
    map->east = axes[0];
    map->north = axes[1];
    return status;
}

static void project(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    survey *map = user;
    for (size_t v = begin; v < end; v++) {
        vector direction = on_globe(map->share->points[v]);
        map->projected[v] = (hsmq_point){dot(direction, map->east), dot(direction, map->north)};
    }
}

static double lesser(double a, double b)
{
    return b < a ? b : a;
}

/* Lays a grid of 2^30 steps over all ranks' points. Differences of halves cannot overflow. */
static hsmq_status round_to_sites(hsmq_context *context, survey *map, const hsmq_point *points,
                                  hsmq_error *error)
{
    double least[4] = {DBL_MAX, DBL_MAX, DBL_MAX, DBL_MAX}; /* of x, y, -x and -y, halved */
    for (size_t v = 0; v < map->count; v++) {
        least[0] = lesser(least[0], points[v].x / 2);
        least[1] = lesser(least[1], points[v].y / 2);
        least[2] = lesser(least[2], -points[v].x / 2);
        least[3] = lesser(least[3], -points[v].y / 2);
    }
    hsmq_status status = hsmq_reduce_doubles(context, HSMQ_MIN, least, 4, error);
    if (status)
        return status;
    double extent = -lesser(least[0] + least[2], least[1] + least[3]);
    double steps = extent > 0x1p-990 ? 0x1p30 / extent : 0;
    for (size_t v = 0; v < map->count; v++)
        map->sites[v] = (site){(int32_t)((points[v].x / 2 - least[0]) * steps),
                               (int32_t)((points[v].y / 2 - least[1]) * steps)};
    return HSMQ_OK;
}

static hsmq_status place_on_plane(hsmq_context *context, hsmq_pool *pool, survey *map,
                                  hsmq_error *error)
{
    if (!map->share->geographic)
        return round_to_sites(context, map, map->share->points, error);

    map->projected = hsmq_alloc(map->count, sizeof *map->projected);
    hsmq_status status = hsmq_agree_on_memory(context, map->projected, "the coordinates", error);
    if (!status)
        status = choose_plane(context, map, error);
    if (!status) {
        hsmq_pool_for(pool, map->count, project, map);
        status = round_to_sites(context, map, map->projected, error);
    }
    free(map->projected);
    return status;
}

static void find_least_ratio(hsmq_worker *worker, size_t begin, size_t end, void *user)
{
    (void)worker;
    survey *map = user;
    const hsmq_share *share = map->share;
    double least = INFINITY;
    for (size_t v = begin; v < end; v++) {
        for (uint64_t arc = share->first_arc[v]; arc < share->first_arc[v + 1]; arc++) {
            double length = straight_line(map->sites[v], map->sites[share->heads[arc]]);
            double weight = hsmq_real_weight(share->weights, share->weight_type, arc);
            if (length > 0)
                least = lesser(least, weight / length);
        }
    }
    double known = atomic_load(&map->least_ratio);
    while (least < known && !atomic_compare_exchange_weak(&map->least_ratio, &known, least)) {
    }
}

hsmq_status hsmq_estimate_prepare(hsmq_context *context, const hsmq_share *share, hsmq_pool *pool,
                                  site *sites, double *weight_per_length, hsmq_error *error)
{
    survey map = {.share = share, .count = (size_t)share->owned + share->ghosts};
    map.sites = sites;
    atomic_init(&map.least_ratio, INFINITY);
    hsmq_status status = place_on_plane(context, pool, &map, error);
    if (status)
        return status;

    hsmq_pool_for(pool, share->owned, find_least_ratio, &map);
    double least = atomic_load(&map.least_ratio);
    status = hsmq_reduce_doubles(context, HSMQ_MIN, &least, 1, error);
    /* The margin covers the rounding of the roots, the quotient and later products. */
    *weight_per_length = isnormal(least) ? least * (1 - 0x1p-45) : 0;
    return status;
}
