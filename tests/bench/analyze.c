/* Writes a made-up Time Warp trace of any size, for measuring how the analyses scale:
 *
 *     analyze OUT.h5 EVENTS RANKS
 *
 * Tokens move as in PHOLD, one step each in every unit of virtual time. About one execution in ten
 * is undone. The rows are consistent with each other, but no simulator ran. */
#include "common/memory.h"
#include "common/random.h"
#include "common/text.h"
#include "formats/writer.h"

#include <stdlib.h>
#include <string.h>

enum { LPS = 8192, MOST_ROWS = 2 * LPS, EVENT_NS = 400, BYTES = 64 };

typedef struct {
    rw_writer *writer;
    rw_trace_info info;
    rw_random random;
    rw_block blocks[RW_TABLE_COUNT];
    uint64_t cells[RW_COLUMN_COUNT][MOST_ROWS];
    struct {
        uint64_t event, execution;
        uint32_t lp;
        rw_vtime vtime;
    } tokens[LPS];
    uint32_t lp_rank[LPS];
    uint64_t events, executions, rollbacks;
} maker;

static void put(maker *m, rw_column_id id, rw_cell cell) {
    rw_block *block = &m->blocks[rw_columns[id].table];
    const size_t size = rw_cell_size(rw_columns[id].type);
    block->table = rw_columns[id].table;
    block->column[id] = m->cells[id];
    memcpy((char *)m->cells[id] + block->rows * size, &cell, size);
}

#define PUT(id, type, value) put(m, (id), (rw_cell){.type = (value)})

static rw_wall wall_at(const maker *m, rw_vtime vtime) {
    return (rw_wall)(vtime * 2 * EVENT_NS * LPS / m->info.ranks);
}

static void add_execution(maker *m, size_t token, uint32_t lp, rw_vtime vtime, rw_fate fate) {
    const bool undone = fate == RW_UNDONE;
    PUT(RW_EXEC_ID, U64, m->executions++);
    PUT(RW_EXEC_EVENT, U64, m->events);
    PUT(RW_EXEC_PARENT, U64, m->tokens[token].event);
    PUT(RW_EXEC_LP, U32, lp);
    PUT(RW_EXEC_VTIME, F64, vtime);
    PUT(RW_EXEC_WALL_START, I64, wall_at(m, undone ? 0.5 * (vtime + floor(vtime)) : vtime));
    PUT(RW_EXEC_WALL_DURATION, I64, EVENT_NS / 2 + rw_random_below(&m->random, EVENT_NS));
    PUT(RW_EXEC_FATE, U8, fate);
    PUT(RW_EXEC_ROLLBACK, U64, undone ? m->rollbacks : RW_NO_ID);
    m->blocks[RW_EXECUTIONS].rows++;
}

static void add_message(maker *m, size_t token, uint32_t lp, rw_vtime vtime) {
    PUT(RW_MSG_EVENT, U64, m->events);
    PUT(RW_MSG_SENDER, U64, m->tokens[token].execution);
    PUT(RW_MSG_SOURCE, U32, m->tokens[token].lp);
    PUT(RW_MSG_DESTINATION, U32, lp);
    PUT(RW_MSG_SEND_VTIME, F64, m->tokens[token].vtime);
    PUT(RW_MSG_RECEIVE_VTIME, F64, vtime);
    PUT(RW_MSG_WALL_ARRIVAL, I64, wall_at(m, m->tokens[token].vtime) + EVENT_NS);
    PUT(RW_MSG_BYTES, U64, BYTES);
    PUT(RW_MSG_ANTI, U8, 0);
    PUT(RW_MSG_SITE, U32, (uint32_t)token % 5);
    m->blocks[RW_MESSAGES].rows++;
}

