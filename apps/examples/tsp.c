/* An exact solver for the symmetric travelling salesman problem, as a long search.
 *
 *     mpirun -np 2 tsp FILE.tsp [CHECKPOINT_DIRECTORY [SETTING VALUE]...]
 *
 * SIGUSR1 or SIGTERM pauses it. Started again with the same directory, it carries on.
 *
 * The bound is Held and Karp's. A 1-tree spans all cities but the first, and joins that by two
 * edges. Every tour is one, so none is shorter than the least 1-tree; and a toll on each city
 * changes all tours alike, so tolls are sought that make that tree as long as they can. A node then
 * branches on an edge at a city with too many: one child bans it, and the other forces it. */
#include <hsmq/search.h>

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST_CITIES 2000
#define MOST_DISTANCE 1e9
#define SCALE 1024 /* tolls are in such parts of a unit, so all sums are exact */
#define FAR (INT64_C(1) << 60)

typedef struct problem {
    size_t cities;
    int64_t *distances; /* the whole matrix */
    const char *checkpoint;
    hsmq_context *context;
} problem;

typedef struct choice {
    uint16_t from, to;
    int32_t state;
} choice;

enum edge_state {
    FREE,
    FORCED,
    BANNED
};

/* After the parent's tolls come the choices, so a node grows with its depth. */
typedef struct node {
    uint64_t priority; /* no tour that keeps to the choices is shorter */
    uint64_t choices;
    int64_t tolls[];
} node;

/* An edge from each city to its `neighbour`, and from the first city to `other` too. */
typedef struct one_tree {
    uint16_t neighbour[MOST_CITIES], other;
    int degree[MOST_CITIES];
    int64_t length;
} one_tree;

typedef struct workspace {
    one_tree tree, best;
    int64_t tolls[MOST_CITIES], key[MOST_CITIES];
    uint16_t cities[MOST_CITIES];
    uint8_t states[]; /* of all edges */
} workspace;

/* Reading TSPLIB files. */

typedef struct header {
    char type[64], metric[64], layout[64], section[64];
    double cities;
} header;

static double radians(double degrees_and_minutes)
{
    double degrees = trunc(degrees_and_minutes);
    return 3.141592 * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180; /* TSPLIB's pi */
}

