/* A ROSS model that places its LPs with examples/ross/mapping.h. Tokens stay among the LPs whose
 * numbers are equal modulo 3, so blocks split them. */
#include <ross.h>

#include "examples/ross/mapping.h"

enum { LPS = 48, ISLANDS = 3 };

static void send_token(tw_lp *lp) {
    const tw_lpid to =
        lp->gid % ISLANDS + ISLANDS * (tw_lpid)tw_rand_integer(lp->rng, 0, LPS / ISLANDS - 1);
    tw_event_send(tw_event_new(to, 0.1 + tw_rand_exponential(lp->rng, 1), lp));
}

static void start(void *state, tw_lp *lp) {
    (void)state;
    send_token(lp);
}

static void pass(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    (void)state, (void)bits, (void)message;
    send_token(lp);
}

static void undo(void *state, tw_bf *bits, void *message, tw_lp *lp) {
    (void)state, (void)bits, (void)message;
    tw_rand_reverse_unif(lp->rng);
    tw_rand_reverse_unif(lp->rng);
}

int main(int argc, char **argv) {
    static tw_lptype type = {start, NULL, pass, undo, NULL, NULL, mapped_rank, sizeof(int)};
    tw_init(&argc, &argv);
    tw_define_lps(read_mapping("mapping.csv", LPS), sizeof(int));
    for (tw_lpid i = 0; i < g_tw_nlp; i++)
        tw_lp_settype(i, &type);
    tw_run();
    tw_end();
    return 0;
}
