#include "formats/ross_stats/stats.h"

#include "common/text.h"

#include <math.h>
#include <stdlib.h>

void rw_ross_runs_free(rw_ross_runs *runs) {
    free(runs->items);
    *runs = (rw_ross_runs){0};
}

bool rw_ross_stats_is_optimistic(const rw_ross_stats *stats) {
    return stats->value[RW_ROSS_RANKS] > 1 &&
           (stats->synch == RW_ROSS_OPTIMISTIC || stats->synch == RW_ROSS_OPTIMISTIC_REALTIME ||
            stats->synch == RW_ROSS_SYNCH_UNKNOWN);
}

const char *rw_ross_stats_describe(const rw_ross_stats *stats, char buffer[RW_ROSS_RUN_TEXT]) {
    static const char *const modes[] = {"parallel",         "sequential",
                                        "conservative",     "optimistic",
                                        "optimistic debug", "optimistic (--synch=5)",
                                        "rollback check"};
    const double *stat = stats->value, ranks = stat[RW_ROSS_RANKS];
    const struct {
        const char *name;
        double value;
    } flags[] = {{"batch", stat[RW_ROSS_BATCH]},
                 {"gvt-interval", stat[RW_ROSS_GVT_INTERVAL]},
                 {"nkp", stat[RW_ROSS_KPS] / ranks},
                 {"max-opt-lookahead", stat[RW_ROSS_MAX_OPT_LOOKAHEAD]}};
    snprintf(buffer, RW_ROSS_RUN_TEXT, "%s on %.0f rank%s", modes[stats->synch], ranks,
             ranks > 1 ? "s" : "");
    for (size_t i = 0; rw_ross_stats_is_optimistic(stats) && i < RW_LENGTH(flags); i++)
        if (!isnan(flags[i].value))
            rw_append(buffer, RW_ROSS_RUN_TEXT, " --%s=%.0f", flags[i].name, flags[i].value);
    return buffer;
}
