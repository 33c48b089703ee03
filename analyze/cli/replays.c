#include "analyze/cli/replays.h"

#include "common/text.h"

#include <string.h>

bool rw_replay_options_parse(rw_platform_comparison *request, const rw_args *args,
                             rw_error *error) {
    *request = (rw_platform_comparison){.ranks = (uint32_t)rw_args_count(args, "ranks", 0),
                                        .mapping = rw_args_text(args, "mapping", NULL),
                                        .seed = rw_args_count(args, "seed", 1)};
    request->replications = (uint32_t)rw_args_count(args, "replications", 0);
    for (size_t n = 0; rw_args_nth(args, "set", n); n++)
        rw_append(request->changes, sizeof request->changes, "%s,", rw_args_nth(args, "set", n));
    for (const char *name; (name = rw_args_nth(args, "platform", request->count));) {
        if (request->count == RW_MAX_PLATFORMS)
            return rw_fail_usage(error, "give at most %d platforms", RW_MAX_PLATFORMS);
        request->platforms[request->count++] = strcmp(name, "recorded") == 0 ? NULL : name;
    }
    return true;
}
