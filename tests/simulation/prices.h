/* What things cost, in nanoseconds. docs/simulation.md says which were measured, and how. */
#ifndef HSMQ_TESTS_SIMULATION_PRICES_H
#define HSMQ_TESTS_SIMULATION_PRICES_H

#include <stdbool.h>

/* A search. The first few tasks of a batch cost more, as their cache misses do not overlap. */
#define BATCH_PRICE 80.0
#define TASK_PRICE 9.0
#define LONE_TASK_PRICE 35.0
#define LONE_TASKS 7
#define ARC_PRICE 4.3
#define ARRIVAL_PRICE 10.0
#define LOOP_ITEM_PRICE 0.25
#define COPIED_BYTE_PRICE 0.1
#define GHOST_PRICE 0.5 /* to pack its value, on one thread */

/* A cache line that another core has written: alone, or as one of many that are on their way. */
#define LINE_PRICE 56.0
#define OVERLAPPED_LINE_PRICE 7.0
#define SOCKET_FACTOR 4.1
#define CORES_PER_SOCKET 64
#define LINE_LIFETIME 1e6 /* after which it has left the writer's cache anyway */
#define ATOMIC_UPDATE_PRICE 2.0

/* The operating system. */
#define CLOCK_PRICE 26.0
#define PAUSE_PRICE 20.0
#define YIELD_PRICE 300.0
#define WAKE_UP_PRICE 20000.0
#define TIMER_SLACK 50000.0 /* by which Linux lengthens every sleep */

typedef struct network {
    const char *name;
    double latency;  /* of the wire, one way */
    double overhead; /* the processor's, to send or to receive a message */
    double poll;     /* the processor's, to look for messages */
    double bytes_per_nanosecond;
    bool offloaded; /* the processors neither carry the bytes nor serve one-sided calls */
    bool one_host;
} network;

static const network networks[] = {
    {"rdma", .latency = 1200, .overhead = 300, .poll = 200, .bytes_per_nanosecond = 12.5, true},
    {"tcp", .latency = 1000, .overhead = 7000, .poll = 800, .bytes_per_nanosecond = 2.5},
    {"host", .latency = 100, .overhead = 200, .poll = 50, .bytes_per_nanosecond = 10, true, true},
};

#endif
