/* What the command line asks for, as the files of the command share it. */
#ifndef RW_SIMS_TIMEWARP_COMMAND_JOB_H
#define RW_SIMS_TIMEWARP_COMMAND_JOB_H

#include "formats/pnml/pnml.h"
#include "replay/graph/mapping.h"
#include "replay/series/arm/model.h"
#include "sims/common/sim.h"
#include "sims/timewarp/command/command.h"
#include "sims/timewarp/run.h"

typedef struct {
    rw_sim sim;
    rw_spec spec;            /* of --model */
    const char *net;         /* the path of --net, or NULL */
    const char *delays_path; /* of --delays, or NULL */
    rw_arm_model delays;
    rw_pnml_defaults net_defaults;
    rw_tw_settings settings;
    rw_tw_model model;
    const char *mapping_path; /* NULL for a rule */
    rw_mapping mapping;       /* from that file, or from --config */
    rw_notes notes;
} rw_tw_job;

/* options.c: fills in `spec`, `net`, `net_defaults` and `settings`. */
bool rw_tw_read_options(rw_tw_job *job, rw_error *error);

/* open_model.c; collective. */
bool rw_tw_open_model(rw_tw_job *job, rw_error *error);

/* open_mapping.c: puts a listed mapping, if there is one, into the settings; collective. */
bool rw_tw_open_mapping(rw_tw_job *job, rw_error *error);

/* describe.c: the run's keys in a trace, before it and after it, and the command's result. */
void rw_tw_describe_job(const rw_tw_job *job);
void rw_tw_describe_result(const rw_tw_job *job, const rw_tw_result *result);
rw_output *rw_tw_output(const rw_tw_job *job, const rw_tw_result *result);

#endif
