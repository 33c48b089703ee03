#include "common/outputs.h"

#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

static bool is_output(const rw_argument *given) {
    static const char *const names[] = {"output", "mapping-output", "trace", "export",
                                        "keep-graph"};
    for (size_t i = 0; i < RW_LENGTH(names); i++)
        if (strcmp(given->option->name, names[i]) == 0)
            return true;
    return false;
}

static bool is_same_node(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool find_folder(const char *path, struct stat *status) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return stat(dirname(copy), status) == 0;
}

static const char *name_of(const char *path) {
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

/* An archive NAME.otf2 takes NAME.def and NAME too. */
static bool takes_name(const char *own, const char *other) {
    const char *dot = strrchr(own, '.');
    const size_t stem = dot && strcmp(dot, ".otf2") == 0 ? (size_t)(dot - own) : 0;
    return strcmp(own, other) == 0 || (stem && strncmp(own, other, stem) == 0 &&
                                       (!other[stem] || strcmp(other + stem, ".def") == 0));
}

/* A device, such as /dev/null, takes any number of outputs. */
static bool collide(const char *first, const char *second) {
    struct stat a, b;
    if (stat(first, &a) == 0 && stat(second, &b) == 0 && is_same_node(&a, &b))
        return S_ISREG(a.st_mode);
    return find_folder(first, &a) && find_folder(second, &b) && is_same_node(&a, &b) &&
           (takes_name(name_of(first), name_of(second)) ||
            takes_name(name_of(second), name_of(first)));
}

bool rw_check_outputs(const rw_args *args, rw_error *error) {
    for (size_t i = 0; i < args->given_count; i++)
        for (size_t j = 0; j < i && is_output(&args->given[i]); j++) {
            const rw_argument *a = &args->given[j], *b = &args->given[i];
            if (a->option != b->option && is_output(a) && collide(a->value, b->value))
                return rw_fail_usage(
                    error, "--%s and --%s would both write %s; give each a file of its own",
                    a->option->name, b->option->name, b->value);
        }
    return true;
}
