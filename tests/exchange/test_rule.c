/* The top-compare rule between ranks. Each case fails if its comparison is deleted or reversed;
 * tests/sched has the same for workers. */
#include "exchange/claims.h"
#include "exchange/outbox.h"
#include "row.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    BETTER = 10,
    PEERS_TOP = 20,
    WORSE = 30
};

/* Tops are compared at every chance, and nothing else makes a batch go. */
static hsmq_exchange_config always_comparing(void)
{
    hsmq_exchange_config config = {.workers = 1, .words = 1, .knobs = HSMQ_EXCHANGE_KNOBS_UNSET};
    config.knobs.remote_prob = 1;
    config.knobs.remote_age = 1000000;
    config.knobs.remote_batch = 100;
    return config;
}

static bool owned_task_goes(uint64_t priority)
{
    row self;
    hsmq_outboxes outboxes;
    hsmq_exchange_config config = always_comparing();
    row_open(&self, config.knobs);
    self.theirs[FAST].top = PEERS_TOP;
    assert_true(hsmq_outboxes_init(&outboxes, &self.network, &config, (hsmq_random){1}));
    assert_int_equal(hsmq_outboxes_post(&outboxes, (uint64_t[]){FAST, priority}, 1), 1);
    if (hsmq_outboxes_due(&outboxes, 1, false))
        hsmq_outboxes_send(&outboxes, false);
    hsmq_outboxes_release(&outboxes);
    return row_record(&self, FAST, 0).kind == HSMQ_RECORD_OWNED;
}

static void owned_tasks_go_early_only_if_they_beat_the_peers_top(void **state)
{
    (void)state;
    assert_true(owned_task_goes(BETTER));
    assert_false(owned_task_goes(WORSE));
}

/* Has a rank with PEERS_TOP, or none, make its claim, and returns what one with `top` owes it. */
static size_t owed_by(uint64_t top, bool claimant_is_dry, bool *stands)
{
    row claimant, owner;
    hsmq_claims claims;
    hsmq_exchange_config config = always_comparing();
    row_open(&claimant, config.knobs);
    row_open(&owner, config.knobs);
    assert_true(hsmq_claims_init(&claims, &claimant.network, &config, (hsmq_random){1}));
    hsmq_claims_make(&claims, PEERS_TOP, claimant_is_dry, 1000000);
    hsmq_claims_release(&claims);

    hsmq_record claim = row_record(&claimant, claimant.links[FAST].written ? FAST : SLOW, 0);
    assert_int_equal(claim.kind, HSMQ_RECORD_CLAIM);
    hsmq_claims_hear(&owner.links[FAST], &claim);
    size_t owed = hsmq_claims_take(&owner.links[FAST], top, stands);
    assert_int_equal(hsmq_claims_take(&owner.links[FAST], top, stands), 0); /* only once */
    return owed;
}

static void movable_tasks_go_only_if_they_beat_the_claimants_top(void **state)
{
    (void)state;
    bool stands = true;
    assert_int_equal(owed_by(BETTER, false, &stands), 100);
    assert_int_equal(owed_by(WORSE, false, &stands), 0);
    assert_false(stands);
}

static void a_dry_rank_is_owed_any_tasks(void **state)
{
    (void)state;
    bool stands = false;
    assert_int_equal(owed_by(HSMQ_NO_TOP, true, &stands), 100);
    assert_true(stands);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(owned_tasks_go_early_only_if_they_beat_the_peers_top),
        cmocka_unit_test(movable_tasks_go_only_if_they_beat_the_claimants_top),
        cmocka_unit_test(a_dry_rank_is_owed_any_tasks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
