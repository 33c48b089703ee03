/* How the probabilities of a branching run were found and how far they can be trusted, in the same
 * words for the run itself and for the readers of its trace. */
#ifndef RW_FORMATS_BRANCH_METHOD_H
#define RW_FORMATS_BRANCH_METHOD_H

#include "formats/output.h"
#include "formats/trace.h"

typedef enum {
    RW_METHOD_EXACT,
    RW_METHOD_RESAMPLING,
    RW_METHOD_ORDINARY_RUNS,
    RW_METHOD_PAPER,
    RW_METHOD_COUNT
} rw_branch_method;

/* As the key `method` has them. */
extern const char *const rw_branch_method_names[RW_METHOD_COUNT];

typedef struct {
    rw_branch_method method;
    uint64_t particles;    /* or ordinary runs; 0 without sampling, or where not known */
    double sampling_error; /* the expected total variation distance; NaN where not known */
    double pruned;
} rw_branch_accuracy;

/* What the trace's keys say; they leave out `pruned`. */
rw_branch_accuracy rw_branch_accuracy_of(const rw_trace *trace);

/* What the figure of an outcome or a branch is called: "probability", unless it is none. */
const char *rw_branch_figure_name(rw_branch_method method);

enum { RW_ACCURACY_TEXT = 512 };

/* A few sentences. Returns `buffer`. */
const char *rw_branch_accuracy_text(const rw_branch_accuracy *accuracy,
                                    char buffer[RW_ACCURACY_TEXT]);

/* Adds that text, and the fields behind it. */
void rw_branch_accuracy_write(const rw_branch_accuracy *accuracy, rw_output *output);

#endif
