#include "io/table/titles.h"

#include "base/compiler.h"

#define NODE_STEMS "id node nodeid vertex vertexid"
#define NEVER_STEMS "time date day year valid lat lon lng coord port"
#define INDEX_TITLES "id index unnamed0 key eid fid gid edgeid linkid objectid osmid"

/* How sure two titles make us that they are the ends. */
typedef enum certainty {
    NO_PAIR,
    POSSIBLE, /* from_city and to_city */
    LIKELY,   /* u and v, from_node and to_node */
    SURE      /* source and target */
} certainty;

/* Two titles are a pair if they are the same stem, before or after these words. */
static const struct {
    const char *tail, *heads;
    certainty alone, with_any_stem; /* with a stem such as `node`, each is LIKELY */
} pairs[] = {
    {"source", "target", SURE, POSSIBLE},  {"source", "destination dest", LIKELY, POSSIBLE},
    {"src", "dst dest", LIKELY, POSSIBLE}, {"from", "to", LIKELY, POSSIBLE},
    {"u", "v", LIKELY, NO_PAIR},           {"origin", "destination dest", LIKELY, POSSIBLE},
    {"tail", "head", LIKELY, POSSIBLE},    {"subject", "object", LIKELY, NO_PAIR},
    {"start", "end", POSSIBLE, POSSIBLE},  {"1", "2", NO_PAIR, NO_PAIR},
    {"a", "b", NO_PAIR, NO_PAIR},
};

static bool is_letter(char c)
{
    return (unsigned)((c | 0x20) - 'a') < 26;
}

hsmq_bare_title hsmq_bare_title_of(hsmq_span title)
{
    hsmq_bare_title bare = {{0}};
    size_t length = 0;
    for (const char *at = title.at; at < title.end && length + 1 < sizeof bare.text; at++)
        if (hsmq_is_digit(*at) || (*at & 0x80) || is_letter(*at))
            bare.text[length++] = (char)(is_letter(*at) ? *at | 0x20 : *at);
    return bare;
}

bool hsmq_is_called(hsmq_span title, const char *words)
{
    hsmq_bare_title bare = hsmq_bare_title_of(title);
    return hsmq_span_is(hsmq_span_of(bare.text), words);
}

bool hsmq_title_mentions(hsmq_span title, const char *words)
{
    hsmq_bare_title bare = hsmq_bare_title_of(title);
    hsmq_span list = hsmq_span_of(words);
    for (hsmq_span word; hsmq_next_word(&list, &word);)
        if (memmem(bare.text, strlen(bare.text), word.at, hsmq_span_length(word)))
            return true;
    return false;
}

bool hsmq_is_id_title(hsmq_span title)
{
    if (hsmq_span_length(title) > 2 && strncasecmp(title.end - 2, "id", 2) == 0 &&
        (!is_letter(title.end[-3]) || (title.end[-2] == 'I' && title.end[-3] >= 'a')))
        return true;
    return title.at == title.end || hsmq_is_called(title, INDEX_TITLES);
}

size_t hsmq_find_column(const hsmq_row *header, const char *words, size_t from)
{
    for (size_t column = from; column < header->count; column++)
        if (hsmq_is_called(header->fields[column].text, words))
            return column;
    return HSMQ_NO_COLUMN;
}

size_t hsmq_find_named_column(const hsmq_row *header, size_t columns, hsmq_span name)
{
    size_t length = hsmq_span_length(name);
    for (size_t column = 0; length > 0 && column < header->count; column++)
        if (hsmq_span_length(header->fields[column].text) == length &&
            strncasecmp(header->fields[column].text.at, name.at, length) == 0)
            return column;
    uint64_t position;
    return hsmq_parse_natural(name, &position) && position - 1 < columns ? position - 1
                                                                         : HSMQ_NO_COLUMN;
}

bool hsmq_find_named_ends(const hsmq_row *header, size_t columns, const char *option,
                          size_t ends[2])
{
    hsmq_row names;
    hsmq_split_row(hsmq_span_of(option), ',', &names);
    for (size_t end = 0; end < 2; end++)
        ends[end] = hsmq_find_named_column(header, columns, hsmq_row_text(&names, end));
    return names.count == 2 && ends[0] != HSMQ_NO_COLUMN && ends[1] != HSMQ_NO_COLUMN &&
           ends[0] != ends[1];
}

/* Takes `word` off the start or the end of a bare title. */
static bool strip(const hsmq_bare_title *title, hsmq_span word, bool at_start, hsmq_span *stem)
{
    *stem = hsmq_span_of(title->text);
    size_t length = hsmq_span_length(word);
    if (hsmq_span_length(*stem) < length ||
        memcmp(at_start ? stem->at : stem->end - length, word.at, length) != 0)
        return false;
    *stem = at_start ? (hsmq_span){stem->at + length, stem->end}
                     : (hsmq_span){stem->at, stem->end - length};
    return true;
}

