/* Event chains, as desMetrics defines them (Wilsey, 2016): runs of consecutive events at one LP
 * that a simulator could take from its queue together. */
#ifndef RW_ANALYZE_PARALLELISM_CHAINS_H
#define RW_ANALYZE_PARALLELISM_CHAINS_H

#include "formats/output.h"
#include "replay/graph/graph.h"

typedef enum {
    RW_LOCAL_CHAIN,  /* the LP scheduled each itself, before the time of the chain's first */
    RW_LINKED_CHAIN, /* the LP scheduled each itself, at any time */
    RW_GLOBAL_CHAIN, /* any LP scheduled each, before the time of the chain's first */
    RW_CHAIN_KINDS
} rw_chain_kind;

enum { RW_CHAIN_LENGTHS = 5 }; /* the last stands for all longer ones too */

typedef struct {
    uint64_t count[RW_CHAIN_KINDS][RW_CHAIN_LENGTHS]; /* by length, from 1 */
    double mean_length[RW_CHAIN_KINDS];               /* NaN where there is no such chain */
} rw_event_chains;

/* An initial event counts as scheduled by its own LP before the run. */
bool rw_event_chains_find(rw_event_chains *chains, const rw_graph *graph, rw_error *error);

#define RW_CHAINS_TITLE "Event chains: runs of events that an LP could execute together"
enum { RW_CHAIN_COLUMNS = 3 + RW_CHAIN_LENGTHS };
extern const rw_heading rw_chain_headings[RW_CHAIN_COLUMNS];
void rw_event_chains_fill(const rw_event_chains *chains, rw_table *table);

#endif
