/* What is particular to ns-3's DES Metrics lists. ns-3 lists an event when it is scheduled, so the
 * list ends with events that never ran. Its LPs are contexts: a node's number, or -1 for an event
 * of no node, such as the one of Simulator::Stop.
 *
 * The run lasted until the last send time at least. The stop is taken to be the first event without
 * a context from then on that scheduled nothing. Events without a context go to the first node. */
#ifndef RW_FORMATS_EVENTS_NS3_H
#define RW_FORMATS_EVENTS_NS3_H

#include "formats/events/lp_names.h"

bool rw_is_ns3(const rw_trace *trace);

/* In the place of rw_lp_names_apply, for a list in the file's order. */
bool rw_ns3_apply(const rw_lp_names *names, rw_event_list *list, rw_trace *trace, rw_error *error);

#endif