/* NaN for an unknown metric. */
static double measure(const char *metric, const double *a, const double *b)
{
    double squared = (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
    if (strcmp(metric, "EUC_2D") == 0)
        return floor(sqrt(squared) + 0.5);
    if (strcmp(metric, "CEIL_2D") == 0)
        return ceil(sqrt(squared));
    if (strcmp(metric, "ATT") == 0)
        return ceil(sqrt(squared / 10));
    if (strcmp(metric, "GEO") != 0)
        return NAN;
    double across = cos(radians(a[1]) - radians(b[1]));
    double cosine = ((1 + across) * cos(radians(a[0]) - radians(b[0])) -
                     (1 - across) * cos(radians(a[0]) + radians(b[0]))) /
                    2;
    return floor(6378.388 * acos(fmin(cosine, 1)) + 1);
}

static bool read_number(FILE *file, double *number)
{
    char word[64], *end;
    if (fscanf(file, "%63s", word) != 1)
        return false;
    *number = strtod(word, &end);
    return *end == '\0' && isfinite(*number);
}

/* These return what is wrong, or NULL. */
static const char *set_distance(problem *map, size_t a, size_t b, double distance)
{
    if (!(distance >= 0 && distance <= MOST_DISTANCE && distance == floor(distance)))
        return "each distance must be a whole number from 0 to 10^9";
    map->distances[a * map->cities + b] = map->distances[b * map->cities + a] = (int64_t)distance;
    return NULL;
}

static const char *read_points(FILE *file, const char *metric, problem *map)
{
    static double points[MOST_CITIES][2];
    if (isnan(measure(metric, points[0], points[0])))
        return "EDGE_WEIGHT_TYPE must be EUC_2D, CEIL_2D, ATT, GEO or EXPLICIT";
    const char *fault = NULL;
    for (size_t a = 0; a < map->cities && !fault; a++) {
        double number;
        if (!read_number(file, &number) || number != (double)(a + 1) ||
            !read_number(file, &points[a][0]) || !read_number(file, &points[a][1]))
            return "each city needs its number, counting from 1, and two coordinates";
        for (size_t b = 0; b < a && !fault; b++)
            fault = set_distance(map, a, b, measure(metric, points[a], points[b]));
    }
    return fault;
}

static const char *read_matrix(FILE *file, const char *layout, problem *map)
{
    bool full = strcmp(layout, "FULL_MATRIX") == 0, diagonal = full || strstr(layout, "_DIAG_");
    bool upper = strncmp(layout, "UPPER_", 6) == 0, by_column = strstr(layout, "_COL");
    if (!full && !upper && strncmp(layout, "LOWER_", 6) != 0)
        return "EDGE_WEIGHT_FORMAT must be FULL_MATRIX, or an UPPER or LOWER triangle";
    const char *fault = NULL;
    for (size_t a = 0; a < map->cities; a++)
        for (size_t b = 0; b < map->cities && !fault; b++) {
            double distance;
            if (a == b ? !diagonal : !full && (b > a) != (upper != by_column))
                continue;
            if (!read_number(file, &distance))
                return "the matrix has too few numbers";
            if (full && b < a && distance != (double)map->distances[a * map->cities + b])
                return "the matrix must be symmetric";
            fault = a == b ? NULL : set_distance(map, a, b, distance);
        }
    return fault;
}

static header read_header(FILE *file)
{
    header found = {.type = "TSP"};
    for (char line[1024]; !strstr(found.section, "_SECTION") && fgets(line, sizeof line, file);) {
        char value[64] = "";
        if (sscanf(line, " %63[A-Z_]%*[ \t:]%63s", found.section, value) < 2)
            continue;
        if (strcmp(found.section, "DIMENSION") == 0)
            found.cities = strtod(value, NULL);
        else if (strcmp(found.section, "TYPE") == 0)
            memcpy(found.type, value, sizeof value);
        else if (strcmp(found.section, "EDGE_WEIGHT_TYPE") == 0)
            memcpy(found.metric, value, sizeof value);
        else if (strcmp(found.section, "EDGE_WEIGHT_FORMAT") == 0)
            memcpy(found.layout, value, sizeof value);
    }
    return found;
}

static const char *read_problem(FILE *file, problem *map)
{
    header found = read_header(file);
    if (strcmp(found.type, "TSP") != 0)
        return "TYPE must be TSP";
    if (!(found.cities >= 3 && found.cities <= MOST_CITIES))
        return "DIMENSION must be from 3 to 2000";
    map->cities = (size_t)found.cities;
    map->distances = calloc(map->cities * map->cities, sizeof *map->distances);
    if (!map->distances)
        return "out of memory for the distances";
    bool given = strcmp(found.metric, "EXPLICIT") == 0;
    if (strcmp(found.section, given ? "EDGE_WEIGHT_SECTION" : "NODE_COORD_SECTION") != 0)
        return "the first section must be NODE_COORD_SECTION, or EDGE_WEIGHT_SECTION if EXPLICIT";
    return given ? read_matrix(file, found.layout, map) : read_points(file, found.metric, map);
}

static hsmq_status read_file(const char *path, problem *map, hsmq_error *error)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return hsmq_error_set(error, HSMQ_ERROR_INPUT, "cannot open %s", path);
    const char *fault = read_problem(file, map);
    (void)fclose(file);
    return fault ? hsmq_error_set(error, HSMQ_ERROR_INPUT, "%s: %s", path, fault) : HSMQ_OK;
}

/* Tours. */

static int64_t distance(const problem *map, size_t a, size_t b)
{
    return map->distances[a * map->cities + b];
}

/* Reverses stretches of a tour while that shortens it, and offers it as a solution. */
static void polish_and_offer(hsmq_worker *worker, const problem *map, uint16_t *tour)
{
    size_t n = map->cities;
    for (bool improved = true; improved;) {
        improved = false;
        for (size_t i = 1; i < n; i++)
            for (size_t j = i + 1; j < n; j++) {
                size_t before = tour[i - 1], after = tour[(j + 1) % n];
                if (distance(map, before, tour[j]) + distance(map, tour[i], after) >=
                    distance(map, before, tour[i]) + distance(map, tour[j], after))
                    continue;
                for (size_t low = i, high = j; low < high; low++, high--) {
                    uint16_t city = tour[low];
                    tour[low] = tour[high];
                    tour[high] = city;
                }
                improved = true;
            }
    }
    int64_t length = 0;
    for (size_t i = 0; i < n; i++)
        length += distance(map, tour[i], tour[(i + 1) % n]);
    hsmq_offer_solution(worker, (uint64_t)length, tour, n * sizeof *tour);
}

