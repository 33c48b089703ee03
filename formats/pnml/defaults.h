/* What the user says of a net where its file is silent. */
#ifndef RW_FORMATS_PNML_DEFAULTS_H
#define RW_FORMATS_PNML_DEFAULTS_H

#include <stdbool.h>

/* ProM writes an exponential distribution's mean, and pm4py its rate, under one name. */
typedef enum { RW_PNML_UNSTATED, RW_PNML_MEAN, RW_PNML_RATE } rw_pnml_exponential;

typedef struct {
    double rate; /* of a transition without timing */
    bool infinite_server;
    rw_pnml_exponential exponential;
} rw_pnml_defaults;

#endif
