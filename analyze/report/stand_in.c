#include "analyze/report/stand_in.h"

#include "analyze/words.h"
#include "common/text.h"
#include "replay/study/replayed.h"
#include "replay/throttle/throttle.h"

#include <math.h>

/* A transcript is held in memory and analysed, so a run that thrashes gets fewer events. */
static const double most_steps_an_event = 4;

static void write_label(rw_stand_in *stand_in, const rw_subject *subject, const rw_study *study,
                        const rw_config *config) {
    char policy[RW_SPEC_TEXT];
    char *label = stand_in->label;
    const size_t room = sizeof stand_in->label;
    rw_append(label, room,
              "Not measured: the trace does not record this, so it comes from a replay");
    if (stand_in->slice.count)
        rw_append(label, room, " of %s events from the middle of the run",
                  rw_say_count(stand_in->slice.count).text);
    rw_append(label, room, " on %s ranks of the platform '%s'",
              rw_say_count(study->mapping->ranks).text,
              rw_say_name(subject->workload.platform.name).text);
    if (!rw_policy_is_none(&config->policy))
        rw_append(label, room, ", under %s", rw_spec_format(&config->policy, policy));
    rw_append(label, room, ". --ranks, --mapping and --platform choose others.");
}

bool rw_stand_in_make(rw_stand_in *stand_in, const rw_subject *subject, rw_error *error) {
    const rw_workload *workload = &subject->workload;
    rw_subject *own = &stand_in->subject;
    *stand_in = (rw_stand_in){.subject = {.summary = &stand_in->summary,
                                          .workload = *workload,
                                          .options = subject->options,
                                          .chapters = subject->chapters,
                                          .is_stand_in = true}};
    rw_study study = *subject->advice->study;
    const rw_estimate *whole = &subject->advice->recommendation.advice.from;
    const rw_estimate setting = rw_setting_of(whole);
    const double steps_an_event = (double)whole->median.steps / study.graph->count;
    const double events =
        rw_replay_ceiling(subject) * fmin(1, most_steps_an_event / steps_an_event);
    study.replications = 5;
    if (!rw_graph_middle(&stand_in->slice, study.graph, (uint32_t)fmax(events, 500), error))
        return false;
    if (stand_in->slice.count)
        own->workload.graph = stand_in->slice;
    study.graph = &own->workload.graph;
    write_label(stand_in, subject, &study, &setting.config);
    const rw_replay_request request = {&study, &setting, rw_trace_about(subject->trace)};
    return (own->trace = rw_replayed_trace(&request, "the replay", error)) &&
           rw_summary_make(&stand_in->summary, own->trace, error) &&
           rw_subject_analyse(own, NULL, error);
}

void rw_stand_in_free(rw_stand_in *stand_in) {
    rw_loads_free(&stand_in->subject.loads);
    rw_blame_free(&stand_in->subject.blame);
    rw_summary_free(&stand_in->summary);
    rw_trace_close(stand_in->subject.trace);
    rw_graph_free(&stand_in->slice);
}
