/* What the --rewarp- flags of a ROSS model ask for. Nothing in this folder but link/ needs ROSS. */
#ifndef RW_SIMS_ROSS_SETTINGS_H
#define RW_SIMS_ROSS_SETTINGS_H

#include "common/units.h"
#include "replay/platform/config_file.h"

enum { RW_ROSS_FLAG_TEXT = 8192 };

/* As ROSS's option parser fills them in; an empty text was not given. */
typedef struct {
    char trace[RW_ROSS_FLAG_TEXT], stretch[RW_ROSS_FLAG_TEXT];
    char policy[RW_ROSS_FLAG_TEXT], forecaster[RW_ROSS_FLAG_TEXT], config[RW_ROSS_FLAG_TEXT];
    char mapping[RW_ROSS_FLAG_TEXT];
    unsigned buffers, force, check;
} rw_ross_flags;

/* The virtual times from `from` up to, but not including, `until`. */
typedef struct {
    rw_vtime from, until;
} rw_stretch;

static inline bool rw_stretch_holds(rw_stretch stretch, rw_vtime vtime) {
    return vtime >= stretch.from && vtime < stretch.until;
}

typedef struct {
    rw_config config;   /* ROSS keeps its own for `groups` of RW_NO_INDEX, and other counts of 0 */
    rw_mapping mapping; /* of the configuration; the caller frees it */
    rw_made_for made_for;
    rw_stretch stretch;
    uint64_t lookahead_limit; /* for --max-opt-lookahead; UINT64_MAX: none */
} rw_ross_settings;

/* Fails, before ROSS's parser would overrun `flags`, for a --rewarp- argument that is too long or
 * has nothing after its '='. */
bool rw_ross_check_arguments(int argc, char *const *argv, rw_error *error);

/* Whether ROSS's parser will find the option `name` among the arguments. */
bool rw_ross_has_argument(int argc, char *const *argv, const char *name);

bool rw_ross_settings_read(rw_ross_settings *settings, const rw_ross_flags *flags, rw_notes *notes,
                           rw_error *error);

enum { RW_MODEL_NAME = sizeof((rw_made_for){0}.model) };

typedef struct {
    char model[RW_MODEL_NAME];
    uint32_t ranks, lps, analysis_lps; /* which are among the LPs, one for each KP */
    unsigned synch;
} rw_ross_run;

/* Fails where a configuration was made for another run. Its length and its seed may differ. */
bool rw_ross_check_made_for(const rw_made_for *made_for, const rw_ross_run *run, rw_error *error);

#endif
