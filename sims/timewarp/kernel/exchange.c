/* Messages and antimessages between ranks. An antimessage never overtakes its message. */
#include "sims/common/placement.h"
#include "sims/timewarp/kernel/kernel.h"

/* In a traced run its origin follows it. */
typedef struct {
    rw_vtime vtime;
    rw_vtime sent; /* for the receiver's throttle */
    uint64_t id, payload, serial;
    uint32_t depth, lp, source;
    uint16_t anti, colour;
} message;

size_t rw_tw_message_size(bool traced) {
    return sizeof(message) + (traced ? sizeof(rw_tw_origin) : 0);
}

static void post(rw_tw_kernel *kernel, rw_tw_event *event, rw_vtime sent, bool anti) {
    if (kernel->host.broken) /* or an antimessage might follow a message that never went */
        return;
    const uint32_t lps = kernel->host.setup.model->lps;
    const uint32_t rank = kernel->settings.lp_rank ? kernel->settings.lp_rank[event->lp]
                          : kernel->settings.round_robin
                              ? rw_round_robin_rank(event->lp, lps, kernel->ranks)
                              : rw_block_rank(event->lp, lps, kernel->ranks);
    message *out = rw_tw_transport_post(kernel->transport, rank, kernel->host.error);
    if (!out) {
        kernel->host.broken = true;
        return;
    }
    rw_tw_gvt *gvt = &kernel->gvt;
    *out = (message){event->vtime, sent,      event->id,     event->payload, event->serial,
                     event->depth, event->lp, event->source, anti,           gvt->colour};
    if (kernel->tracer.recorder)
        memcpy(out + 1, &rw_tw_stamp_of(&kernel->tracer, event)->origin, sizeof(rw_tw_origin));
    gvt->balance[gvt->colour]++;
    gvt->least_sent = rw_tw_soonest(gvt->least_sent, rw_tw_moment_of(event));
}

void rw_tw_export(rw_tw_kernel *kernel, rw_tw_event *event, rw_vtime sent) {
    event->status = RW_TW_EXPORTED;
    event->serial = rw_tw_unique(kernel, kernel->counts.messages++);
    if (rw_pacer_watches_sends(&kernel->pacer))
        kernel->host.broken |= !rw_pacer_send(
            &kernel->pacer, event->source, (rw_sent){event->source, event->lp, sent, event->vtime},
            kernel->host.error);
    post(kernel, event, sent, false);
}

void rw_tw_export_antimessage(rw_tw_kernel *kernel, rw_tw_event *event) {
    kernel->counts.antimessages++;
    post(kernel, event, 0, true);
    rw_tw_pool_give(&kernel->host.events, event);
}

static rw_tw_event *import(rw_tw_kernel *kernel, const message *in) {
    rw_tw_event *event = rw_tw_host_take(&kernel->host, &kernel->host.events);
    if (!event)
        return NULL;
    *event = (rw_tw_event){.vtime = in->vtime,
                           .id = in->id,
                           .depth = in->depth,
                           .lp = in->lp,
                           .payload = in->payload,
                           .kind = RW_TW_MESSAGE,
                           .flags = RW_TW_IMPORTED,
                           .source = in->source,
                           .serial = in->serial};
    if (rw_tw_imports_add(&kernel->imports, event, kernel->host.error))
        return event;
    kernel->host.broken = true;
    return NULL;
}

static void receive(rw_tw_kernel *kernel, const rw_tw_packet *packet, const message *in) {
    rw_tw_event *event =
        in->anti ? rw_tw_imports_take(&kernel->imports, in->serial) : import(kernel, in);
    if (!event)
        return;
    assert(!rw_tw_sooner(rw_tw_moment_of(event), kernel->gvt.value)); /* GVT saw it in transit */
    rw_tw_lap(&kernel->meter, RW_RECEIVING, 1);
    if (kernel->tracer.recorder) {
        memcpy(&rw_tw_stamp_of(&kernel->tracer, event)->origin, in + 1, sizeof(rw_tw_origin));
        rw_tw_tracer_message(&kernel->tracer, event, packet->wall_send, kernel->meter.now,
                             sizeof *in);
        rw_tw_tracer_tend(&kernel->tracer, &kernel->meter, 0);
    }
    if (in->anti) {
        rw_pacer_antimessage(&kernel->pacer);
        rw_tw_annihilate(kernel, event);
        return;
    }
    if (kernel->pacer.throttle)
        rw_tw_throttle_arrival(kernel, packet->source_rank, in->sent, event);
    rw_tw_host_schedule(&kernel->host, event);
    if (rw_tw_straggles(kernel, event))
        rw_tw_admit_straggler(kernel, event);
}

void rw_tw_receive_all(rw_tw_kernel *kernel) {
    const size_t size = rw_tw_message_size(kernel->tracer.recorder != NULL);
    for (rw_tw_packet packet; rw_tw_transport_poll(kernel->transport, &packet);) {
        for (size_t i = 0; i < packet.count; i++) {
            const message *in = (const message *)(packet.messages + i * size);
            kernel->gvt.balance[in->colour]--;
            if (!rw_tw_stopping(kernel))
                receive(kernel, &packet, in);
        }
    }
    if (kernel->waiting == RW_EXECUTING)
        rw_tw_costed_lap(kernel, RW_POLLING, RW_COST_POLL, 1);
    else
        rw_tw_lap(&kernel->meter, kernel->waiting, 0);
}