static void add_rollback(maker *m, size_t token, uint32_t lp, rw_vtime vtime) {
    const bool secondary = m->rollbacks > 0 && rw_random_below(&m->random, 3) == 0;
    PUT(RW_RB_ID, U64, m->rollbacks);
    PUT(RW_RB_LP, U32, lp);
    PUT(RW_RB_VTIME, F64, vtime);
    PUT(RW_RB_WALL_START, I64, wall_at(m, vtime));
    PUT(RW_RB_WALL_DURATION, I64, EVENT_NS / 4);
    PUT(RW_RB_LENGTH, U32, 1);
    PUT(RW_RB_CAUSE, U8, secondary ? RW_BY_ANTIMESSAGE : RW_BY_STRAGGLER);
    PUT(RW_RB_CAUSE_EVENT, U64, m->events);
    PUT(RW_RB_CAUSE_LP, U32, m->tokens[token].lp);
    PUT(RW_RB_CAUSE_ROLLBACK, U64, secondary ? m->rollbacks - 1 : RW_NO_ID);
    m->blocks[RW_ROLLBACKS].rows++;
    m->rollbacks++;
}

static void move_token(maker *m, size_t token, rw_vtime vtime) {
    const bool remote = rw_random_below(&m->random, 4) == 0;
    const uint32_t lp = remote ? rw_random_below(&m->random, LPS) : m->tokens[token].lp;
    if (remote && rw_random_below(&m->random, 5) < 2) {
        add_execution(m, token, lp, vtime, RW_UNDONE);
        add_rollback(m, token, lp, vtime);
    }
    if (m->tokens[token].event != RW_NO_ID)
        add_message(m, token, lp, vtime);
    add_execution(m, token, lp, vtime, RW_COMMITTED);
    m->tokens[token].event = m->events++;
    m->tokens[token].execution = m->executions - 1;
    m->tokens[token].lp = lp;
    m->tokens[token].vtime = vtime;
}

static bool write_step(maker *m, uint64_t step, uint64_t events, rw_error *error) {
    /* An odd stride visits every token once, in a new order each time. */
    const size_t stride = rw_random_below(&m->random, LPS) | 1;
    for (size_t slot = 0; slot < LPS && m->events < events; slot++)
        move_token(m, (slot * stride + step) % LPS, (double)step + (double)slot / LPS);
    PUT(RW_GVT_VTIME, F64, (double)step);
    PUT(RW_GVT_WALL_START, I64, wall_at(m, (double)step));
    m->blocks[RW_GVTS].rows++;
    for (rw_block *block = m->blocks; block < m->blocks + RW_TABLE_COUNT; block++) {
        if (block->rows && !rw_writer_append(m->writer, block, error))
            return false;
        block->rows = 0;
    }
    return true;
}

static bool write_trace(maker *m, const char *path, uint64_t events, uint32_t ranks,
                        rw_error *error) {
    m->info = (rw_trace_info){.lps = LPS, .ranks = ranks, .lp_rank = m->lp_rank};
    m->info.run = json_pack("{s:f}", "seconds", rw_seconds(wall_at(m, (double)events / LPS)));
    m->random = rw_random_seed(1, 0);
    for (uint32_t lp = 0; lp < LPS; lp++) {
        m->lp_rank[lp] = lp * ranks / LPS;
        m->tokens[lp].lp = lp;
        m->tokens[lp].event = RW_NO_ID;
    }
    m->writer = rw_writer_create(path, &m->info, (rw_write_options){.replace = true}, error);
    json_decref(m->info.run);
    bool ok = m->writer != NULL;
    for (uint64_t step = 0; ok && m->events < events; step++)
        ok = write_step(m, step, events, error);
    if (ok)
        return rw_writer_finish(m->writer, error);
    rw_writer_abandon(m->writer);
    return false;
}

int main(int argc, char **argv) {
    uint64_t events, ranks;
    if (argc != 4 || !rw_parse_count(argv[2], &events) || !rw_parse_count(argv[3], &ranks) ||
        ranks < 1 || ranks > LPS) {
        fputs("usage: analyze OUT.h5 EVENTS RANKS\n", stderr);
        return RW_USAGE;
    }
    rw_error error;
    maker *m = rw_alloc(1, sizeof *m, &error);
    const bool ok = m && write_trace(m, argv[1], events, (uint32_t)ranks, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    free(m);
    return ok ? RW_OK : RW_FAILED;
}
