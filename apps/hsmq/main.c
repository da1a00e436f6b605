#include "args/help.h"
#include "harness.h"
#include "launch.h"
#include "report/log.h"
#include "signals.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum exit_code {
    EXIT_DONE,
    EXIT_SYSTEM,
    EXIT_BAD_INPUT,
    EXIT_WRONG
};

static enum exit_code exit_code_of(hsmq_status status)
{
    if (status == HSMQ_OK)
        return EXIT_DONE;
    if (status == HSMQ_ERROR_USAGE || status == HSMQ_ERROR_INPUT)
        return EXIT_BAD_INPUT;
    return status == HSMQ_ERROR_VERIFICATION ? EXIT_WRONG : EXIT_SYSTEM;
}

/* The rank as the launcher gives it, known before MPI starts; NULL without a launcher. */
static const char *launcher_rank(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK",
                                        "SLURM_PROCID"};
    const char *rank = NULL;
    for (size_t i = 0; i < sizeof names / sizeof *names && !rank; i++)
        rank = getenv(names[i]);
    return rank;
}

static bool speaks_for_all(void)
{
    const char *rank = launcher_rank();
    return !rank || strcmp(rank, "0") == 0;
}

static hsmq_status print_help_or_version(const arguments *line, hsmq_error *error)
{
    text page = {0};
    if (line->help)
        help_write(line->command, &page);
    else
        text_printf(&page, "hsmq %s\n", hsmq_version());
    bool printed = !page.failed && fputs(page.bytes, stdout) >= 0 && fflush(stdout) == 0;
    text_release(&page);
    return printed ? HSMQ_OK
                   : hsmq_error_set(error, HSMQ_ERROR_SYSTEM, "cannot write to standard output");
}

/* On an abort, MPICH's launcher drops what it has yet to read. */
static void await_reading_of_errors(void)
{
    int unread;
    for (int naps = 0; naps < 100 && ioctl(STDERR_FILENO, FIONREAD, &unread) == 0 && unread > 0;
         naps++)
        nanosleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
}

/* The library leaves MPI running on a rank where it has failed. Nobody else knows of that. */
static void abort_if_cut_off(bool reported, const hsmq_error *error)
{
    int started, ended;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended)
        return;
    if (!reported)
        log_error(error);
    await_reading_of_errors();
    MPI_Abort(MPI_COMM_WORLD, EXIT_SYSTEM);
}

/* A launcher kills all ranks when the first one fails. So even a bad command line, whose status is
 * `parsed`, goes through MPI: no rank can leave it before rank 0 has said what is wrong. */
static hsmq_status run_on_all_ranks(const arguments *line, hsmq_status parsed, hsmq_error *error)
{
    signals_catch();
    launch_prepare();
    hsmq_context *context;
    hsmq_status status = hsmq_context_create(&context, error);
    if (status != HSMQ_OK) {
        if (speaks_for_all())
            log_error(error);
        abort_if_cut_off(speaks_for_all(), error);
        return status;
    }
    signals_forward(context);
    log_attach(context, option_given(line, "quiet"));
    status = hsmq_agree(context, parsed, error);
    if (status == HSMQ_OK)
        status = harness_run(context, line, error);
    bool reported = status != HSMQ_OK && hsmq_rank(context) == 0;
    if (reported)
        log_error(error);
    signals_forward(NULL);
    hsmq_context_destroy(context);
    abort_if_cut_off(reported, error);
    return status;
}

int main(int argc, char **argv)
{
    arguments line;
    hsmq_error error = {0};
    hsmq_status status = arguments_parse(&line, argc, argv, &error);
    bool needs_mpi = status == HSMQ_OK ? !line.help && !line.version : launcher_rank() != NULL;
    if (needs_mpi)
        return exit_code_of(run_on_all_ranks(&line, status, &error));
    if (status == HSMQ_OK && speaks_for_all())
        status = print_help_or_version(&line, &error);
    if (status != HSMQ_OK)
        log_error(&error);
    return exit_code_of(status);
}
