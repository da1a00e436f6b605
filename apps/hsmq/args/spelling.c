#include "spelling.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum {
    LONGEST_WORD = 32
};

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same(char typed, char meant)
{
    return tolower((unsigned char)typed) == meant || (typed == '_' && meant == '-');
}

/* How many letters must be added, dropped, changed or swapped with a neighbour. */
static size_t edit_distance(const char *typed, const char *meant)
{
    size_t rows = strnlen(typed, LONGEST_WORD);
    size_t columns = strnlen(meant, LONGEST_WORD);
    size_t edits[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0)
                best = least(least(edits[i - 1][j], edits[i][j - 1]) + 1,
                             edits[i - 1][j - 1] + !same(typed[i - 1], meant[j - 1]));
            if (i > 1 && j > 1 && same(typed[i - 1], meant[j - 2]) &&
                same(typed[i - 2], meant[j - 1]))
                best = least(best, edits[i - 2][j - 2] + 1);
            edits[i][j] = best;
        }
    }
    return edits[rows][columns];
}

void spelling_consider(spelling *guess, const char *candidate)
{
    size_t length = strlen(guess->typed);
    size_t distance = edit_distance(guess->typed, candidate);
    bool close = distance <= (length + 1) / 3;
    bool overlaps =
        length >= 3 && (strstr(candidate, guess->typed) || strstr(guess->typed, candidate));
    if ((close || overlaps) && (!guess->best || distance < guess->distance)) {
        guess->best = candidate;
        guess->distance = distance;
    }
}
