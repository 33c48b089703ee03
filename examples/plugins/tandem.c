/* A Time Warp model: queues in a line, an LP each. Customers arrive at the first station, are
 * served at each in turn, and leave after the last.
 *
 *     cc -shared -fPIC -O2 tandem.c -o tandem.so -lm
 *     mpirun -n 2 rewarp-sim timewarp --model ./tandem.so:stations=8,load=0.5 --end 100000
 */
#include <rewarp/plugin/timewarp.h>

#include <stdlib.h>

enum { STATIONS, LOAD, WORK };
enum { SERVICE, NEXT_CUSTOMER }; /* timers */

static const rw_vtime WALK = 0.1; /* from one station to the next: the lookahead */

static const rw_param params[] = {
    [STATIONS] = {"stations", RW_PARAM_INTEGER, 8, 1, 1e6, .help = "queues in the line"},
    [LOAD] = {"load", RW_PARAM_REAL, 0.5, 1e-6, 10, .help = "arrivals in one mean service time"},
    [WORK] = RW_TW_WORK_PARAM,
};

/* Constant, and shared by the LPs of a rank. */
typedef struct {
    uint32_t stations;
    double load;
} line;

/* An LP's state. The kernel saves and restores it, so the model needs no code for rollback. */
typedef struct {
    uint64_t customers;
    rw_vtime counted_until;
    double customer_time;
} station;

static void count_time(rw_tw_lp *lp) {
    station *here = lp->state;
    here->customer_time += (double)here->customers * (lp->now - here->counted_until);
    here->counted_until = lp->now;
}

static void await_customer(rw_tw_lp *lp) {
    const line *model = lp->data;
    rw_tw_start_timer(lp, NEXT_CUSTOMER, rw_random_exponential(lp->random, 1 / model->load));
}

static void start(rw_tw_lp *lp) {
    if (lp->id == 0)
        await_customer(lp);
}

static void arrive(rw_tw_lp *lp, uint64_t payload) {
    (void)payload;
    station *here = lp->state;
    count_time(lp);
    if (++here->customers == 1)
        rw_tw_start_timer(lp, SERVICE, rw_random_exponential(lp->random, 1));
}

static void depart(rw_tw_lp *lp) {
    const line *model = lp->data;
    station *here = lp->state;
    count_time(lp);
    if (lp->id + 1 < model->stations)
        rw_tw_send(lp, lp->id + 1, WALK, 0);
    if (--here->customers > 0)
        rw_tw_start_timer(lp, SERVICE, rw_random_exponential(lp->random, 1));
}

static void on_timer(rw_tw_lp *lp, uint32_t timer) {
    if (timer == SERVICE) {
        depart(lp);
    } else {
        arrive(lp, 0);
        await_customer(lp);
    }
}

static void finish(rw_tw_lp *lp, double *results) {
    count_time(lp);
    results[lp->id] = ((const station *)lp->state)->customer_time / lp->end;
}

static void report(const void *data, const double *results, rw_vtime end, rw_output *output) {
    (void)end;
    const line *model = data;
    rw_output_reals(output, "mean_customers", "mean customers", results, model->stations);
}

static bool open_tandem(rw_tw_model *model, const rw_spec *spec, rw_error *error) {
    line *data = malloc(sizeof *data);
    if (!data)
        return rw_fail(error, "out of memory");
    *data = (line){(uint32_t)spec->value[STATIONS], spec->value[LOAD]};
    *model = (rw_tw_model){.lps = data->stations,
                           .state_size = sizeof(station),
                           .lookahead = WALK,
                           .work = spec->value[WORK],
                           .result_count = data->stations,
                           .data = data,
                           .start = start,
                           .on_message = arrive,
                           .on_timer = on_timer,
                           .finish = finish,
                           .report = report,
                           .close = free};
    return true;
}

static const rw_tw_model_type tandem = {{"tandem", "queues in a line", params, RW_LENGTH(params)},
                                        open_tandem};

RW_TW_MODEL_PLUGIN(tandem);
