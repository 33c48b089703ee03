/* The StochasticPetriNet properties of ProM and pm4py. The two write different numbers under the
 * same names: for EXPONENTIAL the mean and the rate, and for UNIFORM's second parameter the upper
 * bound and the width. A file that does not show which it means is refused until the user says. */
#ifndef RW_FORMATS_PNML_PROM_H
#define RW_FORMATS_PNML_PROM_H

#include "formats/pnml/reader.h"

/* Before the transitions. Refuses an execution policy other than ours. */
bool rw_prom_read_net(rw_pnml_reader *reader, const xmlNode *net);

/* Leaves `timing` as it is, and `*given` false, where the transition has no distribution. */
bool rw_prom_read_timing(rw_pnml_reader *reader, const xmlNode *transition, rw_net_timing *timing,
                         bool *given);

#endif