/* The column whose title is `stem` after or before one of `words`. */
static size_t find_with_stem(const hsmq_row *header, hsmq_span stem, const char *words,
                             bool at_start)
{
    for (size_t column = 0; column < header->count; column++) {
        hsmq_bare_title title = hsmq_bare_title_of(header->fields[column].text);
        hsmq_span word;
        if (strip(&title, stem, !at_start, &word) && hsmq_span_is(word, words))
            return column;
    }
    return HSMQ_NO_COLUMN;
}

/* Times and places come in pairs too, and vertices may be called source_1 or source_a. */
static bool could_name_vertices(hsmq_span stem)
{
    return hsmq_span_length(stem) > 1 && !hsmq_title_mentions(stem, "0 1 2 3 4 5 6 7 8 9") &&
           (!hsmq_title_mentions(stem, NEVER_STEMS) || hsmq_title_mentions(stem, "airport"));
}

static certainty find_partner(const hsmq_row *header, size_t tail, size_t *head)
{
    hsmq_bare_title title = hsmq_bare_title_of(header->fields[tail].text);
    for (size_t i = 0; i < 2 * HSMQ_COUNT_OF(pairs); i++) {
        bool at_start = i % 2 == 0;
        hsmq_span stem;
        if (!strip(&title, hsmq_span_of(pairs[i / 2].tail), at_start, &stem))
            continue;
        certainty level = stem.at == stem.end              ? pairs[i / 2].alone
                          : hsmq_span_is(stem, NODE_STEMS) ? LIKELY
                          : could_name_vertices(stem)      ? pairs[i / 2].with_any_stem
                                                           : NO_PAIR;
        *head = find_with_stem(header, stem, pairs[i / 2].heads, at_start);
        if (level != NO_PAIR && *head != HSMQ_NO_COLUMN)
            return level;
    }
    return NO_PAIR;
}

static size_t find_end(const hsmq_row *header, const char *words)
{
    size_t column = hsmq_find_column(header, words, 0);
    hsmq_span stems = hsmq_span_of(NODE_STEMS);
    for (hsmq_span stem; column == HSMQ_NO_COLUMN && hsmq_next_word(&stems, &stem);)
        column = find_with_stem(header, stem, words, true);
    return column;
}

/* Titles that do not match, such as `source` and `to_node`. */
static bool find_odd_pair(const hsmq_row *header, size_t ends[2])
{
    ends[0] = ends[1] = HSMQ_NO_COLUMN;
    for (size_t i = 0; i < HSMQ_COUNT_OF(pairs) && pairs[i].alone != NO_PAIR; i++) {
        if (ends[0] == HSMQ_NO_COLUMN)
            ends[0] = find_end(header, pairs[i].tail);
        if (ends[1] == HSMQ_NO_COLUMN)
            ends[1] = find_end(header, pairs[i].heads);
    }
    return ends[0] != HSMQ_NO_COLUMN && ends[1] != HSMQ_NO_COLUMN;
}

/* The surest pair wins, and of equals the first. It is in doubt unless it is surer than all the
 * others and comes before them. */
bool hsmq_find_ends(const hsmq_row *header, hsmq_titled_ends *found)
{
    size_t *ends = found->ends, *rivals = found->rivals;
    ends[0] = ends[1] = rivals[0] = rivals[1] = HSMQ_NO_COLUMN;
    certainty best = NO_PAIR;
    for (size_t tail = 0, head; tail < header->count; tail++) {
        certainty level = find_partner(header, tail, &head);
        if (level > best) {
            memcpy(rivals, ends, sizeof found->ends);
            memcpy(ends, (size_t[]){tail, head}, sizeof found->ends);
            best = level;
        } else if (level == best && level != NO_PAIR && rivals[0] == HSMQ_NO_COLUMN) {
            memcpy(rivals, (size_t[]){tail, head}, sizeof found->rivals);
        }
    }
    if (best == NO_PAIR && !find_odd_pair(header, ends))
        return false;
    size_t earlier[2];
    if (best != SURE && rivals[0] == HSMQ_NO_COLUMN &&
        hsmq_guess_ends(header, HSMQ_MIN_OF(ends[0], ends[1]), earlier))
        memcpy(rivals, earlier, sizeof earlier);
    return true;
}

bool hsmq_guess_ends(const hsmq_row *header, size_t limit, size_t ends[2])
{
    size_t found = 0;
    for (size_t column = 0; column < limit && found < 2; column++) {
        hsmq_span title = header->fields[column].text;
        if (title.at < title.end &&
            !hsmq_is_called(title, INDEX_TITLES " weight " HSMQ_OTHER_WEIGHT_TITLES))
            ends[found++] = column;
    }
    return found == 2;
}

size_t hsmq_find_way_back(const hsmq_row *header, size_t column)
{
    hsmq_bare_title title = hsmq_bare_title_of(hsmq_row_text(header, column));
    hsmq_span stem = hsmq_span_of(title.text);
    if (stem.at == stem.end)
        return HSMQ_NO_COLUMN;
    const char *before = hsmq_span_is(stem, "cost") ? "reverse rev r" : "reverse rev";
    size_t back = find_with_stem(header, stem, before, true);
    return back != HSMQ_NO_COLUMN ? back : find_with_stem(header, stem, "reverse rev", false);
}
