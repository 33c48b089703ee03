#include "replay/throttle/conformance.h"
#include "replay/throttle/throttle.h"

#include <criterion/criterion.h>

Test(conformance, every_policy_keeps_the_rules) {
    for (size_t n = 0; n < rw_policies.count; n++)
        for (const rw_check *check = rw_policy_checks; check->rule; check++) {
            const rw_checked checked = {.spec = rw_spec_default(rw_policies.kinds[n])};
            rw_error error;
            cr_expect(check->holds(&checked, &error), "%s: %s: %s", checked.spec.kind->name,
                      check->rule, error.message);
        }
}
