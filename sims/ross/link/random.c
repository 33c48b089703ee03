/* ROSS's generator, the combined one of L'Ecuyer and Andres (1997), with 64-bit products and
 * without branches. It is used only after it has been seen to give ROSS's numbers bit for bit,
 * which it does not where ROSS was compiled to fuse multiplications with additions. */
#include "sims/ross/link/link.h"

static const uint64_t modulus[4] = {2147483647, 2147483543, 2147483423, 2147483323};
static const uint64_t forwards[4] = {45991, 207707, 138556, 49689};
static const uint64_t backwards[4] = {1441196816, 1463744518, 499766181, 660421676}; /* inverses */
static const double carry[2] = {0, 1};

static inline double advance(tw_rng_stream *stream, const uint64_t *multiplier, int i) {
    const uint64_t state = multiplier[i] * (uint32_t)stream->Cg[i] % modulus[i];
    stream->Cg[i] = (int32_t)state;
    return 1 / (double)modulus[i] * (int32_t)state;
}

static inline double draw(tw_rng_stream *stream, const uint64_t *multiplier) {
    double sum = advance(stream, multiplier, 0) - advance(stream, multiplier, 1);
    sum += carry[sum < 0];
    sum += advance(stream, multiplier, 2);
    sum -= carry[sum >= 1];
    sum -= advance(stream, multiplier, 3);
    return sum + carry[sum < 0];
}

WRAPPER(double, rng_gen_val, tw_rng_stream *stream) {
    stream->count += rw_ross.core.fast_random;
    const double value =
        rw_ross.core.fast_random ? draw(stream, forwards) : REAL(rng_gen_val)(stream);
#ifdef USE_RAND_TIEBREAKER
    if (rw_ross.recording) { /* outside an execution it is not known whose stream this is */
        const tw_lp *lp = rw_ross.observer.executing ? g_tw_pe->cur_event->dest_lp : NULL;
        if (!lp || stream == lp->core_rng)
            rw_ross_note_draw(value, RW_CALLER, lp);
    }
#endif
    return value;
}

WRAPPER(double, rng_gen_reverse_val, tw_rng_stream *stream) {
    if (!rw_ross.core.fast_random)
        return REAL(rng_gen_reverse_val)(stream);
    stream->count--;
    return draw(stream, backwards);
}

bool rw_ross_random_agrees(void) {
    enum { TRIALS = 1000 };
    tw_rng_stream theirs = {.Cg = {1, 20, 300, 4000}}, ours = theirs;
    for (int i = 0; i < TRIALS; i++)
        if (i % 3 ? REAL(rng_gen_val)(&theirs) != draw(&ours, forwards)
                  : REAL(rng_gen_reverse_val)(&theirs) != draw(&ours, backwards))
            return false;
    return true;
}
