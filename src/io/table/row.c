#include "io/table/row.h"

#include "base/compiler.h"

#define LONGEST_TUPLE 1024

static const char unclosed_quote[] = "a quote is not closed; close it, or double it inside quotes";

static void skip_padding(hsmq_span *line, char separator)
{
    while (line->at < line->end && hsmq_is_blank(*line->at) &&
           (*line->at != separator || separator == ' '))
        line->at++;
}

static bool ends_field(char c, char separator)
{
    return c == separator || (separator == ' ' && c == '\t');
}

static const char *find_closing_quote(const char *at, const char *end)
{
    while ((at = memchr(at, '"', (size_t)(end - at))) && at + 1 < end && at[1] == '"')
        at += 2;
    return at;
}

static const char *take_quoted(hsmq_span *line, char separator, hsmq_field *field)
{
    const char *quote = find_closing_quote(line->at + 1, line->end);
    if (!quote)
        return unclosed_quote;
    *field = (hsmq_field){{line->at + 1, quote}, true};
    line->at = quote + 1;
    if (separator != ' ')
        skip_padding(line, separator);
    if (line->at < line->end && !ends_field(*line->at, separator))
        return "text follows a closing quote; double the quotes inside a quoted field";
    return NULL;
}

/* The first separator outside brackets, or the end; the start if they are never closed. */
static const char *skip_brackets(hsmq_span line, char separator)
{
    size_t depth = 0;
    const char *at = line.at;
    for (; at < line.end && (depth > 0 || !ends_field(*at, separator)); at++) {
        if (*at == '\t' || *at == '"' || at - line.at > LONGEST_TUPLE)
            return line.at;
        depth += (size_t)(*at == '(') - (*at == ')' && depth > 0);
    }
    return depth == 0 ? at : line.at;
}

static void take_bare(hsmq_span *line, char separator, hsmq_field *field)
{
    const char *end = *line->at == '(' ? skip_brackets(*line, separator) : line->at;
    if (separator != ' ')
        end = memchr(end, separator, (size_t)(line->end - end));
    end = end ? end : line->end;
    while (end < line->end && !ends_field(*end, separator))
        end++;
    *field = (hsmq_field){hsmq_trim((hsmq_span){line->at, end}), false};
    line->at = end;
}

/* Whether what is left of the row is no more fields. */
static bool takes_rest(hsmq_fields *fields)
{
    hsmq_span rest = fields->rest;
    bool blanks = fields->separator == ' ';
    if (fields->count < 2)
        return false;
    if (*rest.at == '{' && hsmq_trim(rest).end[-1] == '}' &&
        (blanks || (fields->count == 2 && (rest.at[1] == '\'' || rest.at[1] == '}'))))
        fields->attributes = hsmq_trim(rest);
    return fields->attributes.at || (blanks && *rest.at == '#');
}

HSMQ_INLINE bool next_field(hsmq_fields *fields, hsmq_field *field)
{
    hsmq_span *rest = &fields->rest;
    if (!rest->at)
        return false;
    skip_padding(rest, fields->separator);
    if (rest->at == rest->end ? fields->separator == ' ' : takes_rest(fields))
        return false;
    if (rest->at == rest->end)
        *field = (hsmq_field){*rest, false};
    else if (*rest->at == '"')
        fields->fault = take_quoted(rest, fields->separator, field);
    else
        take_bare(rest, fields->separator, field);
    rest->at = fields->fault || rest->at == rest->end ? NULL : rest->at + 1;
    fields->count += !fields->fault;
    return !fields->fault;
}

bool hsmq_next_field(hsmq_fields *fields, hsmq_field *field)
{
    return next_field(fields, field);
}

void hsmq_split_row(hsmq_span line, char separator, hsmq_row *row)
{
    hsmq_fields fields = hsmq_fields_of(line, separator);
    row->line = line;
    row->count = 0;
    for (hsmq_field field; !fields.fault && next_field(&fields, &field);) {
        bool empty = field.text.at == field.text.end;
        if (fields.count <= HSMQ_MAX_COLUMNS) {
            row->fields[fields.count - 1] = field;
            row->count = empty ? row->count : fields.count;
        } else if (!empty) {
            fields.fault = "the row has more than 256 columns, which is the limit for a list of "
                           "arcs; --format matrix and --format adjlist read longer ones";
        }
    }
    row->fault = fields.fault;
    row->attributes = fields.attributes;
}