static bool joins(const one_tree *tree, size_t a, size_t b)
{
    return tree->neighbour[a] == b || tree->neighbour[b] == a;
}

/* Follows the tree as far as it can, and else goes to the nearest city. If the tree is a tour, that
 * is the one it finds. */
static void follow_tree(hsmq_worker *worker, const problem *map, workspace *work)
{
    uint16_t *tour = work->cities;
    for (size_t i = 0; i < map->cities; i++)
        tour[i] = (uint16_t)i;
    for (size_t i = 1; i < map->cities; i++)
        for (size_t j = i + 1, last = tour[i - 1]; j < map->cities; j++) {
            uint16_t next = tour[i], rival = tour[j];
            if (distance(map, last, rival) - FAR * joins(&work->best, last, rival) <
                distance(map, last, next) - FAR * joins(&work->best, last, next)) {
                tour[i] = rival;
                tour[j] = next;
            }
        }
    polish_and_offer(worker, map, tour);
}

/* Bounds. */

static int64_t tolled(const problem *map, const workspace *work, size_t a, size_t b)
{
    return distance(map, a, b) * SCALE + work->tolls[a] + work->tolls[b];
}

/* Forced edges come before all others. */
static int64_t key_of(const problem *map, const workspace *work, size_t a, size_t b)
{
    uint8_t state = work->states[a * map->cities + b];
    return state == BANNED ? FAR : state == FORCED ? -FAR : tolled(map, work, a, b);
}

/* False if the edge is banned, and so no tree is left. */
static bool add_edge(const problem *map, workspace *work, size_t a, size_t b)
{
    work->tree.degree[a]++;
    work->tree.degree[b]++;
    work->tree.length += tolled(map, work, a, b);
    return key_of(map, work, a, b) < FAR;
}

static uint16_t nearest_to_first(const problem *map, const workspace *work, size_t except)
{
    size_t nearest = except == 1 ? 2 : 1;
    for (size_t city = 2; city < map->cities; city++)
        if (city != except && key_of(map, work, 0, city) < key_of(map, work, 0, nearest))
            nearest = city;
    return (uint16_t)nearest;
}

/* Prim's algorithm. The length that it leaves is less the tolls that every tour pays. */
static bool find_tree(const problem *map, workspace *work)
{
    one_tree *tree = &work->tree;
    uint16_t *outside = work->cities;
    tree->length = 0;
    for (size_t city = 0; city < map->cities; city++) {
        tree->degree[city] = 0;
        tree->length -= 2 * work->tolls[city];
        work->key[city] = INT64_MAX;
        outside[city] = (uint16_t)(city + 2);
    }
    uint16_t last = tree->neighbour[1] = 1;
    for (size_t left = map->cities - 2; left > 0; left--) {
        size_t best = 0;
        for (size_t i = 0; i < left; i++) {
            int64_t key = key_of(map, work, last, outside[i]);
            if (key < work->key[outside[i]]) {
                work->key[outside[i]] = key;
                tree->neighbour[outside[i]] = last;
            }
            best = work->key[outside[i]] < work->key[outside[best]] ? i : best;
        }
        last = outside[best];
        outside[best] = outside[left - 1];
        if (!add_edge(map, work, last, tree->neighbour[last]))
            return false;
    }
    tree->neighbour[0] = nearest_to_first(map, work, 0);
    tree->other = nearest_to_first(map, work, tree->neighbour[0]);
    return add_edge(map, work, 0, tree->neighbour[0]) && add_edge(map, work, 0, tree->other);
}

static uint64_t bound_of(const one_tree *tree)
{
    return tree->length > 0 ? (uint64_t)(tree->length + SCALE - 1) / SCALE : 0;
}

/* Raises the tolls of cities with too many edges, in ever smaller steps. Leaves the longest tree in
 * `best` and its tolls in `child`. False if the choices allow no tour. */
