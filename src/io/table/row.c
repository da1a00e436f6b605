#include "io/table/row.h"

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

static const char *take_quoted(hsmq_span *line, char separator, hsmq_field *field)
{
    const char *quote = line->at + 1;
    while ((quote = memchr(quote, '"', (size_t)(line->end - quote))) && quote + 1 < line->end &&
           quote[1] == '"')
        quote += 2;
    if (!quote)
        return "a quote is not closed on its line; a field cannot span lines";
    *field = (hsmq_field){{line->at + 1, quote}, true};
    line->at = quote + 1;
    if (separator != ' ')
        skip_padding(line, separator);
    if (line->at < line->end && !ends_field(*line->at, separator))
        return "text follows a closing quote; double the quotes inside a quoted field";
    return NULL;
}

static void take_bare(hsmq_span *line, char separator, hsmq_field *field)
{
    const char *end =
        separator == ' ' ? line->at : memchr(line->at, separator, hsmq_span_length(*line));
    end = end ? end : line->end;
    while (end < line->end && !ends_field(*end, separator))
        end++;
    *field = (hsmq_field){hsmq_trim((hsmq_span){line->at, end}), false};
    line->at = end;
}

/* Whether what is left of the row from `column` on is no more fields. */
static bool takes_rest(hsmq_span rest, size_t column, char separator, hsmq_row *row)
{
    if (column < 2)
        return false;
    if (*rest.at == '{' && hsmq_trim(rest).end[-1] == '}' &&
        (separator == ' ' || (column == 2 && (rest.at[1] == '\'' || rest.at[1] == '}'))))
        row->attributes = hsmq_trim(rest);
    return row->attributes.at || (separator == ' ' && *rest.at == '#');
}

void hsmq_split_row(hsmq_span line, char separator, hsmq_row *row)
{
    row->line = line;
    row->count = 0;
    row->fault = NULL;
    row->attributes = (hsmq_span){NULL, NULL};
    for (size_t column = 0;; column++, line.at++) {
        skip_padding(&line, separator);
        if (line.at == line.end || takes_rest(line, column, separator, row))
            return;
        hsmq_field field;
        if (*line.at == '"')
            row->fault = take_quoted(&line, separator, &field);
        else
            take_bare(&line, separator, &field);
        if (row->fault)
            return;
        bool empty = field.text.at == field.text.end;
        if (column >= HSMQ_MAX_COLUMNS && !empty) {
            row->fault = "the row has more than 256 columns, which is the limit";
            return;
        }
        if (column < HSMQ_MAX_COLUMNS)
            row->fields[column] = field;
        row->count = empty ? row->count : column + 1;
        if (line.at == line.end)
            return;
    }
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
        return HSMQ_BAD_INPUT(error, "the name '%s' has a control character",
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
