/* Changes to the model, made to its event graph: some events cost more or less, or some messages
 * take longer. A delayed event takes all its descendants along, so the graph keeps its events and
 * their parents, where the real model would compute other results. */
#ifndef RW_REPLAY_STUDY_EDITS_H
#define RW_REPLAY_STUDY_EDITS_H

#include "formats/sites.h"
#include "replay/study/study.h"

/* What a trace calls the parts of its model. It borrows the trace. */
typedef struct {
    const rw_trace *trace;
    rw_sites sites;
    uint32_t types;    /* 0 where the LPs have none */
    bool ends_by_time; /* the run was stopped at a virtual time, and did not run out of events */
} rw_model_names;

bool rw_model_names_load(rw_model_names *names, const rw_trace *trace, const rw_graph *graph,
                         rw_error *error);
void rw_model_names_free(rw_model_names *names);

typedef enum { RW_SCALE, RW_DELAY } rw_edit_kind;

/* It is for the events of one site; or else for those at LPs of the type `destination`, and of a
 * delay only for those that another LP of the type `source` sent. RW_NO_INDEX stands for any. */
typedef struct {
    rw_edit_kind kind;
    double amount; /* a factor on the cost, or virtual time */
    uint32_t site, source, destination;
} rw_edit;

/* "TARGET=AMOUNT". A target is a type, or for a delay "TYPE:TYPE", where "all" is any; or a site,
 * by its name, its "file:line" or its function. A wrong one is a usage error that lists the right
 * ones. */
bool rw_edit_parse(rw_edit *edit, rw_edit_kind kind, const char *text, const rw_model_names *names,
                   rw_error *error);

/* In a form that parses again. Returns `buffer`. */
enum { RW_TARGET_TEXT = 400 };
const char *rw_edit_target(const rw_edit *edit, const rw_model_names *names,
                           char buffer[RW_TARGET_TEXT]);

/* A study of the changed model, with the graph and the platform that it borrows. */
typedef struct {
    rw_graph graph;
    rw_platform platform;
    rw_study study;
} rw_edited;

/* Where the run ended at a set virtual time, the events that are delayed past it are left out. The
 * result must stay where it is. Free its graph in either case. */
bool rw_edits_apply(rw_edited *edited, const rw_study *study, const rw_edit *edits, size_t count,
                    const rw_model_names *names, rw_error *error);

#endif
