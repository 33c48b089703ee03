/* Refuses a ROSS that this library cannot work in: a shared one, whose inner calls no wrapper sees,
 * or one whose structures differ from those in the headers that it was built with. */
#include "sims/ross/link/link.h"

#include <dlfcn.h>

#ifdef USE_RAND_TIEBREAKER
#define TIE_BREAKER "with"
#else
#define TIE_BREAKER "without"
#endif

void rw_ross_check_static(int *argc, char ***argv) {
    Dl_info shared;
    void *run = dlsym(RTLD_NEXT, "tw_run");
    if (!run || !dladdr(run, &shared))
        return;
    int started;
    rw_error error;
    MPI_Initialized(&started);
    if (!started)
        MPI_Init(argc, argv);
    rw_ross_require(rw_fail(&error,
                            "the model is linked to the shared library %s, which librewarp-ross "
                            "cannot reach into; link it to the static " RW_ROSS_LIBRARY,
                            shared.dli_fname),
                    &error);
}

void rw_ross_check_size(const char *what, size_t found, size_t built_for) {
    if (found != built_for)
        tw_error(TW_LOC,
                 "rewarp: the model is linked to another ROSS (a %s of %zu bytes, not %zu) than "
                 "librewarp-ross was built for, which is %s (%s, %s the random tie-breaker); "
                 "build Rewarp again with the model's ROSS_PREFIX",
                 what, found, built_for, RW_ROSS_LIBRARY, ROSS_VERSION, TIE_BREAKER);
}

/* ROSS labels its allocations, which shows the sizes that it was compiled with. */
WRAPPER(void *, tw_calloc, const char *file, int line, const char *label, size_t size,
        size_t count) {
    static const struct {
        const char *label, *name;
        size_t size;
    } structures[] = {{"PE Struct", "tw_pe", sizeof(tw_pe)},
                      {"Local KP", "tw_kp", sizeof(tw_kp)},
                      {"Local LP", "tw_lp", sizeof(tw_lp)}};
    for (size_t i = 0; label && count == 1 && i < RW_LENGTH(structures); i++)
        if (strcmp(label, structures[i].label) == 0)
            rw_ross_check_size(structures[i].name, size, structures[i].size);
    return REAL(tw_calloc)(file, line, label, size, count);
}
