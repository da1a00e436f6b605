#include "log.h"

#include "session.h"

#include <math.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

/* Seconds between two showings of progress. A log's grow, so that it stays short. */
#define TERMINAL_PAUSE 0.2
#define FIRST_LOG_PAUSE 5.0
#define LONGEST_LOG_PAUSE 120.0

/* A process has one standard error, and so one of these. */
static struct {
    int rank;
    bool quiet, terminal;
    atomic_bool line_open; /* the terminal's last line shows progress */
    double shown_at;       /* when progress last showed, or the command began */
    double pause;          /* until it may show again */
    double counted_from;   /* when log_progress was first called; 0 between loops */
    uint64_t first_done;
} console;

static void print_line(const char *kind, const char *message)
{
    /* One call, so that lines of several ranks do not mix. */
    (void)fprintf(stderr, "%shsmq: %s%s\n", console.line_open ? ERASE_LINE : "", kind, message);
    console.line_open = false;
}

static void erase_progress(void)
{
    if (console.line_open)
        (void)fputs(ERASE_LINE, stderr);
    console.line_open = false;
}

static bool progress_is_due(void)
{
    return console.rank == 0 && !console.quiet &&
           session_clock() - console.shown_at >= console.pause;
}

static void print_progress(const char *message)
{
    console.shown_at = session_clock();
    if (!console.terminal) {
        print_line("", message);
        console.pause = fmin(2 * console.pause, LONGEST_LOG_PAUSE);
        return;
    }
    /* A line that wrapped could not be erased. */
    struct winsize window = {0};
    bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    (void)fprintf(stderr, ERASE_LINE "%.*s", (known ? window.ws_col : 80) - 1, message);
    console.line_open = true;
}

static void receive(hsmq_log_level level, const char *message, void *user)
{
    (void)user;
    if (level == HSMQ_LOG_WARNING)
        print_line("warning: ", message);
    else if (level == HSMQ_LOG_NOTE && !console.quiet)
        print_line("note: ", message);
    else if (level == HSMQ_LOG_PROGRESS && !*message)
        erase_progress();
    else if (level == HSMQ_LOG_PROGRESS && progress_is_due())
        print_progress(message);
}

void log_attach(hsmq_context *context, bool quiet)
{
    const char *kind = getenv("TERM");
    console.rank = hsmq_rank(context);
    console.quiet = quiet;
    console.terminal = isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
    console.shown_at = session_clock();
    console.pause = console.terminal ? TERMINAL_PAUSE : FIRST_LOG_PAUSE;
    hsmq_set_logger(context, receive, NULL);
}

void log_error(const hsmq_error *error)
{
    print_line("error: ", error->message);
}

__attribute__((format(printf, 2, 0))) static void log_once(hsmq_log_level level, const char *format,
                                                           va_list values)
{
    char message[sizeof(hsmq_error)];
    (void)vsnprintf(message, sizeof message, format, values);
    if (console.rank == 0)
        receive(level, message, NULL);
}

void log_warning(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    log_once(HSMQ_LOG_WARNING, format, values);
    va_end(values);
}

void log_note(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    log_once(HSMQ_LOG_NOTE, format, values);
    va_end(values);
}

void log_progress(const char *what, uint64_t done, uint64_t total)
{
    if (console.counted_from == 0 || done < console.first_done) {
        console.counted_from = session_clock();
        console.first_done = done;
    }
    double seconds = session_clock() - console.counted_from;
    if (done == console.first_done || seconds < console.pause || !progress_is_due())
        return;
    double rate = (double)(done - console.first_done) / seconds;
    int decimals = (rate < 100) + (rate < 10);
    char message[256];
    if (total >= done)
        (void)snprintf(message, sizeof message, "%s: %s of %s, %.*f per second, %.0f s left", what,
                       show_count(done).text, show_count(total).text, decimals, rate,
                       (double)(total - done) / rate);
    else
        (void)snprintf(message, sizeof message, "%s: %s, %.*f per second", what,
                       show_count(done).text, decimals, rate);
    print_progress(message);
}

void log_progress_end(void)
{
    console.counted_from = 0;
    erase_progress();
}
