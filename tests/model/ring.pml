/* Two ranks that send to each other through tiny rings (src/exchange/ring.c and link.c).
 *
 * A worker writes records to its copy of the peer's ring. The carrier puts what is new there and
 * then gets the peer's status, with one such pair on its way at most. A put's words land one by one
 * in any order, and a get may catch the status half written. The reader believes a record only if
 * its checksum is right, which here means that all its words bear its number. Every record must
 * arrive once, in order. */
#define SIZE 5    /* words in a ring, so that records wrap */
#define RECORD 2  /* words in a record: its head, and an item */
#define RECORDS 4 /* that each rank sends */

typedef side {
    byte copy[SIZE], ring[SIZE];
    byte written, carried, confirmed, read;
    byte flying;            /* a bit for each word of the put that has yet to land */
    byte status, status_check;
    bit asking, wanted
}
side ranks[2];

#define me ranks[self]
#define peer ranks[1 - self]
#define number_at(position) ((position) / RECORD + 1)

#ifdef BREAK_OVERRUN
#define fits true
#else
#define fits (SIZE - (me.written - me.confirmed) >= RECORD)
#endif
#define all_sent (me.written == RECORD * RECORDS)

#ifdef BREAK_WAIT_WHEN_FULL
#define may_read (all_sent || (fits && me.written > 0 && me.read >= me.written))
#else
#define may_read true
#endif

#define has_head (me.ring[me.read % SIZE] == number_at(me.read))
#ifdef BREAK_TRUST_THE_HEAD
#define is_whole has_head
#else
#define is_whole (has_head && me.ring[(me.read + 1) % SIZE] == number_at(me.read))
#endif

active [2] proctype rank() {
    bit self = _pid;
    do
    :: d_step {
        !all_sent && fits ->
        me.copy[me.written % SIZE] = number_at(me.written);
        me.copy[(me.written + 1) % SIZE] = number_at(me.written);
        me.written = me.written + RECORD
       }
#ifndef BREAK_NEVER_ASK_AGAIN
    /* Really it asks all the while; an answer without news changes nothing. */
    :: d_step { !all_sent && !fits && !me.wanted && peer.read != me.confirmed -> me.wanted = 1 }
#endif
    :: d_step {
        !me.asking && (me.written > me.carried || me.wanted) ->
        do
        :: me.carried < me.written ->
            me.flying = me.flying | 1 << me.carried % SIZE;
            me.carried++
        :: else -> break
        od;
        me.asking = 1;
        me.wanted = 0
       }
    :: may_read && is_whole ->
        assert(me.ring[(me.read + 1) % SIZE] == number_at(me.read));
        d_step { me.read = me.read + RECORD; me.status_check = me.read }
        me.status = 255; /* half written */
        me.status = me.read
    :: all_sent && me.carried == me.written && me.read == RECORD * RECORDS -> break
    od
}

#define LAND(word) \
    :: d_step { me.flying & 1 << word -> peer.ring[word] = me.copy[word]; me.flying = me.flying ^ 1 << word }

active [2] proctype wire() {
    bit self = _pid - 2;
end:
    do
    LAND(0)
    LAND(1)
    LAND(2)
    LAND(3)
    LAND(4)
    :: d_step {
        me.asking ->
#ifdef BREAK_TRUST_THE_STATUS
        me.confirmed = peer.status;
#else
        me.confirmed = (peer.status == peer.status_check -> peer.status : me.confirmed);
#endif
        assert(me.confirmed <= peer.read);
        me.asking = 0
       }
    od
}
