/* Spreading the bound and the order to stop. Whoever learns something tells its row and its column,
 * but for the line from which it first heard. News carries its run's number, because termination
 * does not wait for it. */
#ifndef HSMQ_EXCHANGE_NEWS_H
#define HSMQ_EXCHANGE_NEWS_H

#include "exchange/network.h"

typedef struct hsmq_news {
    hsmq_network *network;
    _Atomic uint64_t *bound;
    atomic_bool *stopping;
    uint64_t run;
    uint64_t spread_bound; /* what we have begun to tell the links */
    bool spread_stop;
    bool all_know;
} hsmq_news;

void hsmq_news_begin_run(hsmq_news *news);

/* Writes what the links do not know yet, as far as their rings have room. Needs the turn. */
void hsmq_news_spread(hsmq_news *news);

/* Takes in a record of the kind HSMQ_RECORD_BOUND or HSMQ_RECORD_STOP. Any worker. */
void hsmq_news_hear(const hsmq_news *news, hsmq_link *from, const hsmq_record *record);

#endif
