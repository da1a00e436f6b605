/* Queries are answered in rounds. In each, every group takes as many consecutive queries as it
 * expects to manage in the round's time, and its teams draw from those as they go. The results then
 * lie in order of rank, and are delivered together. No rank has to serve another meanwhile. */
#include "teams/teams.h"

#include "base/clock.h"
#include "comm/collective.h"
#include "io/write/output.h"

#include <math.h>
#include <string.h>

/* A team waits for half a query at the end of a round, and a stop loses up to a round. */
#define LEAST_SECONDS 1.0
#define MOST_SECONDS 30.0
#define QUERIES_PER_ROUND 16.0 /* of a team, where that lies between the two */
#define MOST_TEAM_BYTES 64e6   /* of results that wait, unless one query has more */
#define MOST_GROWTH 4.0
#define MOST_QUOTA 0x1p20

__extension__ typedef unsigned __int128 wide;

/* Where a query's lines lie. */
typedef struct passage {
    unsigned team;
    size_t begin, end;
} passage;

typedef struct rounds {
    hsmq_teams *teams;
    hsmq_teams_job job;
    uint64_t quota; /* of this group */

    /* The current one. */
    uint64_t first, end;         /* the queries of all groups */
    uint64_t own_first, own_end; /* and of this one */
    _Atomic uint64_t next;       /* for the teams to draw */
    double started;
    char *records;
    passage *passages;
    hsmq_bytes *pieces;
} rounds;

static bool leads_group(const hsmq_teams *teams)
{
    return teams->own->context->rank == 0;
}

static hsmq_status answer(rounds *self, unsigned index)
{
    hsmq_own_team *team = &self->teams->own[index];
    const hsmq_teams_job *job = &self->job;
    size_t place = team->query - self->own_first, begin = team->text.count;
    hsmq_status status =
        job->answer(team->state, team->query, self->records + place * job->record_size,
                    team->lines ? team->lines : job->output, job->user, &team->error);
    self->passages[place] = (passage){index, begin, team->text.count};
    if (!status && self->teams->count > 1 && hsmq_interrupted(team->context))
        status = hsmq_error_set(&team->error, HSMQ_ERROR_INTERRUPTED, "interrupted");
    return hsmq_agree(team->context, status, &team->error);
}

static void draw_queries(void *argument, unsigned index)
{
    rounds *self = argument;
    hsmq_own_team *team = &self->teams->own[index];
    team->status = HSMQ_OK;
    team->text.count = 0;
    while (!team->status && (team->query = self->next++) < self->own_end)
        team->status = answer(self, index);
    if (team->status)
        self->next = self->own_end;
    team->seconds = hsmq_clock_seconds() - self->started;
}

/* The last round scales all quotas alike, and takes in what would be too little for another. */
static hsmq_status share_out(rounds *self, hsmq_error *error)
{
    hsmq_teams *teams = self->teams;
    bool leads = leads_group(teams);
    uint64_t before, total, left = self->job.end - self->first;
    hsmq_status status =
        hsmq_sum_ranks(teams->context, leads ? self->quota : 0, &before, &total, error);
    if (status)
        return status;
    before -= leads ? 0 : self->quota;
    uint64_t taken = left < total + total / 2 ? left : total;
    self->end = self->first + taken;
    self->next = self->own_first = self->first + (uint64_t)((wide)taken * before / total);
    self->own_end = self->first + (uint64_t)((wide)taken * (before + self->quota) / total);

    size_t count = self->own_end - self->own_first;
    self->records = hsmq_alloc_zeroed(count, self->job.record_size);
    self->passages = hsmq_alloc(count, sizeof *self->passages);
    self->pieces = hsmq_alloc(count, sizeof *self->pieces);
    return hsmq_agree_on_memory(teams->context, self->records && self->passages && self->pieces,
                                "the results", error);
}

static hsmq_status renew_quota(rounds *self, hsmq_error *error)
{
    hsmq_teams *teams = self->teams;
    double done = (double)(self->own_end - self->own_first);
    double seconds = 0, bytes = done * (double)self->job.record_size;
    for (unsigned i = 0; i < teams->own_count; i++) {
        seconds += teams->own[i].seconds;
        bytes += (double)teams->own[i].text.count;
    }
    /* The most seconds and bytes that a query took in any group, and the longest round. */
    double pace = done > 0 ? seconds / done : 0;
    double most[] = {pace, done > 0 ? bytes / done : 0, done / teams->own_count * pace};
    hsmq_status status = hsmq_reduce_doubles(teams->context, HSMQ_MAX, most, 3, error);
    if (pace > 0) {
        double time = fmin(fmax(QUERIES_PER_ROUND * most[0], LEAST_SECONDS), MOST_SECONDS);
        time = fmin(time, MOST_GROWTH * most[2]);
        double quota = fmin(fmin(time / pace, MOST_TEAM_BYTES / (most[1] + 1)), MOST_QUOTA);
        self->quota = (uint64_t)fmax(quota, 1) * teams->own_count;
    }
    if (!status)
        status = hsmq_broadcast(teams->own->context, 0, &self->quota, sizeof self->quota, error);
    return hsmq_agree(teams->context, status, error);
}

