/* The forecasters and policies in a program from outside Rewarp: it forecasts a stream of
 * timestamps, and asks a policy whether a rank may run ahead of GVT.
 *
 *     cc advise.c $(pkg-config --cflags --libs rewarp-throttle) -o advise
 *     ./advise smoothing window:size=2 */
#include <rewarp/forecast.h>
#include <rewarp/throttle.h>

#include <stdio.h>

static bool forecast(const char *spec, rewarp_error *error) {
    static const double timestamps[] = {0, 1, 3, 4, 8, 10};
    rewarp_forecaster *forecaster = rewarp_forecaster_new(spec, error);
    if (!forecaster)
        return false;
    for (size_t i = 1; i < sizeof timestamps / sizeof *timestamps; i++) {
        const rewarp_forecast next =
            rewarp_forecaster_update(forecaster, timestamps[i] - timestamps[i - 1]);
        printf("after %g, expect %g (confidence %.2f)\n", timestamps[i],
               timestamps[i] + next.increment, next.confidence);
    }
    rewarp_forecaster_free(forecaster);
    return true;
}

/* One loop of a simulator, whose pending events are at these times. */
static void run_loop(rewarp_throttle *throttle, rewarp_rank_view *view) {
    static const double pending[] = {11, 15, 16};
    if (rewarp_throttle_begin_loop(throttle, view))
        view->since_poll = 0; /* and read the network, and report what came */
    for (size_t i = 0; i < sizeof pending / sizeof *pending; i++) {
        view->next = pending[i];
        const rewarp_step step = rewarp_throttle_step(throttle, view);
        const char *ending = step == REWARP_STEP_POLL ? "poll first" : "wait";
        printf("an event at %g: %s\n", view->next, step == REWARP_STEP_RUN ? "run" : ending);
        if (step != REWARP_STEP_RUN)
            break;
        view->lvt = view->next;
        view->now += (int64_t)view->event_ns;
        view->executed++, view->uncommitted++, view->since_poll++;
    }
    if (rewarp_throttle_wants_gvt(throttle))
        puts("join a GVT round now");
}

static bool advise(const char *policy, const char *forecaster, rewarp_error *error) {
    rewarp_throttle_options options = rewarp_new_throttle_options();
    options.ranks = 2;
    options.policy = policy;
    options.forecaster = forecaster;
    rewarp_throttle *throttle = rewarp_throttle_new(&options, error);
    if (!throttle)
        return false;
    rewarp_rank_view view = rewarp_new_rank_view();
    view.gvt = view.lvt = 10;
    view.event_ns = view.max_event_ns = 200;
    rewarp_throttle_gvt(throttle, &view);
    run_loop(throttle, &view);
    rewarp_throttle_free(throttle);
    return true;
}

int main(int argc, char **argv) {
    rewarp_error error;
    if (argc != 3) {
        fprintf(stderr, "Usage: advise FORECASTER POLICY\n");
        return 2;
    }
    if (forecast(argv[1], &error) && advise(argv[2], argv[1], &error))
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
