/* Blame in plain words. Of all sites, pairs of types, types, LPs, stretches of periods and ranks,
 * and of the slow LPs, the verdict names what explains most: the group whose share of the waste
 * most exceeds its share of the messages. Where several come close, it takes the one that says most
 * about the model. */
#ifndef RW_ANALYZE_BLAME_VERDICT_H
#define RW_ANALYZE_BLAME_VERDICT_H

#include "analyze/blame/blame.h"

/* A text is empty where there is nothing to say. None contains a command. */
enum { RW_VERDICT_TEXT = 1536 };
typedef struct {
    rw_blame_by by;                /* that `cause` goes by; RW_BY_COUNT where there is none */
    char cause[RW_VERDICT_TEXT];   /* never empty */
    char cost[RW_VERDICT_TEXT];    /* of the rollbacks */
    char waiting[RW_VERDICT_TEXT]; /* where there is much of it */
    char advice[RW_VERDICT_TEXT];  /* on the model; settings are for `tune` to advise on */
    char lacks[RW_VERDICT_TEXT];   /* what the trace would have to record for more */
} rw_blame_verdict;

void rw_blame_judge(rw_blame_verdict *verdict, const rw_blame *blame, const rw_trace *trace);

#endif