static bool gets_records(const hsmq_context *context, const hsmq_teams_job *job)
{
    return job->root == HSMQ_ALL_RANKS || job->root == context->rank;
}

/* A lone team has written its lines already, so its record must not fail for lack of memory. */
static hsmq_status deliver_records(rounds *self, size_t count, hsmq_error *error)
{
    hsmq_context *context = self->teams->context;
    const hsmq_teams_job *job = &self->job;
    size_t total = self->end - self->first;
    void *gathered = NULL;
    hsmq_status status =
        self->teams->count == 1
            ? hsmq_broadcast(context, 0, self->records, total * job->record_size, error)
            : hsmq_gather(context, job->root, self->records, count, job->record_size, &gathered,
                          &(size_t){0}, error);
    if (!status && gets_records(context, job))
        memcpy((char *)job->records + self->first * job->record_size,
               gathered ? gathered : self->records, total * job->record_size);
    free(gathered);
    return status;
}

static hsmq_status deliver(rounds *self, hsmq_error *error)
{
    const hsmq_teams *teams = self->teams;
    const hsmq_teams_job *job = &self->job;
    size_t count = leads_group(teams) ? self->own_end - self->own_first : 0;
    hsmq_status status = job->record_size ? deliver_records(self, count, error) : HSMQ_OK;
    if (!status && teams->own->lines) {
        for (size_t i = 0; i < count; i++) {
            passage own = self->passages[i];
            const char *text = teams->own[own.team].text.items;
            self->pieces[i] = (hsmq_bytes){text ? text + own.begin : NULL, own.end - own.begin};
        }
        status = hsmq_output_write_pieces(job->output, self->pieces, count, error);
    }
    if (!status && job->delivered)
        status = hsmq_agree(teams->context,
                            job->delivered(self->first, self->end, job->user, error), error);
    return status;
}

/* A lone team writes straight to the output, and keeps to one query a round. */
static hsmq_status run_round(rounds *self, hsmq_error *error)
{
    hsmq_status status = share_out(self, error);
    self->started = hsmq_clock_seconds();
    if (!status)
        status = hsmq_teams_step(self->teams, draw_queries, self, error);
    if (!status && self->teams->count > 1)
        status = renew_quota(self, error);
    if (!status)
        status = deliver(self, error);
    free(self->records);
    free(self->passages);
    free(self->pieces);
    self->records = NULL;
    self->passages = NULL;
    self->pieces = NULL;
    return status;
}

static hsmq_status read_job(hsmq_context *context, hsmq_teams_job *job, const hsmq_teams_job *given,
                            hsmq_error *error)
{
    hsmq_status status = hsmq_options_read(job, sizeof *job, given, error);
    bool rooted = job->root >= HSMQ_ALL_RANKS && job->root < context->ranks;
    if (!status && (!job->answer || job->first > job->end))
        status = hsmq_error_set(error, HSMQ_ERROR_USAGE,
                                "a job needs `answer`, and an `end` that is not below its `first`");
    if (!status && job->record_size && (!rooted || (gets_records(context, job) && !job->records)))
        status = hsmq_error_set(
            error, HSMQ_ERROR_USAGE,
            "results need a rank or HSMQ_ALL_RANKS as their root, and an array there");
    hsmq_status agreed = hsmq_agree(context, status, error);
    if (agreed || status)
        return agreed ? agreed : status;
    uint64_t shape[] = {job->first,          job->end,
                        job->record_size,    (uint64_t)job->root,
                        job->output != NULL, job->delivered != NULL};
    return hsmq_check_alike(context, shape, sizeof shape, "the jobs", error);
}

static hsmq_status open_lines(hsmq_teams *teams, const hsmq_output *output, hsmq_error *error)
{
    hsmq_status status = HSMQ_OK;
    for (hsmq_own_team *team = teams->own; !status && team < teams->own + teams->own_count; team++)
        status =
            hsmq_output_open_in_memory(team->context, output, &team->text, &team->lines, error);
    return hsmq_agree(teams->context, status, error);
}

hsmq_status hsmq_teams_run(hsmq_teams *teams, const hsmq_teams_job *job, hsmq_error *error)
{
    rounds self = {.teams = teams, .quota = teams->own_count};
    hsmq_status status = read_job(teams->context, &self.job, job, error);
    if (status)
        return status;
    if (self.job.output && teams->count > 1)
        status = open_lines(teams, self.job.output, error);
    for (self.first = self.job.first; !status && self.first < self.job.end; self.first = self.end)
        status = run_round(&self, error);
    for (hsmq_own_team *team = teams->own; team < teams->own + teams->own_count; team++) {
        hsmq_output_close(team->lines);
        free(team->text.items);
        team->lines = NULL;
        team->text = (hsmq_array){0};
    }
    return status;
}