static bool ascend(hsmq_worker *worker, const problem *map, workspace *work, node *child)
{
    size_t n = map->cities, steps = child->choices == 0 ? 10 * n : 30;
    work->best.length = -FAR;
    for (size_t step = 0; step < steps && find_tree(map, work); step++) {
        int excess = 0;
        for (size_t city = 0; city < n; city++)
            excess += (work->tree.degree[city] - 2) * (work->tree.degree[city] - 2);
        if (work->tree.length > work->best.length || excess == 0) {
            work->best = work->tree;
            memcpy(child->tolls, work->tolls, n * sizeof *work->tolls);
        }
        if (excess == 0 || bound_of(&work->best) >= hsmq_bound(worker) || hsmq_ending(worker))
            break;
        double gap = (double)((int64_t)hsmq_bound(worker) * SCALE - work->best.length);
        double stride = gap / excess * pow(0.02, (double)step / (double)steps);
        for (size_t city = 0; city < n; city++)
            work->tolls[city] += (int64_t)stride * (work->tree.degree[city] - 2);
    }
    return work->best.length > -FAR;
}

/* The search. */

static choice *choices_of(const problem *map, node *self)
{
    return (choice *)(self->tolls + map->cities);
}

static size_t node_size(const problem *map, size_t choices)
{
    return sizeof(node) + map->cities * sizeof(int64_t) + choices * sizeof(choice);
}

/* A city with two forced edges can have no other. */
static void apply_choices(const problem *map, workspace *work, node *self)
{
    size_t n = map->cities;
    uint16_t *forced = memset(work->cities, 0, sizeof work->cities);
    memset(work->states, FREE, n * n);
    for (const choice *made = choices_of(map, self), *end = made + self->choices; made < end;
         made++) {
        work->states[made->from * n + made->to] = (uint8_t)made->state;
        work->states[made->to * n + made->from] = (uint8_t)made->state;
        forced[made->from] += made->state == FORCED;
        forced[made->to] += made->state == FORCED;
    }
    for (size_t a = 0; a < n; a++)
        for (size_t b = 0; b < n && forced[a] == 2; b++)
            if (work->states[a * n + b] == FREE)
                work->states[a * n + b] = work->states[b * n + a] = BANNED;
}

/* The longest free edge of the tree at a city with too many. False if the tree is a tour. */
static bool choose_edge(const problem *map, const workspace *work, choice *edge)
{
    const one_tree *tree = &work->best;
    int64_t longest = -1;
    for (size_t a = 0; a < map->cities; a++) {
        size_t b = tree->neighbour[a];
        if (a != b && (tree->degree[a] > 2 || tree->degree[b] > 2) &&
            work->states[a * map->cities + b] == FREE && distance(map, a, b) > longest) {
            longest = distance(map, a, b);
            *edge = (choice){(uint16_t)a, (uint16_t)b, FREE};
        }
    }
    if (longest < 0 && tree->degree[tree->other] > 2)
        *edge = (choice){0, tree->other, FREE};
    return longest >= 0 || tree->degree[tree->other] > 2;
}

static void branch(hsmq_worker *worker, const void *task, size_t count, void *user)
{
    (void)count; /* 1, since nodes vary in size */
    const problem *map = user;
    workspace *work = hsmq_worker_state(worker);
    size_t size = hsmq_task_size(worker) + sizeof(choice);
    node *child = malloc(size);
    if (!child) {
        hsmq_fail(worker, "out of memory for a node");
        return;
    }
    memcpy(child, task, hsmq_task_size(worker));
    memcpy(work->tolls, child->tolls, map->cities * sizeof *work->tolls);
    apply_choices(map, work, child);
    if (ascend(worker, map, work, child) && bound_of(&work->best) < hsmq_bound(worker)) {
        follow_tree(worker, map, work);
        if (bound_of(&work->best) > child->priority)
            child->priority = bound_of(&work->best);
        choice *edge = &choices_of(map, child)[child->choices++];
        if (choose_edge(map, work, edge))
            for (edge->state = FORCED; edge->state <= BANNED; edge->state++)
                hsmq_push_movable(worker, child, size);
    }
    free(child);
}

static void seed(hsmq_worker *seeder, const problem *map)
{
    node *root = calloc(1, node_size(map, 0));
    if (!root) {
        hsmq_fail(seeder, "out of memory for a node");
        return;
    }
    follow_tree(seeder, map, hsmq_worker_state(seeder));
    hsmq_push_movable(seeder, root, node_size(map, 0));
    free(root);
}

static bool log_figures(const hsmq_figures *figures, void *user)
{
    double gap = (double)(figures->incumbent - figures->lower_bound);
    if (hsmq_rank(((const problem *)user)->context) == 0)
        printf("incumbent %" PRIu64 ", bound %" PRIu64 ", gap %.3f%%, %" PRIu64
               " nodes run, %" PRIu64 " queued\n",
               figures->incumbent, figures->lower_bound,
               100 * gap / fmax((double)figures->incumbent, 1), figures->tasks,
               figures->queued_tasks);
    return true;
}

