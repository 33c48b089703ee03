/* A processor's speed and noise, from the times of equal pieces of work. A piece that takes far
 * longer than usual held a stall. The others, taken over periods, show how the speed varies. */
#include "replay/probe/timing.h"

#include "common/units.h"

#include <math.h>

enum { PIECE_STEPS = 1024, STALL_FACTOR = 4, PERIOD_NS = 10000000 };

typedef struct {
    double count, ns;
} stalls;

/* The mean time of a piece without stalls. */
static double time_period(rw_reference_work *work, double usual_ns, stalls *seen) {
    double pieces = 0, working_ns = 0;
    for (rw_wall last = rw_wall_now(), end = last + PERIOD_NS, now; last < end; last = now) {
        rw_reference_run(work, PIECE_STEPS);
        now = rw_wall_now();
        const double took = (double)(now - last);
        const bool stalled = took > STALL_FACTOR * usual_ns;
        seen->count += stalled;
        seen->ns += stalled ? took - usual_ns : 0;
        working_ns += stalled ? usual_ns : took;
        pieces++;
    }
    return working_ns / pieces;
}

rw_probed_processor rw_time_processor(rw_reference_work *work, double ns) {
    const double reference_ns = rw_reference_ns();
    const rw_wall start = rw_wall_now();
    stalls seen = {0};
    double periods = 0, sum = 0, squares = 0, elapsed_ns;
    do {
        const double piece_ns = time_period(work, PIECE_STEPS * reference_ns, &seen);
        sum += piece_ns;
        squares += piece_ns * piece_ns;
        periods++;
    } while ((elapsed_ns = (double)(rw_wall_now() - start)) < ns);
    /* The replay draws speeds evenly from 1 - jitter to 1 + jitter, whose variance is a third of
     * jitter's square. */
    const double variance = fmax(squares * periods / (sum * sum) - 1, 0);
    return (rw_probed_processor){reference_ns, sqrt(3 * variance), PERIOD_NS,
                                 (elapsed_ns - seen.ns) / fmax(seen.count, 1),
                                 seen.ns / fmax(seen.count, 1)};
}
