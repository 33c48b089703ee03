#include "replay/cli/simulation.h"

#include "common/text.h"
#include "common/units.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LINE = 200, POLL_MS = 20, CANNOT_START = 127 };

/* A launcher gets so many seconds to end its ranks. */
static const double grace_seconds = 3;

typedef struct {
    rw_simulation *result;
    char line[LINE],
        complaint[LINE]; /* the second is the last line that speaks of an error, or else the last */
    bool has_error;
    size_t length;
} reader;

/* The number after one of the labels at the start of a line, and what follows it. */
static double after_label(const char *line, const char *const labels[3], const char **rest) {
    line += strspn(line, " \t:\"");
    for (int i = 0; i < 3; i++) {
        if (strncmp(line, labels[i], strlen(labels[i])) != 0)
            continue;
        char digits[LINE] = "";
        const char *at = line + strlen(labels[i]);
        for (at += strspn(at, " \t:=\""); *at && strchr("0123456789.,e+-", *at); at++)
            rw_append(digits, sizeof digits, "%.*s", *at != ',', at);
        *rest = at;
        return *digits ? strtod(digits, NULL) : NAN;
    }
    return NAN;
}

/* As ROSS prints them, and as rewarp-sim does in text and in JSON. */
static void take_line(reader *r) {
    static const char *const counts[] = {"Net Events Processed", "committed ", "committed\""},
                             *const times[] = {"Running Time", "run time", "seconds\""};
    const char *rest = "";
    const double committed = after_label(r->line, counts, &rest),
                 seconds = after_label(r->line, times, &rest);
    r->result->committed = isnan(committed) ? r->result->committed : committed;
    if (seconds > 0)
        r->result->seconds = seconds * (strcmp(rest, " ms") == 0   ? 1e-3
                                        : strcmp(rest, " us") == 0 ? 1e-6
                                                                   : 1);
    const bool is_error = strcasestr(r->line, "error") || strncmp(r->line, "rewarp", 6) == 0;
    if (!r->has_error && r->line[strspn(r->line, " \t-")])
        memcpy(r->complaint, r->line, LINE);
    r->has_error |= is_error;
}

static void take_bytes(reader *r, const char *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] != '\n' && r->length < LINE - 1)
            r->line[r->length++] = bytes[i];
        r->line[r->length] = '\0';
        if (bytes[i] == '\n') {
            take_line(r);
            r->length = 0;
        }
    }
}

static _Noreturn void become(char *const *words, int output) {
    const int null = open("/dev/null", O_RDONLY);
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(null, STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    execvp(words[0], words);
    dprintf(STDERR_FILENO, "%s: %s\n", words[0], strerror(errno));
    _exit(CANNOT_START);
}

/* Reads until the command has ended, which it says, or until the time is up. It is not reaped yet,
 * so its number still stands for its process group. */
static bool follow(reader *r, pid_t child, int input, double seconds) {
    const rw_wall start = rw_wall_now();
    for (bool ended = false, open = true; rw_seconds(rw_wall_now() - start) < seconds;) {
        char bytes[4096];
        siginfo_t state = {0};
        const bool ready = poll(&(struct pollfd){open ? input : -1, POLLIN, 0}, 1,
                                ended  ? 0
                                : open ? POLL_MS
                                       : 1) > 0;
        const ssize_t count = ready ? read(input, bytes, sizeof bytes) : 0;
        open &= !ready || count > 0;
        take_bytes(r, bytes, count > 0 ? (size_t)count : 0);
        if (ended && count <= 0)
            return true;
        ended = waitid(P_PID, (id_t)child, &state, WEXITED | WNOHANG | WNOWAIT) != 0 ||
                state.si_pid != 0;
    }
    return false;
}

bool rw_simulation_run(rw_simulation *result, char *const *words, double limit, rw_error *error) {
    int ends[2], status = 0;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return rw_fail(error, "cannot run %s: %s", words[0], strerror(errno));
    const rw_wall start = rw_wall_now();
    const pid_t child = fork();
    if (child == 0)
        become(words, ends[1]);
    const int cause = errno;
    close(ends[1]);
    *result = (rw_simulation){.committed = NAN};
    reader r = {.result = result};
    const bool ended = child < 0 || follow(&r, child, ends[0], limit);
    result->wall_seconds = rw_seconds(rw_wall_now() - start);
    if (!ended && kill(-child, SIGTERM) == 0) {
        follow(&r, child, ends[0], grace_seconds);
        kill(-child, SIGKILL);
    }
    close(ends[0]);
    if (child < 0 || waitpid(child, &status, 0) < 0)
        return rw_fail(error, "cannot run %s: %s", words[0], strerror(child < 0 ? cause : errno));
    take_bytes(&r, "\n", 1);
    result->seconds = result->seconds > 0 ? result->seconds : result->wall_seconds;
    if (!ended)
        snprintf(result->fault, sizeof result->fault, "hung, and was ended after %.0f s", limit);
    else if (status != 0)
        snprintf(result->fault, sizeof result->fault, "failed with %s %d%s%s",
                 WIFEXITED(status) ? "status" : "signal",
                 WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status),
                 *r.complaint ? ": " : "", r.complaint);
    return true;
}