static void print_outcome(const hsmq_pool *pool, problem *map)
{
    uint64_t length;
    const uint16_t *tour = hsmq_search_solution(pool, &length, NULL);
    log_figures(hsmq_search_figures(pool), map);
    printf("%s tour of length %" PRIu64 ":",
           hsmq_search_figures(pool)->queued_tasks > 0 ? "paused with a" : "optimal", length);
    for (size_t i = 0; i < map->cities; i++)
        printf(" %d", tour[i] + 1);
    printf("\n");
}

static hsmq_status save(hsmq_pool *pool, void *user, hsmq_error *error)
{
    const char *directory = ((const problem *)user)->checkpoint;
    return directory ? hsmq_search_save(pool, directory, NULL, 0, error) : HSMQ_OK;
}

static hsmq_pool *_Atomic running;
static atomic_bool signalled;

static void on_signal(int number)
{
    (void)number;
    signalled = true;
    hsmq_pool *pool = running;
    if (pool)
        hsmq_search_pause(pool);
}

static hsmq_status search(hsmq_pool *pool, problem *map, hsmq_error *error)
{
    bool leads = hsmq_rank(map->context) == 0;
    void *note = NULL;
    size_t size;
    hsmq_status status = map->checkpoint
                             ? hsmq_search_load(pool, map->checkpoint, NULL, &note, &size, error)
                             : HSMQ_OK;
    if (status != HSMQ_OK)
        return status;
    if (leads && !note)
        seed(hsmq_pool_seeder(pool), map);
    if (leads)
        printf("%s on %d x %d workers\n", note ? "resuming" : "starting", hsmq_ranks(map->context),
               hsmq_threads(map->context));
    free(note);

    running = pool;
    if (signalled)
        hsmq_search_pause(pool);
    status = hsmq_pool_run(pool, error);
    running = NULL;
    if (status == HSMQ_OK)
        status = save(pool, map, error);
    if (status == HSMQ_OK && leads)
        print_outcome(pool, map);
    return status;
}

static hsmq_status solve(problem *map, hsmq_error *error)
{
    uint64_t identity = map->cities;
    for (size_t i = 0; i < map->cities * map->cities; i++)
        identity = (identity ^ (uint64_t)map->distances[i]) * UINT64_C(0x100000001b3);
    hsmq_pool_options options = {.size = sizeof options,
                                 .handler = branch,
                                 .user = map,
                                 .worker_state_size =
                                     sizeof(workspace) + map->cities * map->cities};
    hsmq_search_options long_search = {.size = sizeof long_search,
                                       .identity = identity,
                                       .checkpoint = save,
                                       .figures = log_figures,
                                       .memory_limit = (size_t)hsmq_threads(map->context) << 30,
                                       .ties = HSMQ_TIES_NEWEST_FIRST,
                                       .prune = true};
    hsmq_pool *pool;
    hsmq_status status = hsmq_search_create(map->context, &options, &long_search, &pool, error);
    if (status == HSMQ_OK)
        status = search(pool, map, error);
    hsmq_pool_destroy(pool);
    return status;
}

int main(int argc, char **argv)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    (void)setvbuf(stdout, NULL, _IOLBF, 0);

    problem map = {.checkpoint = argc > 2 ? argv[2] : NULL};
    hsmq_error error;
    hsmq_status status = hsmq_context_create(&map.context, &error);
    if (status == HSMQ_OK && argc != 2 && (argc < 3 || argc % 2 == 0))
        status = hsmq_error_set(&error, HSMQ_ERROR_USAGE,
                                "usage: tsp FILE.tsp [CHECKPOINT_DIRECTORY [SETTING VALUE]...]");
    for (int i = 3; i < argc && status == HSMQ_OK; i += 2)
        status = hsmq_set(map.context, argv[i], argv[i + 1], &error);
    if (status == HSMQ_OK)
        status = hsmq_agree(map.context, read_file(argv[1], &map, &error), &error);
    if (status == HSMQ_OK)
        status = solve(&map, &error);
    if (status != HSMQ_OK && (!map.context || hsmq_rank(map.context) == 0))
        (void)fprintf(stderr, "%s\n", error.message);
    free(map.distances);
    hsmq_context_destroy(map.context);
    return status != HSMQ_OK;
}
