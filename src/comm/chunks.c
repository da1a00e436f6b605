#include "comm/chunks.h"

#include "base/compiler.h"

enum {
    STRIPE = 2 << 20, /* a huge page */
    SMALL_PAGE = 4096
};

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

/* Returns false if the team cannot be had, as by a loop inside another. */
static bool run_team(hsmq_context *context, hsmq_team_job *job, void *argument)
{
    if (context->threads <= 1 || atomic_exchange(&context->team_taken, true))
        return false;
    bool started =
        context->team || hsmq_team_create(&context->placement, (unsigned)context->threads,
                                          &context->team, NULL) == HSMQ_OK;
    if (started)
        hsmq_team_run(context->team, job, argument);
    atomic_store(&context->team_taken, false);
    return started;
}

void hsmq_for_chunks(hsmq_context *context, uint64_t count, uint64_t grain, hsmq_chunk_body *body,
                     void *argument)
{
    loop self = {.count = count, .grain = grain, .body = body, .argument = argument};
    if (count <= grain || !run_team(context, take_chunks, &self))
        take_chunks(&self, 0);
}

typedef struct stripes {
    volatile char *memory;
    size_t size, members;
} stripes;

/* Members sit on the nodes in order, so stripe i goes to the member i times the golden ratio round,
 * which sends even a few stripes to all nodes. */
static void touch_stripes(void *argument, unsigned member)
{
    const stripes *self = argument;
    for (size_t start = 0; start < self->size; start += STRIPE) {
        uint32_t turn = (uint32_t)(start / STRIPE) * UINT32_C(0x9e3779b9);
        if ((uint64_t)turn * self->members >> 32 == member)
            for (size_t at = start; at < HSMQ_MIN_OF(start + STRIPE, self->size); at += SMALL_PAGE)
                self->memory[at] = 0;
    }
}

void hsmq_spread_pages(hsmq_context *context, void *memory, size_t size)
{
    if (context->spans_nodes && size > STRIPE)
        (void)run_team(context, touch_stripes, &(stripes){memory, size, (size_t)context->threads});
}
