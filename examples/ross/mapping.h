/* Places a ROSS model's LPs by a file from 'rewarp-replay partition'. Include it after ross.h, make
 * mapped_rank the `map` function of every LP type, and between tw_init and tw_run call
 *
 *     tw_define_lps(read_mapping("mapping.csv", total_lps), sizeof(struct message));
 */
#ifndef REWARP_EXAMPLE_MAPPING_H
#define REWARP_EXAMPLE_MAPPING_H

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    unsigned long rank, group; /* the group is ULONG_MAX where the file gives none */
    tw_lpid index;             /* among the LPs of its rank */
} mapped_lp;

static mapped_lp *mapped_lps;
static tw_lpid mapped_lp_count;

static tw_peid mapped_rank(tw_lpid gid) {
    return mapped_lps[gid].rank;
}

static tw_lp *find_mapped_lp(tw_lpid gid) {
    return g_tw_lp[mapped_lps[gid].index];
}

static void place_mapped_lps(void) {
    for (tw_kpid kp = 0; kp < g_tw_nkp; kp++)
        tw_kp_onpe(kp, g_tw_pe);
    for (tw_lpid gid = 0; gid < mapped_lp_count; gid++) {
        const mapped_lp *lp = &mapped_lps[gid];
        if (lp->rank != g_tw_mynode)
            continue;
        const tw_kpid kp = lp->group == ULONG_MAX ? lp->index : lp->group;
        tw_lp_onpe(lp->index, g_tw_pe, gid);
        tw_lp_onkp(g_tw_lp[lp->index], g_tw_kp[kp % g_tw_nkp]);
    }
}

/* Returns the number of this rank's LPs. One that the file leaves out, because it had no event in
 * the trace, goes to the ranks in turn. */
static tw_lpid read_mapping(const char *path, tw_lpid lps) {
    FILE *file = fopen(path, "r");
    if (!file)
        tw_error(TW_LOC, "cannot open %s", path);
    mapped_lps = (mapped_lp *)tw_calloc(TW_LOC, "mapping", sizeof *mapped_lps, lps);
    mapped_lp_count = lps;
    for (tw_lpid gid = 0; gid < lps; gid++) {
        mapped_lps[gid].rank = gid % tw_nnodes();
        mapped_lps[gid].group = ULONG_MAX;
    }
    for (char line[128]; fgets(line, sizeof line, file);) {
        char *end;
        const unsigned long gid = strtoul(line, &end, 10);
        if (end == line || *end != ',')
            continue; /* the header */
        const unsigned long rank = strtoul(end + 1, &end, 10);
        const unsigned long group = *end == ',' ? strtoul(end + 1, NULL, 10) : ULONG_MAX;
        if (gid >= lps || rank >= tw_nnodes())
            tw_error(TW_LOC, "%s: this run has no LP %lu or no rank %lu", path, gid, rank);
        mapped_lps[gid].rank = rank;
        mapped_lps[gid].group = group;
    }
    fclose(file);
    tw_lpid own = 0;
    for (tw_lpid gid = 0; gid < lps; gid++)
        if (mapped_lps[gid].rank == g_tw_mynode)
            mapped_lps[gid].index = own++;
    g_tw_mapping = CUSTOM;
    g_tw_custom_initial_mapping = place_mapped_lps;
    g_tw_custom_lp_global_to_local_map = find_mapped_lp;
    return own;
}

#endif
