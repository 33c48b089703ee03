/* What the user says of a net where its file is silent. */
#ifndef RW_FORMATS_PNML_DEFAULTS_H
#define RW_FORMATS_PNML_DEFAULTS_H

#include <stdbool.h>

/* Whose parameters a distribution has: ProM's or pm4py's. See formats/pnml/prom.h. */
typedef enum { RW_PNML_UNSTATED, RW_PNML_MEAN, RW_PNML_RATE } rw_pnml_exponential;

typedef struct {
    double rate; /* of a transition without timing */
    bool infinite_server;
    rw_pnml_exponential exponential;
} rw_pnml_defaults;

#endif
