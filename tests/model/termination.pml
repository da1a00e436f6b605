/* Two counting waves end a run (src/exchange/termination.h, and join_wave in turn.c).
 *
 * Each rank has a worker, which delivers and runs tasks, and beside it another that has the turn
 * and reads the counters one by one. A wave ends for each rank at its own time. No rank may end
 * while a task exists, and once none does, all must. */
#ifndef RANKS
#define RANKS 2
#endif
#ifndef TASKS
#define TASKS 3 /* that cross ranks, at most */
#endif

byte flying[RANKS]; /* in outboxes or rings, on their way to this rank */
bool busy[RANKS];
byte sent[RANKS], received[RANKS];
byte budget = TASKS;
byte alive = 1; /* tasks and busy ranks, as only the checker sees them */

/* A rank can be one wave ahead of another, so two sums are enough. */
typedef wave { byte sent, received, joined, left }
wave waves[2];
byte ended;

proctype worker(byte self) {
    byte target;
end:
    do
    :: atomic {
        busy[self] && budget > 0 ->
        select (target : 1 .. RANKS - 1);
        budget--;
        alive++;
        sent[self]++;
        flying[(self + target) % RANKS]++;
        target = 0
       }
    :: d_step { busy[self] -> busy[self] = false; alive-- }
    :: d_step { flying[self] > 0 -> flying[self]-- }
#ifdef BREAK_COUNT_BEFORE_DELIVERY
        received[self]++;
        d_step { alive = alive - busy[self]; busy[self] = true }
#else
        d_step { alive = alive - busy[self]; busy[self] = true }
        received[self]++
#endif
    od
}

#define now waves[parity]

proctype counter(byte self) {
    bit parity;
    byte seen_received, seen_sent, received_before;
    bool over;
    do
    :: over -> break
    :: else ->
        seen_received = received[self];
#ifdef BREAK_SENT_READ_EARLY
        seen_sent = sent[self];
        !busy[self];
#else
        !busy[self];
        seen_sent = sent[self];
#endif
        d_step {
            now.sent = now.sent + seen_sent;
            now.received = now.received + seen_received;
            now.joined++;
            seen_sent = 0;
            seen_received = 0
        }
        d_step {
            now.joined == RANKS ->
#ifdef BREAK_ONE_WAVE
            over = now.sent == now.received;
#else
            over = now.sent == received_before;
#endif
            assert(!over || alive == 0);
            received_before = now.received;
            now.left++;
            if
            :: now.left == RANKS -> now.sent = 0; now.received = 0; now.joined = 0; now.left = 0
            :: else
            fi;
            parity = 1 - parity
        }
    od;
    ended++
}

init {
    byte rank;
    atomic {
        busy[0] = true;
        for (rank : 0 .. RANKS - 1) {
            run worker(rank);
            run counter(rank)
        }
    }
}

#ifdef LIVENESS
ltl all_end { <> (ended == RANKS) }
#endif
