#include "common/conformance.h"

bool rw_check_holds(const rw_check *check, const rw_checked *checked, rw_error *error) {
    if (!check->holds(checked, error))
        return false;
    const rw_kind *kind = checked->spec.kind;
    for (size_t corner = 0; corner < 2 * kind->param_count; corner++) {
        const rw_param *param = &kind->params[corner / 2];
        if (!rw_spec_is_free(&checked->spec, corner / 2))
            continue;
        rw_checked changed = *checked;
        rw_spec_set(&changed.spec, corner / 2, corner % 2 ? param->tune_max : param->tune_min);
        char text[RW_SPEC_TEXT];
        if (!check->holds(&changed, error)) {
            rw_error_prefix(error, "%s", rw_spec_format(&changed.spec, text));
            return false;
        }
    }
    return true;
}
