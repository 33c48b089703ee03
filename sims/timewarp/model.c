#include "sims/timewarp/model.h"

bool rw_tw_model_open(rw_tw_model *model, const rw_spec *spec, rw_error *error) {
    const char *name = spec->kind->name;
    if (!((const rw_tw_model_type *)spec->kind)->open(model, spec, error))
        return false;
    if (model->lps == 0 || model->lps > RW_TW_MAX_LPS)
        return rw_fail(error, "model %s: `open` must set from 1 to %d `lps`", name, RW_TW_MAX_LPS);
    if (!(model->lookahead >= 0))
        return rw_fail(error, "model %s: its `lookahead` must be 0 or more", name);
    return (model->start && model->on_message) ||
           rw_fail(error, "model %s: `open` must set `start` and `on_message`", name);
}
