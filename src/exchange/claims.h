/* Movable tasks. A rank claims some from a peer by a record that names its own top. If the peer has
 * better ones, it deals out every other one of its best and sends those like any tasks. So no two
 * ranks ever contend for a word, and a lost race cannot lose a task.
 *
 * The claim of a rank without tasks stands until it is met. As a run starts, every rank has such a
 * claim on each of its peers, without having sent it. tests/model/claim.pml is this protocol. */
#ifndef HSMQ_EXCHANGE_CLAIMS_H
#define HSMQ_EXCHANGE_CLAIMS_H

#include "exchange/network.h"
#include "sched/victims.h"

/* Our own claims, for the worker that has the turn. */
typedef struct hsmq_claims {
    hsmq_network *network;
    const hsmq_exchange_config *config;
    hsmq_victims peers;
    hsmq_random random;
    uint64_t compared_at, begged_at;
    size_t begged_tasks;
    struct {
        hsmq_link *peer;
        size_t tasks;
        uint64_t at;
    } last;           /* claim by comparison */
    hsmq_hint fed_at; /* any worker's */
} hsmq_claims;

/* False when out of memory; release them all the same. */
bool hsmq_claims_init(hsmq_claims *claims, hsmq_network *network,
                      const hsmq_exchange_config *config, hsmq_random random);
void hsmq_claims_release(hsmq_claims *claims);
void hsmq_claims_begin_run(hsmq_claims *claims);

/* Makes a claim if one is due: for any tasks if a worker is `dry`, or else for better than `top`.
 */
void hsmq_claims_make(hsmq_claims *claims, uint64_t top, bool dry, uint64_t now);

/* The rest is for any worker. These two take in a claim, and the arrival of what we claimed. */
void hsmq_claims_hear(hsmq_link *from, const hsmq_record *record);
void hsmq_claims_note_met(hsmq_claims *claims, hsmq_link *from, uint64_t now);

/* Takes the peer's claim off the link. Returns how many tasks it is owed by a rank with this top.
 */
size_t hsmq_claims_take(hsmq_link *from, uint64_t top, bool *stands);

/* Puts a standing claim back, which could not be met. */
void hsmq_claims_restore(hsmq_link *from);

#endif
