/* Which rank each LP runs on, and which of its groups. */
#ifndef RW_REPLAY_GRAPH_MAPPING_H
#define RW_REPLAY_GRAPH_MAPPING_H

#include "formats/format.h"

typedef struct {
    uint32_t lps, ranks;
    uint32_t *lp_rank;
    /* Each LP's group within its rank, for a run with `groups` on each; NULL leaves it to a rule.
     */
    uint32_t *lp_group, groups;
    const char *name; /* a constant: "block", "round-robin", "recorded", "file" or "METIS" */
    /* For rules that follow the model and not the trace: its LPs, idle ones included, or 0; and
     * then the number that the simulator gave each of the trace's LPs. */
    uint32_t model_lps, *lp_number;
} rw_mapping;

typedef enum { RW_BLOCKS, RW_DEALT } rw_mapping_rule;

/* `how` is "block", "round-robin", the path of a file with each LP's rank, or NULL: the trace's
 * own map, with its groups, where it has that many ranks, and otherwise blocks. With `ranks` 0, the
 * count is the file's or the trace's, or else 2, with a note in the trace's notes. */
bool rw_mapping_make(rw_mapping *mapping, rw_trace *trace, uint32_t ranks, const char *how,
                     rw_error *error);

/* The same for a model with so many LPs, of which the trace shows only those with events; 0 means
 * the trace's. As in CODES, the first blocks take the LPs that are left over. LPs beyond the
 * model's are ROSS's analysis LPs, of which each rank has an equal block. */
bool rw_mapping_make_for_model(rw_mapping *mapping, rw_trace *trace, uint32_t ranks,
                               const char *how, uint32_t model_lps, rw_error *error);
bool rw_mapping_by_rule(rw_mapping *mapping, uint32_t lps, uint32_t ranks, rw_mapping_rule rule,
                        rw_error *error);
bool rw_mapping_copy(rw_mapping *to, const rw_mapping *from, rw_error *error);

/* A copy for as many ranks as `from` has; for others, round-robin where `from` is, else blocks. */
bool rw_mapping_rescale(rw_mapping *to, const rw_mapping *from, uint32_t ranks, rw_error *error);

/* All of the above leave a zeroed mapping where they fail, and freeing one does nothing. */
void rw_mapping_free(rw_mapping *mapping);

/* Whether `how` is a path, and not NULL or the name of a rule. */
bool rw_mapping_is_file(const char *how);

/* The number that the simulator gave an LP: its name where that is a number, else its place. */
uint32_t rw_lp_number(const rw_trace *trace, uint32_t lp);

/* Sets `*rule` to that by which a rank's LPs go to its groups: RW_DEALT where neighbours are mostly
 * in different ones. With one group, or one for each LP, the rules agree, and it stays as it is. */
bool rw_mapping_find_grouping(const rw_mapping *mapping, int *rule, rw_error *error);

/* In ranks and groups; the names play no part. */
bool rw_mapping_equal(const rw_mapping *a, const rw_mapping *b);

typedef struct {
    uint32_t most_lps;                 /* on one rank */
    uint32_t empty_ranks, first_empty; /* the second is RW_NO_INDEX where there is none */
} rw_occupancy;

bool rw_mapping_occupancy(const rw_mapping *mapping, rw_occupancy *occupancy, rw_error *error);

/* Notes ranks without LPs; `path` is that of the mapping's file, or NULL. */
void rw_mapping_note_empty_ranks(const rw_mapping *mapping, const char *path, rw_notes *notes);

/* mapping_file.c. A file has a line for each LP: its name, its rank and perhaps its group; or a
 * rank alone, in the order of the LPs. `lp_names` is NULL where the names are 0, 1, ... The mapping
 * has as many ranks as the file uses. */
bool rw_mapping_read(rw_mapping *mapping, const char *path, uint32_t lps,
                     const char *const *lp_names, rw_notes *notes, rw_error *error);

/* The same for a trace, whose model may have LPs without events: the file may list those or not. */
bool rw_mapping_read_for_trace(rw_mapping *mapping, const char *path, rw_trace *trace,
                               rw_error *error);
bool rw_mapping_write(const rw_mapping *mapping, const char *path, const char *const *lp_names,
                      rw_error *error);

/* For before long work: refuses a `path` that cannot be written, and unless `force`, one that
 * holds something other than a mapping that rw_mapping_write wrote. */
bool rw_mapping_may_replace(const char *path, bool force, rw_error *error);

#endif
