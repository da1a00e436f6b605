#include "sched/baselines/baselines.h"
#include "sched/scheduler.h"

#define SMQ_KNOBS "steal-prob steal-size numa-k"
#define MQ_KNOBS "numa-k queues-per-thread insert-batch delete-batch insert-switch delete-switch"
#define OBIM_KNOBS "delta chunk-size"

static const hsmq_scheduler schedulers[] = {
    {"smq", &hsmq_smq_ops, SMQ_KNOBS},
    {"smq-heap", &hsmq_smq_heap_ops, SMQ_KNOBS},
    {"smq-skiplist", &hsmq_smq_skiplist_ops, SMQ_KNOBS},
    {"mq", &hsmq_mq_ops, MQ_KNOBS},
    {"reld", &hsmq_reld_ops, MQ_KNOBS},
    {"spraylist", &hsmq_spraylist_ops, ""},
    {"obim", &hsmq_obim_ops, OBIM_KNOBS},
    {"pmod", &hsmq_pmod_ops, OBIM_KNOBS},
};

const hsmq_scheduler *hsmq_scheduler_at(size_t index)
{
    return index < HSMQ_COUNT_OF(schedulers) ? &schedulers[index] : NULL;
}
