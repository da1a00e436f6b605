#include "fields.h"

#include <string.h>

static bool is_named_csv(const char *path)
{
    for (const char *dot = path; (dot = strchr(dot, '.')); dot++)
        if (strcasecmp(dot, ".csv") == 0 || strcasecmp(dot, ".csv.gz") == 0)
            return true;
    return false;
}

static bool is_formula(const char *id)
{
    return strspn(id + strspn(id, "'"), "=+-@\t") > 0;
}

void fields_append_id(text *line, const char *id, const char *path)
{
    bool for_spreadsheet = is_named_csv(path);
    const char *quote = strpbrk(id, for_spreadsheet ? "\"\r\n\t,;" : "\"\r\n\t") ? "\"" : "";
    text_printf(line, "%s%s", quote, for_spreadsheet && is_formula(id) ? "'" : "");
    for (; *id; id++) {
        if (*id == '"')
            text_append(line, id, 1);
        text_append(line, id, 1);
    }
    text_printf(line, "%s", quote);
}
