/* Refuses a ROSS that this library cannot work in: a shared one, whose inner calls no wrapper sees,
 * or one whose structures differ from those in the headers that it was built with. Also
 * refuses a model whose shared libraries call ROSS, since --wrap reaches only the program. */
#include "sims/ross/link/link.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <gelf.h>
#include <link.h>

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
    int rank;
    MPI_Comm_rank(MPI_COMM_ROSS, &rank);
    g_tw_mynode = (tw_peid)rank;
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
    void *start = REAL(tw_calloc)(file, line, label, size, count);
    if (rw_ross.checker)
        rw_ross_note_block(start, size * count, __builtin_return_address(0));
    return start;
}

extern const char *const first_wrapped[] __asm__("__start_rewarp_wrapped");
extern const char *const wrapped_end[] __asm__("__stop_rewarp_wrapped");

static bool needs_wrapper(const char *name) {
    static const char *const optional[] = {"tw_calloc", "tw_wall_now", "tw_opt_add", "tw_init"};
    if (strncmp(name, "tw_", 3) != 0 ||
        (strcmp(name, "tw_event_send") == 0 && !*rw_ross.flags.trace))
        return false;
    for (size_t i = 0; i < RW_LENGTH(optional); i++)
        if (strcmp(name, optional[i]) == 0)
            return false;
    for (const char *const *wrapped = first_wrapped; wrapped < wrapped_end; wrapped++)
        if (strcmp(name, *wrapped) == 0)
            return true;
    return false;
}

static bool imports_none(Elf *elf, const char *path, rw_error *error) {
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        if (!gelf_getshdr(section, &header) || header.sh_type != SHT_DYNSYM)
            continue;
        GElf_Sym symbol;
        for (int i = 0; gelf_getsym(elf_getdata(section, NULL), i, &symbol); i++) {
            const char *name = elf_strptr(elf, header.sh_link, symbol.st_name);
            if (symbol.st_shndx == SHN_UNDEF && name && needs_wrapper(name))
                return rw_fail(error,
                               "the shared library %s calls %s past librewarp-ross; link its code "
                               "into the program, or link the library with -Wl,--wrap=%s",
                               path, name, name);
        }
    }
    return true;
}

static int calls_past_wrappers(struct dl_phdr_info *library, size_t size, void *error) {
    (void)size;
    const int file = open(library->dlpi_name, O_RDONLY | O_CLOEXEC);
    if (file < 0) /* the program itself has no name */
        return false;
    Elf *elf = elf_begin(file, ELF_C_READ_MMAP, NULL);
    const bool calls = elf && !imports_none(elf, library->dlpi_name, error);
    elf_end(elf);
    close(file);
    return calls;
}

void rw_ross_check_callers(void) {
    if (!rw_ross_has_own_flag())
        return;
    rw_error error;
    elf_version(EV_CURRENT);
    rw_ross_require(g_tw_mynode != 0 || !dl_iterate_phdr(calls_past_wrappers, &error), &error);
}
