#include "comm/chunks.h"

#include "base/compiler.h"

typedef struct loop {
    atomic_uint_fast64_t next;
    uint64_t count, grain;
    hsmq_chunk_body *body;
    void *argument;
} loop;

static void take_chunks(void *argument, unsigned member)
{
    (void)member;
    loop *self = argument;
    for (;;) {
        uint64_t begin = atomic_fetch_add_explicit(&self->next, self->grain, memory_order_relaxed);
        if (begin >= self->count)
            return;
        self->body(self->argument, begin, HSMQ_MIN_OF(begin + self->grain, self->count));
    }
}

void hsmq_for_chunks(hsmq_context *context, uint64_t count, uint64_t grain, hsmq_chunk_body *body,
                     void *argument)
{
    loop self = {.count = count, .grain = grain, .body = body, .argument = argument};
    /* A loop inside another finds the team taken. */
    if (count <= grain || context->threads <= 1 || atomic_exchange(&context->team_taken, true)) {
        take_chunks(&self, 0);
        return;
    }
    if (context->team || hsmq_team_create(&context->placement, (unsigned)context->threads,
                                          &context->team, NULL) == HSMQ_OK)
        hsmq_team_run(context->team, take_chunks, &self);
    else
        take_chunks(&self, 0);
    atomic_store(&context->team_taken, false);
}
