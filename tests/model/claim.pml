/* A rank that runs dry claims movable tasks from another (src/exchange/claims.c and receive.c).
 *
 * Two workers of the owner meet claims, while one of them or a third hears new ones. Records are on
 * their way for any time, in order. No claim may be met twice, and a dry rank must never count on a
 * claim that is gone: the owner's tasks keep coming, so the claimant must get all its meals. */
#define MEALS 3

mtype = { NONE, STANDING, PASSING };
chan claims = [2] of { mtype };
chan batches = [2] of { bit };

mtype claim = STANDING; /* on the owner's link, as a run starts */
bool has_our_claim = true;
byte made = 1, met, meals;
bool dry = true;
byte comparisons = 2;

active proctype claimant_turn() {
end:
    do
    :: dry && !has_our_claim && meals < MEALS ->
#ifdef BREAK_MARK_AFTER_SENDING
        atomic { made++; claims!STANDING }
        has_our_claim = true
#else
        has_our_claim = true;
        atomic { made++; claims!STANDING }
#endif
    :: !dry && comparisons > 0 ->
        comparisons--;
#ifndef BREAK_FORGET_THE_REPLACEMENT
        has_our_claim = false;
#endif
        atomic { made++; claims!PASSING }
    od
}

active proctype claimant_worker() {
    do
    :: meals < MEALS ->
        if
        :: batches?_ ->
            has_our_claim = false;
            d_step { dry = false; meals++ }
        :: !dry -> dry = true
        fi
    :: else -> break
    od
}

active proctype owner_reader() {
end:
    do
    :: claims?claim
    od
}

active [2] proctype owner_worker() {
    mtype taken = NONE;
    bit has_failed;
end:
    do
    :: claim != NONE && meals < MEALS && nfull(batches) ->
#ifdef BREAK_READ_THEN_CLEAR
        taken = claim;
        claim = NONE;
#else
        d_step { taken = claim; claim = NONE }
#endif
        if
        :: taken == NONE
        :: taken == PASSING /* the claimant's top is as good */
        :: taken != NONE ->
            d_step { met++; assert(met <= made) }
end_full:   batches!1
        :: taken == STANDING && !has_failed -> /* it has nothing to spare just now */
            has_failed = 1;
#ifndef BREAK_NEVER_RESTORE
            d_step { claim = (claim == NONE -> STANDING : claim) }
#endif
        fi;
        taken = NONE
    od
}
