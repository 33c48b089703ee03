/* A table of forecasters, policies or models, in which a spec's name is looked up. */
#ifndef RW_COMMON_CATALOG_H
#define RW_COMMON_CATALOG_H

#include "common/error.h"

typedef struct {
    const char *noun; /* "forecaster", for messages */
    const rw_kind *const *kinds;
    size_t count; /* of the built-in kinds, which are all that a command tries unless told */
    /* For a catalog that takes plug-ins: their rw_plugin.interface, and the name of a required
     * member that a descriptor leaves NULL, or NULL. */
    const char *interface;
    const char *(*missing_member)(const rw_kind *kind);
} rw_catalog;

/* The built-in kinds, and then the plug-ins that are loaded; NULL past the last. */
const rw_kind *rw_catalog_at(const rw_catalog *catalog, size_t index);

/* By name, or for a plug-in by its path. An unknown one is a usage error that lists the valid. */
const rw_kind *rw_catalog_find(const rw_catalog *catalog, const char *name, rw_error *error);

#endif
