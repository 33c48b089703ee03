/* A ROSS model whose reverse handler leaves much that does not matter, and with --forget also one
 * thing that does. */
#include <ross.h>

#include <stdbool.h>

enum { LPS = 32, PORTS = 4 };

typedef struct {
    char kind; /* padding follows */
    double since;
} visit;

typedef struct {
    int scratch, visits;
    unsigned executed, undone; /* on purpose, both only rise */
    double sum;                /* subtracting does not undo adding exactly */
    float rough_sum;
    visit last;
    char *note; /* is allocated anew */
    int *credits;
    bool seen_late;
} lp_state;

typedef struct {
    visit last;
    double delay;
    bool seen_late;
} token;

static char forgotten[64];

static const tw_optdef options[] = {
    TWOPT_GROUP("Reversals"), TWOPT_CHAR("forget", forgotten, "visits, credits, flag or draw"),
    TWOPT_END()};

static bool forgets(const char *what) {
    return strcmp(forgotten, what) == 0;
}

static tw_peid rank_of(tw_lpid gid) {
    return gid / g_tw_nlp;
}

static double send_token(const lp_state *own, tw_lp *lp) {
    const tw_lpid to = (tw_lpid)tw_rand_integer(lp->rng, 0, LPS - 1);
    const double delay = (own->seen_late ? 0.2 : 0.1) + tw_rand_exponential(lp->rng, 1);
    tw_event_send(tw_event_new(to, delay, lp));
    return delay;
}

static void start(lp_state *own, tw_lp *lp) {
    own->credits = calloc(PORTS, sizeof *own->credits);
    for (int i = 0; i < 4; i++)
        send_token(own, lp);
}

static void renew_note(lp_state *own) {
    char *note = malloc(1);
    free(own->note);
    own->note = note;
}

static void pass(lp_state *own, tw_bf *bits, token *arrived, tw_lp *lp) {
    (void)bits;
    arrived->last = own->last;
    arrived->seen_late = own->seen_late;
    arrived->delay = send_token(own, lp);
    own->scratch = (int)(1000 * arrived->delay);
    own->visits++;
    own->executed++;
    own->sum += arrived->delay;
    own->rough_sum += (float)arrived->delay;
    memset(&own->last, own->scratch, sizeof own->last);
    own->last.kind = 'v';
    own->last.since = tw_now(lp);
    renew_note(own);
    own->credits[2] -= 3;
    own->seen_late = arrived->delay > 1;
}

static void undo(lp_state *own, tw_bf *bits, token *arrived, tw_lp *lp) {
    (void)bits;
    own->visits -= !forgets("visits");
    own->undone++;
    own->sum -= arrived->delay;
    own->rough_sum -= (float)arrived->delay;
    own->last.kind = arrived->last.kind;
    own->last.since = arrived->last.since;
    renew_note(own);
    own->credits[2] += forgets("credits") ? 0 : 3;
    own->seen_late = forgets("flag") ? own->seen_late : arrived->seen_late;
    for (int draw = forgets("draw"); draw < 2; draw++)
        tw_rand_reverse_unif(lp->rng);
}

int main(int argc, char **argv) {
    static tw_lptype type = {(init_f)start, NULL, (event_f)pass, (revent_f)undo,
                             NULL,          NULL, rank_of,       sizeof(lp_state)};
    tw_opt_add(options);
    tw_init(&argc, &argv);
    tw_define_lps(LPS / tw_nnodes(), sizeof(token));
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        tw_lp_settype(i, &type);
    tw_run();
    tw_end();
    return 0;
}
