/* Numbers names. Each has a keeper, the rank that its hash picks, which learns where it first
 * appeared; sorting those places gives the numbers. */
#include "comm/route.h"
#include "io/numbering.h"
#include "io/ranking.h"

static const char what[] = "the vertices' names";

/* Names and their keys, side by side. */
typedef struct roll {
    size_t count;
    const char **names;
    uint64_t *keys;
    int ranks;
} roll;

typedef struct naming {
    hsmq_scan *scan;
    hsmq_route *to_keepers;
    hsmq_dictionary kept;
    uint64_t *entries; /* in `kept`, of each name that arrived */
} naming;

hsmq_status hsmq_code_name(hsmq_parser *parser, hsmq_field field, char separator, uint64_t place,
                           uint32_t *code, hsmq_error *error)
{
    hsmq_name_room room;
    hsmq_span name;
    hsmq_status status = hsmq_field_name(field, separator, &room, &name, error);
    if (status != HSMQ_OK)
        return status;
    *code = hsmq_dictionary_add_name(&parser->dictionary, name.at, hsmq_span_length(name), place);
    return *code == HSMQ_NO_ENTRY ? hsmq_out_of_memory(error, what) : HSMQ_OK;
}

/* The low half of the hash, because the keeper's dictionary uses the high one. */
int hsmq_keeper_of(const char *name, int ranks)
{
    return ranks == 1 ? 0 : (int)((uint32_t)hsmq_hash_name(name, strlen(name)) % (uint32_t)ranks);
}

static int keeper_of(size_t index, const void *user)
{
    const roll *self = user;
    return hsmq_keeper_of(self->names[index], self->ranks);
}

/* Lists what all threads have parsed. */
static bool list_parsed(hsmq_scan *scan, roll *parsed)
{
    size_t count = 0;
    for (unsigned thread = 0; thread < scan->threads; thread++) {
        hsmq_dictionary_freeze(&scan->parsers[thread].dictionary);
        count += scan->parsers[thread].dictionary.count;
    }
    *parsed = (roll){.names = hsmq_alloc(count, sizeof *parsed->names),
                     .keys = hsmq_alloc(count, sizeof *parsed->keys),
                     .ranks = scan->context->ranks};
    if (!parsed->names || !parsed->keys)
        return false;
    for (unsigned thread = 0; thread < scan->threads; thread++) {
        hsmq_dictionary *names = &scan->parsers[thread].dictionary;
        for (size_t entry = 0; entry < names->count; entry++, parsed->count++) {
            parsed->names[parsed->count] = hsmq_dictionary_name(names, entry);
            parsed->keys[parsed->count] = names->keys[entry];
        }
        free(names->name_starts);
        names->name_starts = NULL;
    }
    return true;
}

/* The places at which the names appeared arrive in `entries`. The parsers' names are dropped. */
static hsmq_status send_to_keepers(naming *self, char ***arrived, hsmq_error *error)
{
    hsmq_scan *scan = self->scan;
    roll parsed;
    hsmq_status status =
        hsmq_agree_on_memory(scan->context, list_parsed(scan, &parsed), what, error);
    if (status == HSMQ_OK)
        status = hsmq_route_create(scan->context, parsed.count, keeper_of, &parsed,
                                   &self->to_keepers, error);
    if (status == HSMQ_OK)
        status = hsmq_route_send(self->to_keepers, parsed.keys, sizeof *parsed.keys, &self->entries,
                                 error);
    free(parsed.keys);
    if (status == HSMQ_OK)
        status = hsmq_route_send_texts(self->to_keepers, parsed.names, arrived, error);
    free(parsed.names);
    for (unsigned thread = 0; thread < scan->threads; thread++) {
        free(scan->parsers[thread].dictionary.text);
        scan->parsers[thread].dictionary.text = NULL;
    }
    return status;
}

static bool keep_arrivals(naming *self, char *const *names)
{
    for (size_t i = 0; i < self->to_keepers->arrivals; i++) {
        self->entries[i] =
            hsmq_dictionary_add_name(&self->kept, names[i], strlen(names[i]), self->entries[i]);
        if (self->entries[i] == HSMQ_NO_ENTRY)
            return false;
    }
    hsmq_dictionary_freeze(&self->kept);
    return true;
}

