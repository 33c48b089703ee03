#include "sims/ross/interruptions.h"

#include <sys/resource.h>
#include <time.h>

enum {
    LEAST_MARGIN_NS = 1000, /* about the cheapest page fault */
    SHORTEST_PAUSE_NS = 50000,
    DEAREST_FAULT_NS = 500000, /* that of a huge page */
    MOST_PAUSES_ASLEEP = 8     /* a model that sleeps or waits more often does so in every run */
};

static rw_wall least(rw_wall a, rw_wall b) {
    return a < b ? a : b;
}

static rw_wall stopped_ns(rw_wall now) {
    struct timespec used = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return now - (rw_wall)used.tv_sec * 1000000000 - used.tv_nsec;
}

static struct rusage usage_now(void) {
    struct rusage usage = {0};
    getrusage(RUSAGE_THREAD, &usage);
    return usage;
}

void rw_ross_interruptions_start(rw_ross_interruptions *found, rw_wall now) {
    const struct rusage usage = usage_now();
    *found = (rw_ross_interruptions){.margin = LEAST_MARGIN_NS,
                                     .fault_ns = LEAST_MARGIN_NS,
                                     .faults = usage.ru_minflt + usage.ru_majflt,
                                     .sleeps = usage.ru_nvcsw,
                                     .stopped_ns = stopped_ns(now)};
}

static rw_wall pause_in(rw_ross_interruptions *found, rw_wall excess, rw_wall now, bool slept) {
    if (excess < SHORTEST_PAUSE_NS)
        return 0;
    const rw_wall before = found->stopped_ns;
    found->stopped_ns = stopped_ns(now);
    const rw_wall pause = least(found->stopped_ns - before, excess);
    if (pause < SHORTEST_PAUSE_NS / 2 || (slept && ++found->pauses_asleep > MOST_PAUSES_ASLEEP))
        return 0;
    return pause;
}

/* A fault's cost varies a hundredfold between machines, so it is learnt. Its bound keeps a long
 * event from being taken for the one fault in it. */
static rw_wall faults_in(rw_ross_interruptions *found, rw_wall excess, long faults) {
    if (faults <= 0) {
        found->margin = least(found->margin + found->margin / 16, SHORTEST_PAUSE_NS);
        return 0;
    }
    const rw_wall ns = least(excess, 4 * found->fault_ns * faults);
    found->fault_ns += (least(ns / faults, DEAREST_FAULT_NS) - found->fault_ns) / 16;
    found->margin = (found->margin + LEAST_MARGIN_NS) / 2;
    return ns;
}

rw_wall rw_ross_interrupted(rw_ross_interruptions *found, rw_activity activity, rw_wall length,
                            rw_wall now) {
    const struct rusage usage = usage_now();
    const long faults = usage.ru_minflt + usage.ru_majflt - found->faults;
    const bool slept = usage.ru_nvcsw > found->sleeps;
    found->faults += faults;
    found->sleeps = usage.ru_nvcsw;
    const rw_wall excess = length - found->usual[activity];
    if (activity == RW_RECORDING) { /* all of which is left out already */
        pause_in(found, excess, now, false);
        return 0;
    }
    const rw_wall paused = pause_in(found, excess, now, slept);
    const bool waits = activity >= RW_THROTTLED; /* and its rows keep their length */
    const rw_wall faulted = waits ? 0 : faults_in(found, excess - paused, faults);
    found->in_pauses += paused;
    found->in_faults += faulted;
    found->usual[activity] +=
        least(excess - paused - faulted, found->usual[activity] + found->margin) / 16;
    return waits ? 0 : paused + faulted;
}
