#include "sims/timewarp/kernel/tracer.h"

void rw_tw_tracer_stamp_initial(rw_tw_tracer *tracer, rw_tw_event *events) {
    rw_tw_tracer_stamp_all(tracer, events,
                           (rw_tw_origin){RW_NO_ID, RW_NO_ID, 0, .rollback = RW_NO_ID});
}

void rw_tw_tracer_hand_over(rw_tw_tracer *tracer) {
    rewarp_record_executions(tracer->recorder, tracer->executions, tracer->execution_count);
    rewarp_record_messages(tracer->recorder, tracer->messages, tracer->message_count);
    tracer->execution_count = tracer->message_count = 0;
}

void rw_tw_tracer_flush(rw_tw_tracer *tracer, rw_tw_meter *meter) {
    if (tracer->execution_count + tracer->message_count == 0)
        return;
    rw_tw_tracer_hand_over(tracer);
    rw_tw_lap(meter, RW_RECORDING, 0);
}

void rw_tw_tracer_open(rw_tw_tracer *tracer, rewarp_recorder *recorder, size_t stamp_offset) {
    *tracer = (rw_tw_tracer){.recorder = recorder, .stamp_offset = stamp_offset};
    for (size_t i = 0; i < RW_TW_STAGED_ROWS; i++) {
        tracer->executions[i] = rewarp_new_execution();
        tracer->messages[i] = rewarp_new_message();
    }
}

void rw_tw_tracer_gvt(const rw_tw_tracer *tracer, rw_vtime gvt, rw_wall from, rw_wall to) {
    rewarp_gvt row = rewarp_new_gvt();
    row.vtime = gvt;
    row.wall_start = from;
    row.wall_duration = to - from;
    rewarp_record_gvt(tracer->recorder, &row);
}

void rw_tw_tracer_wait(const rw_tw_tracer *tracer, rw_activity activity, rw_wall from, rw_wall to) {
    rewarp_wait row = rewarp_new_wait();
    row.activity = activity;
    row.wall_start = from;
    row.wall_duration = to - from;
    rewarp_record_wait(tracer->recorder, &row);
}