static hsmq_status return_numbers(naming *self, hsmq_error *error)
{
    hsmq_scan *scan = self->scan;
    for (size_t i = 0; i < self->to_keepers->arrivals; i++)
        self->entries[i] = self->kept.keys[self->entries[i]];
    uint64_t *numbers = hsmq_alloc(self->to_keepers->count, sizeof *numbers);
    hsmq_status status = hsmq_agree_on_memory(scan->context, numbers, what, error);
    if (status == HSMQ_OK)
        status = hsmq_route_reply(self->to_keepers, self->entries, sizeof *numbers, numbers, error);
    const uint64_t *next = numbers;
    for (unsigned thread = 0; status == HSMQ_OK && thread < scan->threads; thread++) {
        hsmq_dictionary *names = &scan->parsers[thread].dictionary;
        for (size_t i = 0; i < names->count; i++)
            names->keys[i] = *next++;
    }
    free(numbers);
    if (status == HSMQ_OK)
        hsmq_replace_entries_by_keys(scan);
    return status;
}

/* From the names of this rank's slice and their numbers, in any order. */
static bool fill_slice(const hsmq_context *context, char *const *names, const uint64_t *numbers,
                       hsmq_ids *ids)
{
    hsmq_rows slice = hsmq_rows_slice(context, ids->vertices);
    const char **sorted = hsmq_alloc(slice.count, sizeof *sorted);
    ids->words = hsmq_alloc(slice.count, sizeof *ids->words);
    ids->text_size = 0;
    for (uint32_t i = 0; sorted && ids->words && i < slice.count; i++) {
        sorted[numbers[i] - slice.first] = names[i];
        ids->text_size += ids->words[numbers[i] - slice.first] = strlen(names[i]) + 1;
    }
    char *next = ids->text = sorted && ids->words ? hsmq_alloc(ids->text_size, 1) : NULL;
    for (uint32_t v = 0; next && v < slice.count; v++)
        next = mempcpy(next, sorted[v], ids->words[v]);
    free(sorted);
    return ids->text != NULL;
}

typedef struct dealing {
    const uint64_t *numbers;
    uint64_t vertices;
    int ranks;
} dealing;

static int slice_of(size_t entry, const void *user)
{
    const dealing *self = user;
    return hsmq_slice_owner(self->vertices, self->numbers[entry], self->ranks);
}

static hsmq_status deal_names(hsmq_context *context, hsmq_dictionary *kept, hsmq_ids *ids,
                              hsmq_error *error)
{
    hsmq_route *route = NULL;
    uint64_t *numbers = NULL;
    char **arrived = NULL;
    const char **names = hsmq_alloc(kept->count, sizeof *names);
    hsmq_status status = hsmq_agree_on_memory(context, names, what, error);
    for (size_t entry = 0; status == HSMQ_OK && entry < kept->count; entry++)
        names[entry] = hsmq_dictionary_name(kept, entry);
    if (status == HSMQ_OK)
        status =
            hsmq_route_create(context, kept->count, slice_of,
                              &(dealing){kept->keys, ids->vertices, context->ranks}, &route, error);
    if (status == HSMQ_OK)
        status = hsmq_route_send_texts(route, names, &arrived, error);
    free(names);
    if (status == HSMQ_OK)
        status = hsmq_route_send(route, kept->keys, sizeof *numbers, &numbers, error);
    hsmq_route_destroy(route);
    hsmq_dictionary_free(kept);
    if (status == HSMQ_OK)
        status =
            hsmq_agree_on_memory(context, fill_slice(context, arrived, numbers, ids), what, error);
    free(arrived);
    free(numbers);
    return status == HSMQ_OK ? hsmq_ids_restore(context, ids, error) : status;
}

hsmq_status hsmq_number_names(hsmq_scan *scan, hsmq_ids *ids, hsmq_error *error)
{
    hsmq_context *context = scan->context;
    naming self = {.scan = scan};
    char **arrived = NULL;
    ids->kind = HSMQ_IDS_NAMES;
    hsmq_status status = send_to_keepers(&self, &arrived, error);
    if (status == HSMQ_OK)
        status = hsmq_agree_on_memory(context, keep_arrivals(&self, arrived), what, error);
    free(arrived);
    if (status == HSMQ_OK)
        status =
            hsmq_rank_keys(context, self.kept.keys, self.kept.count, &ids->vertices, NULL, error);
    if (status == HSMQ_OK)
        status = hsmq_check_vertex_count(ids->vertices, error);
    if (status == HSMQ_OK)
        status = return_numbers(&self, error);
    hsmq_route_destroy(self.to_keepers);
    free(self.entries);
    if (status == HSMQ_OK)
        status = deal_names(context, &self.kept, ids, error);
    hsmq_dictionary_free(&self.kept);
    return status;
}