bool hsmq_ends_in_quotes(hsmq_span line, char separator, bool starts_in_quotes)
{
    const char *last = memrchr(line.at, '"', hsmq_span_length(line));
    if (!last)
        return starts_in_quotes;
    /* After an ordinary character a quote closes a field, or is part of a bare one. */
    if (last > line.at && last[-1] != '"' && last[-1] != separator && !hsmq_is_blank(last[-1]))
        return false;
    hsmq_fields fields = hsmq_fields_of(line, separator);
    if (starts_in_quotes) {
        const char *quote = find_closing_quote(line.at, line.end);
        if (!quote)
            return true;
        fields.rest.at = quote + 1;
        fields.count = 2;
    } else if (hsmq_starts_with_any(hsmq_trim(line), HSMQ_COMMENT_MARKS)) {
        return false;
    }
    for (hsmq_field field; hsmq_next_field(&fields, &field);)
        continue;
    return fields.fault == unclosed_quote;
}

bool hsmq_next_record(hsmq_lines *lines, char separator, hsmq_span *record)
{
    if (!hsmq_next_line(lines, record))
        return false;
    hsmq_span line = *record;
    for (bool open = false;
         (open = hsmq_ends_in_quotes(line, separator, open)) && hsmq_next_line(lines, &line);)
        record->end = line.end;
    return true;
}

size_t hsmq_whole_records(hsmq_span text, char separator, size_t enough)
{
    hsmq_lines lines = {.next = text.at, .end = text.end};
    size_t size = 0;
    bool open = false;
    for (hsmq_span line;
         size < enough && hsmq_next_line(&lines, &line) && lines.next[-1] == '\n';) {
        open = hsmq_ends_in_quotes(line, separator, open);
        size = open ? size : (size_t)(lines.next - text.at);
    }
    return size;
}

bool hsmq_is_missing(hsmq_span text)
{
    static const char *const marks[] = {"NA", "NaN", "nan", "NULL", "None", "<NA>", "\\N"};
    for (size_t i = 0; hsmq_span_length(text) <= 4 && i < HSMQ_COUNT_OF(marks); i++)
        if (hsmq_same_text(text, hsmq_span_of(marks[i])))
            return true;
    return false;
}

bool hsmq_is_formula(hsmq_span name)
{
    while (name.at < name.end && *name.at == '\'')
        name.at++;
    return name.at < name.end && *name.at && strchr("=+-@\t", *name.at);
}

static bool has_control_character(const char *text, size_t length)
{
    unsigned char found = 0;
    for (size_t i = 0; i < length; i++)
        found |= ((unsigned char)text[i] < ' ') & (text[i] != '\t');
    return found;
}

static hsmq_span undouble_quotes(hsmq_span name, hsmq_name_room *room)
{
    size_t length = 0;
    for (; name.at < name.end && length < sizeof room->text; name.at += *name.at == '"' ? 2 : 1)
        room->text[length++] = *name.at;
    return (hsmq_span){room->text, room->text + length};
}

hsmq_status hsmq_field_name(hsmq_field field, char separator, hsmq_name_room *room, hsmq_span *name,
                            hsmq_error *error)
{
    *name = field.text;
    if (name->at == name->end)
        return HSMQ_BAD_INPUT(error, "a vertex's name is empty");
    if (separator != ' ' && *name->at == '\'' && hsmq_is_formula(*name))
        name->at++;
    size_t length = hsmq_span_length(*name);
    if (has_control_character(name->at, length))
        return HSMQ_BAD_INPUT(error, "the name '%s' has a line break or another control character",
                              hsmq_excerpt_of(*name).text);
    if (field.quoted && memchr(name->at, '"', length))
        *name = undouble_quotes(*name, room);
    if (hsmq_span_length(*name) > HSMQ_MAX_NAME)
        return HSMQ_BAD_INPUT(error, "the name '%s' is longer than the limit of %d bytes",
                              hsmq_excerpt_of(*name).text, HSMQ_MAX_NAME);
    return HSMQ_OK;
}

bool hsmq_parse_floating_id(hsmq_span text, uint64_t *id)
{
    size_t length = hsmq_span_length(text);
    hsmq_value value;
    if (length < 3 || !hsmq_is_digit(*text.at) || !hsmq_is_digit(text.end[-1]) ||
        !(memchr(text.at, '.', length) || memchr(text.at, '+', length)) ||
        hsmq_parse_value(text, '.', &value) || value.is_real)
        return false;
    *id = (uint64_t)value.integer;
    return true;
}
