/* Which rows of a what-if people need to see, and what to say of the others. */
#ifndef RW_REPLAY_WHATIF_FOLD_H
#define RW_REPLAY_WHATIF_FOLD_H

#include "formats/output.h"
#include "replay/whatif/plan.h"

/* Takes ranked estimates, and folds those that a faster one stands for: a policy's other settings,
 * unless the plan lists them. Where it lists no policies, those that never acted are folded too. */
void rw_fold_estimates(const rw_plan *plan, rw_estimate *estimates, size_t count);

/* Adds the sentences `notes`: on idle policies, folded rows, stretches and a beaten oracle. */
void rw_findings_notes(rw_output *output, const rw_estimate *estimates, size_t count);

#endif
