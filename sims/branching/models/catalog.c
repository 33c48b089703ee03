#include "sims/branching/model.h"

extern const rw_branch_model rw_airport_model, rw_orders_model;

static const rw_kind *const kinds[] = {
    &rw_airport_model.kind,
    &rw_orders_model.kind,
};

static const char *missing_member(const rw_kind *kind) {
    const rw_branch_model *type = (const rw_branch_model *)kind;
    return !type->prepare   ? "prepare"
           : !type->start   ? "start"
           : !type->handle  ? "handle"
           : !type->outcome ? "outcome"
                            : NULL;
}

const rw_catalog rw_branch_models = {"model", kinds, RW_LENGTH(kinds), "branching model",
                                     missing_member};
