/* The models of `rewarp-sim timewarp`. */
#include "sims/timewarp/model.h"

extern const rw_tw_model_type rw_tw_phold, rw_tw_spn, rw_tw_docflow, rw_tw_phases;

static const rw_kind *const kinds[] = {
    &rw_tw_phold.kind,
    &rw_tw_spn.kind,
    &rw_tw_docflow.kind,
    &rw_tw_phases.kind,
};

static const char *missing_member(const rw_kind *kind) {
    const rw_tw_model_type *type = (const rw_tw_model_type *)kind;
    return !type->open ? "open" : NULL;
}

const rw_catalog rw_tw_models = {"model", kinds, RW_LENGTH(kinds), "Time Warp model",
                                 missing_member};
