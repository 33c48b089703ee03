/* The plug-ins of this process. Only the readers of command lines load them, before any thread
 * starts, and they stay loaded; so no configuration, platform or trace can make code run. */
#ifndef RW_COMMON_PLUGIN_H
#define RW_COMMON_PLUGIN_H

#include "common/error.h"

/* The option that loads one without choosing it, for a file that names it. */
#define RW_PLUGIN_OPTION                                                                           \
    { "plugin", RW_OPTION_TEXT, "FILE", .help = "load a plug-in, so that its name is known" }

/* Whether a spec's name is a path: it has a slash, or ends in .so. */
bool rw_is_plugin_path(const char *name);

bool rw_plugin_load(const char *path, rw_error *error);

/* Loads the plug-in of a spec that begins with a path, and does nothing for any other. */
bool rw_plugin_load_spec(const char *spec, rw_error *error);

/* These give NULL where there is none. A path finds a plug-in of any interface. */
const rw_plugin *rw_plugin_find(const char *interface, const char *name_or_path);
const rw_kind *rw_plugin_at(const char *interface, size_t index);
const char *rw_plugin_path(const rw_kind *kind);

#endif
