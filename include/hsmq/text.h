/* Numbers and ids as the library reads and writes them, whatever the program's locale. Any thread.
 */
#ifndef HSMQ_TEXT_H
#define HSMQ_TEXT_H

#include <hsmq/array.h>
#include <hsmq/output.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HSMQ_REAL_SIZE 32

/* Writes digits that read back as exactly `value`, and a zero byte. Returns their count. */
HSMQ_API size_t hsmq_format_real(double value, char text[HSMQ_REAL_SIZE]);

/* NAN unless all of `text` is a finite number or a fraction, such as 0.125 or 1/8. */
HSMQ_API double hsmq_parse_real(const char *text);

/* Appends an id to an array of characters, with the quotes and the guard against formulas that
 * hsmq_graph_write_values would give it in `output`. */
HSMQ_API void hsmq_print_id(hsmq_array *line, const char *id, const hsmq_output *output);

#ifdef __cplusplus
}
#endif
#endif
