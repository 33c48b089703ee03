#include "replay/calibrate/kept_fit.h"

#include "formats/format.h"
#include "replay/graph/kept.h"

json_t *rw_fit_to_keep(rw_trace *trace, const rw_graph *graph) {
    if (!rw_can_calibrate(trace))
        return NULL;
    /* The fit's notes are only for a command that uses it. */
    const rw_notes others = trace->notes;
    trace->notes = (rw_notes){0};
    rw_platform platform;
    json_t *fit = rw_calibrate_recording(&platform, trace, graph, &(rw_error){0})
                      ? json_pack("{soso}", "platform", rw_platform_to_json(&platform), "notes",
                                  rw_kept_notes(&trace->notes))
                      : NULL;
    rw_notes_free(&trace->notes);
    trace->notes = others;
    return fit;
}

bool rw_platform_of_recording(rw_platform *platform, rw_trace *trace, const rw_graph *graph,
                              rw_error *error) {
    if (!trace->kept_fit)
        return rw_calibrate_recording(platform, trace, graph, error);
    rw_restore_notes(&trace->notes, json_object_get(trace->kept_fit, "notes"));
    return rw_platform_from_json(platform, json_object_get(trace->kept_fit, "platform"),
                                 trace->path, error);
}
