/* Times the idle network before a recorded run, between the first rank and the last. The run
 * itself never shows these figures, since its messages wait for busy receivers. */
#include "sims/ross/link/link.h"

#include "common/memory.h"

#include <gsl/gsl_statistics_double.h>

enum { TRIALS = 51, LATE_TRIALS = 5 };

typedef struct {
    MPI_Comm ranks;
    int partner;
    void *message; /* as large as an event */
    int bytes;
} probe;

static double now(void) {
    return (double)rewarp_record_now(rw_ross.observer.log.recorder);
}

static void spin(double ns) {
    for (const double until = now() + ns; now() < until;)
        continue;
}

static void poll_once(const probe *p) {
    (void)p;
    tw_net_read(g_tw_pe);
}

static void reduce(const probe *p) {
    long long sum;
    MPI_Allreduce(&(long long){0}, &sum, 1, MPI_LONG_LONG, MPI_SUM, p->ranks);
}

static void bounce(const probe *p) {
    if (g_tw_mynode == 0)
        MPI_Send(p->message, p->bytes, MPI_BYTE, p->partner, 0, p->ranks);
    MPI_Recv(p->message, p->bytes, MPI_BYTE, p->partner, 0, p->ranks, MPI_STATUS_IGNORE);
    if (g_tw_mynode != 0)
        MPI_Send(p->message, p->bytes, MPI_BYTE, p->partner, 0, p->ranks);
}

static double median_ns(void (*step)(const probe *), const probe *p) {
    double took[TRIALS];
    for (int i = 0; i < TRIALS; i++) {
        const double start = now();
        step(p);
        took[i] = now() - start - rw_ross.observer.pacer.costs.clock_ns;
    }
    return gsl_stats_median(took, 1, TRIALS);
}

/* Whether a test misses a message that has long arrived. Open MPI's does: it takes the message in,
 * and reports it only to the next test. */
static bool misses_a_message(const probe *p, double transit_ns) {
    const double pause_ns = 20000 + 4 * transit_ns;
    if (g_tw_mynode != 0) {
        MPI_Recv(NULL, 0, MPI_BYTE, 0, 1, p->ranks, MPI_STATUS_IGNORE);
        spin(20000);
        MPI_Send(NULL, 0, MPI_BYTE, 0, 2, p->ranks);
        return false;
    }
    MPI_Request answer;
    int found, index;
    MPI_Irecv(NULL, 0, MPI_BYTE, p->partner, 2, p->ranks, &answer);
    MPI_Send(NULL, 0, MPI_BYTE, p->partner, 1, p->ranks);
    spin(fmin(10 * pause_ns, 2e6));
    MPI_Testsome(1, &answer, &found, &index, MPI_STATUSES_IGNORE);
    MPI_Wait(&answer, MPI_STATUS_IGNORE);
    return found == 0;
}

void rw_ross_probe(rewarp_recorder *recorder) {
    const int last = (int)tw_nnodes() - 1;
    if (last == 0)
        return;
    rw_error error;
    probe p = {.partner = g_tw_mynode == 0 ? last : 0,
               .message = rw_alloc(g_tw_event_msg_sz, 1, &error),
               .bytes = (int)g_tw_event_msg_sz};
    rw_ross_require(p.message != NULL, &error);
    MPI_Comm_dup(MPI_COMM_ROSS, &p.ranks);
    rw_ross.in_model = true; /* these polls begin no loop */
    rewarp_record_set_real(recorder, "reduction_ns", median_ns(reduce, &p));
    rewarp_record_set_real(recorder, "poll_ns", median_ns(poll_once, &p));
    rw_ross.in_model = false;
    if (g_tw_mynode == 0 || (int)g_tw_mynode == last) {
        const double transit_ns = median_ns(bounce, &p) / 2;
        int missed = 0;
        for (int i = 0; i < LATE_TRIALS; i++)
            missed += misses_a_message(&p, transit_ns);
        rewarp_record_set_real(recorder, "transit_ns", transit_ns);
        rewarp_record_set_json(recorder, "late_polls", 2 * missed > LATE_TRIALS ? "true" : "false");
    }
    MPI_Comm_free(&p.ranks);
    free(p.message);
}
