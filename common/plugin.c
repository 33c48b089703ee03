#include "common/plugin.h"

#include "common/memory.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_PATHS = 64, LONGEST_NAME = 32 };

typedef struct {
    const rw_plugin *plugin;
    char *path;    /* as it was typed */
    bool repeated; /* an earlier path leads to the same file */
} entry;

/* Global, as the loader's own list is. */
static entry loaded[MOST_PATHS];
static size_t loaded_count;

bool rw_is_plugin_path(const char *name) {
    const char *suffix = strrchr(name, '.');
    return strchr(name, '/') || (suffix && strcmp(suffix, ".so") == 0);
}

const rw_plugin *rw_plugin_find(const char *interface, const char *name_or_path) {
    for (const entry *each = loaded; each < loaded + loaded_count; each++)
        if (strcmp(each->path, name_or_path) == 0 ||
            (strcmp(each->plugin->interface, interface) == 0 &&
             strcasecmp(each->plugin->kind->name, name_or_path) == 0))
            return each->plugin;
    return NULL;
}

const rw_kind *rw_plugin_at(const char *interface, size_t index) {
    for (const entry *each = loaded; each < loaded + loaded_count; each++)
        if (!each->repeated && strcmp(each->plugin->interface, interface) == 0 && index-- == 0)
            return each->plugin->kind;
    return NULL;
}

const char *rw_plugin_path(const rw_kind *kind) {
    for (const entry *each = loaded; each < loaded + loaded_count; each++)
        if (each->plugin->kind == kind)
            return each->path;
    return NULL;
}

static bool check_name(const char *name, const char *help, rw_error *error) {
    const size_t length = name ? strspn(name, "abcdefghijklmnopqrstuvwxyz"
                                              "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_")
                               : 0;
    if (length == 0 || length > LONGEST_NAME || name[length])
        return rw_fail(error, "a name has 1 to %d letters, digits, - and _, unlike '%s'",
                       LONGEST_NAME, name ? name : "");
    return help || rw_fail(error, "%s has no `help`", name);
}

static bool check_param(const rw_param *param, rw_error *error) {
    if (!check_name(param->name, param->help, error))
        return false;
    double least = param->min, most = param->max;
    if (param->type == RW_PARAM_CHOICE) {
        if (!param->choices)
            return rw_fail(error, "%s has no `choices`", param->name);
        least = most = 0;
        for (const char *at = param->choices; *at; at++)
            most += *at == '|';
    }
    if (param->fallback < least || param->fallback > most)
        return rw_fail(error, "the default of %s is not from %g to %g", param->name, least, most);
    return param->tune_max == 0 || param->in_vtime ||
           (least <= param->tune_min && param->tune_min <= param->tune_max &&
            param->tune_max <= most) ||
           rw_fail(error, "the range to tune %s in is not within %g to %g", param->name, least,
                   most);
}

static bool check_plugin(const rw_plugin *plugin, rw_error *error) {
    if (!plugin)
        return rw_fail(error,
                       "it has no symbol rewarp_plugin; end its source with the macro of its "
                       "header, such as RW_FORECASTER_PLUGIN(descriptor)");
    if (plugin->version != RW_PLUGIN_VERSION)
        return rw_fail(error,
                       "it was built for version %u of the plug-in interface, and this Rewarp has "
                       "version %d; build it again with these headers",
                       plugin->version, RW_PLUGIN_VERSION);
    const rw_kind *kind = plugin->kind;
    if (!check_name(kind->name, kind->help, error))
        return false;
    if (kind->param_count > (kind->params ? RW_MAX_PARAMS : 0))
        return rw_fail(error, "%s must list its parameters, at most %d", kind->name, RW_MAX_PARAMS);
    for (size_t i = 0; i < kind->param_count; i++)
        if (!check_param(&kind->params[i], error))
            return false;
    const rw_plugin *namesake = rw_plugin_find(plugin->interface, kind->name);
    return !namesake || namesake == plugin ||
           rw_fail(error, "%s is named %s too; give one another name",
                   rw_plugin_path(namesake->kind), kind->name);
}

/* Without a slash, the loader would search the system's folders. */
static void *open_file(const char *path, rw_error *error) {
    char file[4096];
    snprintf(file, sizeof file, "%s%s", strchr(path, '/') ? "" : "./", path);
    void *handle = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (!handle)
        rw_error_set(error, RW_FAILED, "cannot load the plug-in %s", dlerror());
    return handle;
}

bool rw_plugin_load(const char *path, rw_error *error) {
    if (rw_plugin_find("", path))
        return true;
    if (loaded_count == MOST_PATHS)
        return rw_fail_usage(error, "give at most %d plug-ins", MOST_PATHS);
    void *handle = open_file(path, error);
    if (!handle)
        return false;
    const rw_plugin *plugin = dlsym(handle, "rewarp_plugin");
    char *copy = check_plugin(plugin, error) ? rw_strdup(path, error) : NULL;
    if (!copy) {
        rw_error_prefix(error, "%s", path);
        dlclose(handle);
        return false;
    }
    const bool repeated = rw_plugin_path(plugin->kind) != NULL;
    loaded[loaded_count++] = (entry){plugin, copy, repeated};
    return true;
}

bool rw_plugin_load_spec(const char *spec, rw_error *error) {
    char *name = rw_strdup(spec, error);
    if (!name)
        return false;
    name[strcspn(name, ":")] = '\0';
    const bool ok = !rw_is_plugin_path(name) || rw_plugin_load(name, error);
    free(name);
    return ok;
}
