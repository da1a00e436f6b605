/* Files that all ranks write together, and that appear whole or not at all. Only rank 0 needs to
 * see the path; other ranks that can reach the file write their own parts of it. */
#ifndef HSMQ_OUTPUT_H
#define HSMQ_OUTPUT_H

#include <hsmq/context.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hsmq_output hsmq_output;

/* Collective. Fails at once, with HSMQ_ERROR_INPUT, if `path` cannot be written, so call it before
 * the long work. A file that is there stays as it is until the commit. Standard output, for "-",
 * pipes and devices are written directly. A name that ends in .gz is compressed. */
HSMQ_API hsmq_status hsmq_output_open(hsmq_context *context, const char *path, hsmq_output **output,
                                      hsmq_error *error);

/* Collective. The same for a file that outlives a failed run. It grows under the name
 * `path`.partial, of which the first `keep` bytes are kept, and closing does not discard it. Also
 * fails with HSMQ_ERROR_INPUT if fewer bytes are there. */
HSMQ_API hsmq_status hsmq_output_resume(hsmq_context *context, const char *path, uint64_t keep,
                                        hsmq_output **output, hsmq_error *error);

/* Collective. Appends every rank's bytes, which may be none, in order of rank. Once the disk has
 * failed, so does each later call. After the commit, they fail with HSMQ_ERROR_USAGE. */
HSMQ_API hsmq_status hsmq_output_write(hsmq_output *output, const void *data, size_t size,
                                       hsmq_error *error);

/* Collective. Hands all that was written to the system. `*size` is then what to `keep` in order to
 * resume from here, or UINT64_MAX for an output that is written directly. */
HSMQ_API hsmq_status hsmq_output_flush(hsmq_output *output, uint64_t *size, hsmq_error *error);

/* Collective. Puts the file in its place, unless a write failed. Nothing more can be written. */
HSMQ_API hsmq_status hsmq_output_commit(hsmq_output *output, hsmq_error *error);

/* Releases the output, and discards what was not committed. Each rank calls it, in its own time,
 * also after a commit. Accepts NULL. */
HSMQ_API void hsmq_output_close(hsmq_output *output);

#ifdef __cplusplus
}
#endif
#endif
