#include "common/catalog.h"

#include "common/plugin.h"
#include "common/text.h"

#include <string.h>
#include <strings.h>

const rw_kind *rw_catalog_at(const rw_catalog *catalog, size_t index) {
    if (index < catalog->count)
        return catalog->kinds[index];
    return catalog->interface ? rw_plugin_at(catalog->interface, index - catalog->count) : NULL;
}

static const rw_kind *find_built_in(const rw_catalog *catalog, const char *name) {
    for (size_t i = 0; i < catalog->count; i++)
        if (strcasecmp(catalog->kinds[i]->name, name) == 0)
            return catalog->kinds[i];
    return NULL;
}

static bool admit(const rw_catalog *catalog, const rw_plugin *plugin, rw_error *error) {
    const char *path = rw_plugin_path(plugin->kind), *name = plugin->kind->name;
    if (strcmp(plugin->interface, catalog->interface) != 0)
        return rw_fail_usage(error, "%s is a %s, not a %s", path, plugin->interface,
                             catalog->interface);
    if (find_built_in(catalog, name))
        return rw_fail(error, "%s: a built-in %s is named %s; give this one another name", path,
                       catalog->noun, name);
    const char *missing = catalog->missing_member(plugin->kind);
    return !missing || rw_fail(error, "%s: its descriptor has no `%s`", path, missing);
}

static void refuse(const rw_catalog *catalog, const char *name, rw_error *error) {
    if (rw_is_plugin_path(name)) {
        rw_error_set(error, RW_USAGE, "the %s '%s' is a path, and only a command line loads code",
                     catalog->noun, name);
        return;
    }
    char valid[512] = "";
    const rw_kind *kind;
    for (size_t i = 0; (kind = rw_catalog_at(catalog, i)); i++)
        rw_append(valid, sizeof valid, "%s%s", i ? ", " : "", kind->name);
    rw_error_set(error, RW_USAGE, "unknown %s '%s'; choose from: %s%s", catalog->noun, name, valid,
                 catalog->interface ? "; or give a plug-in's path on the command line" : "");
}

const rw_kind *rw_catalog_find(const rw_catalog *catalog, const char *name, rw_error *error) {
    const rw_plugin *plugin = catalog->interface ? rw_plugin_find(catalog->interface, name) : NULL;
    if (plugin)
        return admit(catalog, plugin, error) ? plugin->kind : NULL;
    const rw_kind *kind = find_built_in(catalog, name);
    if (!kind)
        refuse(catalog, name, error);
    return kind;
}
