#include "runtime/settings.h"

#include <hsmq/text.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum value_kind {
    INTEGER,
    REAL,  /* also as a fraction */
    CHOICE /* among the words of `value_name`, or the schedulers; stored as an index */
} value_kind;

typedef struct row {
    hsmq_setting setting;
    value_kind kind;
    size_t offset;
    double least, most;
} row;

#define AT(member) offsetof(hsmq_settings, member)
#define MOST_TASKS (1 << 20)

/* clang-format off */
static const row rows[] = {
    {{"threads", "N", "workers per rank (default: the cores that the rank may use)"},
     INTEGER, AT(threads), 1, 4096},
    {{"scheduler", "NAME", "smq (default), smq-heap, smq-skiplist, mq, reld, spraylist, obim, pmod"},
     CHOICE, AT(scheduler), 0, 0},
    {{"steal-prob", "P", "chance that a worker compares its top with a victim's, as 0.125 or 1/8"},
     REAL, AT(sched.steal_prob), 0, 1},
    {{"steal-size", "N", "tasks in a stealing buffer"},
     INTEGER, AT(sched.steal_size), 1, MOST_TASKS},
    {{"numa-k", "K", "workers on other NUMA nodes are chosen 1/K as often (default: 8)"},
     REAL, AT(sched.numa_k), 1, 1e9},
    {{"batch", "N", "most tasks per call of the handler"},
     INTEGER, AT(sched.batch), 1, MOST_TASKS},
    {{"queues-per-thread", "C", "mq: queues per worker"},
     INTEGER, AT(sched.queues_per_thread), 1, 1024},
    {{"insert-batch", "N", "mq: tasks inserted together"},
     INTEGER, AT(sched.insert_batch), 1, MOST_TASKS},
    {{"delete-batch", "N", "mq: tasks deleted together"},
     INTEGER, AT(sched.delete_batch), 1, MOST_TASKS},
    {{"insert-switch", "P", "mq: chance of choosing another queue to insert into"},
     REAL, AT(sched.insert_switch), 0, 1},
    {{"delete-switch", "P", "mq: chance of choosing another queue to delete from"},
     REAL, AT(sched.delete_switch), 0, 1},
    {{"delta", "N", "obim, pmod: log2 of the range of priorities in a bag"},
     INTEGER, AT(sched.delta), 0, 63},
    {{"chunk-size", "N", "obim, pmod: tasks in a chunk"},
     INTEGER, AT(sched.chunk_size), 1, MOST_TASKS},
    {{"transport", "auto|rma", "rma uses RMA calls even between ranks of one host"},
     CHOICE, AT(exchange.force_rma), 0, 0},
    {{"remote-prob", "P", "chance that a worker compares tops with another rank"},
     REAL, AT(exchange.remote_prob), 0, 1},
    {{"remote-batch", "N", "tasks in a full batch between ranks"},
     INTEGER, AT(exchange.remote_batch), 1, MOST_TASKS},
    {{"remote-age", "N", "microseconds after which a batch is sent anyway"},
     INTEGER, AT(exchange.remote_age), 0, 1e9},
    {{"ring-size", "N", "tasks in the ring from one rank to another"},
     INTEGER, AT(exchange.ring_size), 1, 16 * MOST_TASKS},
    {{"host-k", "K", "ranks on other hosts are chosen 1/K as often"},
     REAL, AT(exchange.host_k), 1, 1e9},
    {{"route", "direct|two-step", "how batches reach their rank (default: by the number of ranks)"},
     CHOICE, AT(exchange.route), 0, 0},
    {{"pin", "no|yes", "pin each worker to a core of its rank (default: yes)"},
     CHOICE, AT(pin), 0, 0},
    {{"watchdog", "SECONDS", "warn after so long without progress; 0 never does (default: 300)"},
     REAL, AT(watchdog), 0, 1e9},
};
/* clang-format on */

const hsmq_setting *hsmq_setting_at(size_t index)
{
    return index < HSMQ_COUNT_OF(rows) ? &rows[index].setting : NULL;
}

static bool lists(const char *words, const char *name)
{
    for (const char *at = words; (at = strstr(at, name)); at++)
        if ((at == words || at[-1] == ' ') && (at[strlen(name)] == ' ' || !at[strlen(name)]))
            return true;
    return false;
}

bool hsmq_setting_heeded(const char *name, const char *scheduler)
{
    bool is_knob = false;
    const hsmq_scheduler *each;
    for (size_t i = 0; *name && (each = hsmq_scheduler_at(i)); i++) {
        if (!lists(each->knobs, name))
            continue;
        if (scheduler ? strcmp(each->name, scheduler) == 0 : i == 0)
            return true;
        is_knob = true;
    }
    return !is_knob;
}

/* The words to choose from, between bars. */
static void list_choices(const row *entry, char *list, size_t size)
{
    if (entry->offset != AT(scheduler)) {
        (void)snprintf(list, size, "%s", entry->setting.value_name);
        return;
    }
    size_t used = 0;
    for (size_t i = 0; hsmq_scheduler_at(i) && used < size; i++)
        used += (size_t)snprintf(list + used, size - used, "%s%s", i ? "|" : "",
                                 hsmq_scheduler_at(i)->name);
}

static hsmq_status parse_choice(const row *entry, const char *text, double *value,
                                hsmq_error *error)
{
    char list[256] = "";
    list_choices(entry, list, sizeof list);
    const char *word = list;
    for (int index = 0; *word; index++) {
        size_t length = strcspn(word, "|");
        if (length == strlen(text) && memcmp(word, text, length) == 0) {
            *value = index;
            return HSMQ_OK;
        }
        word += length + (word[length] == '|');
    }
    return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s cannot be '%s'; choose from %s",
                          entry->setting.name, text, list);
}

static hsmq_status parse_number(const row *entry, const char *text, double *value,
                                hsmq_error *error)
{
    *value = hsmq_parse_real(text);
    bool whole = entry->kind == INTEGER;
    if (*value >= entry->least && *value <= entry->most && (!whole || *value == floor(*value)))
        return HSMQ_OK;
    return hsmq_error_set(error, HSMQ_ERROR_USAGE, "%s cannot be '%s'; give a %s from %.0f to %.0f",
                          entry->setting.name, text, whole ? "whole number" : "number or fraction",
                          entry->least, entry->most);
}

hsmq_status hsmq_settings_change(hsmq_settings *settings, const char *name, const char *value,
                                 hsmq_error *error)
{
    const row *entry = NULL;
    for (size_t i = 0; name && i < HSMQ_COUNT_OF(rows); i++)
        if (strcmp(rows[i].setting.name, name) == 0)
            entry = &rows[i];
    if (!entry)
        return hsmq_error_set(error, HSMQ_ERROR_USAGE,
                              "there is no setting '%s'; hsmq_setting_at lists them",
                              name ? name : "");

    double number = -1;
    if (value) {
        hsmq_status status = entry->kind == CHOICE ? parse_choice(entry, value, &number, error)
                                                   : parse_number(entry, value, &number, error);
        if (status != HSMQ_OK)
            return status;
    }
    void *member = (char *)settings + entry->offset;
    if (entry->kind == REAL)
        *(double *)member = number;
    else
        *(int64_t *)member = (int64_t)number;
    return HSMQ_OK;
}
