/* Takes the place of the measurements in a build without MPI, where no cluster starts. */
#include "replay/probe/probe.h"

void rw_probe_measure(rw_probe *probe, double seconds) {
    (void)seconds;
    *probe = (rw_probe){0};
}
