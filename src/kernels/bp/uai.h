/* Graphical models and evidence in the text formats of the UAI inference competitions. */
#ifndef HSMQ_KERNELS_UAI_H
#define HSMQ_KERNELS_UAI_H

#include "model.h"

/* Both parse `size` bytes, which need no terminator; `name` stands for them in messages. After a
 * failure too, the model is to be released. */
hsmq_status hsmq_uai_parse_model(const char *text, size_t size, const char *name, hsmq_model *model,
                                 hsmq_error *error);
hsmq_status hsmq_uai_parse_evidence(const char *text, size_t size, const char *name,
                                    hsmq_model *model, hsmq_error *error);

#endif
