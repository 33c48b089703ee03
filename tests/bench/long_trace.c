/* long_trace FILE EVENTS writes a sequential run of PHOLD, of up to a billion events. It has 1,024
 * LPs, and a tenth of its events go to a random one. Events are numbered as they run, and the
 * columns have narrow types, so that the file takes only 14 bytes an event. */
#include "common/random.h"
#include "formats/writer.h"

#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>

enum { LPS = 1024, ROWS = 1 << 16, MOST_EVENTS = 1000000000 };
enum { EVENT, PARENT, VTIME, LP, COLUMNS };

typedef struct {
    uint32_t parent, lp;
} token;

typedef struct {
    token pending[LPS];
    uint32_t executed, vtime;
    rw_random random;
    uint32_t cells[LP][ROWS];
    uint16_t lps[ROWS];
} model;

/* Without lookahead, every pending event is equally likely to be the next. */
static void simulate(model *m, size_t rows) {
    for (size_t row = 0; row < rows; row++) {
        token *next = &m->pending[rw_random_below(&m->random, LPS)];
        m->cells[VTIME][row] = m->vtime += 1 + rw_random_below(&m->random, 4);
        m->lps[row] = (uint16_t)next->lp;
        m->cells[PARENT][row] = next->parent;
        m->cells[EVENT][row] = next->parent = m->executed++;
        const uint32_t target = rw_random_below(&m->random, 10 * LPS);
        next->lp = target < LPS ? target : next->lp;
    }
}

/* The first parents are no events, so the reader takes their children as initial ones. */
static bool write_executions(hid_t group, hsize_t events) {
    static const char *const names[] = {"event", "parent", "vtime", "lp"};
    static model m;
    const hid_t types[] = {H5T_NATIVE_UINT32, H5T_NATIVE_UINT32, H5T_NATIVE_UINT32,
                           H5T_NATIVE_UINT16};
    const hid_t whole = H5Screate_simple(1, &events, NULL);
    hid_t columns[COLUMNS];
    for (int c = 0; c < COLUMNS; c++)
        columns[c] =
            H5Dcreate2(group, names[c], types[c], whole, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    m.random = rw_random_seed(1, 1);
    for (uint32_t lp = 0; lp < LPS; lp++)
        m.pending[lp] = (token){MOST_EVENTS, lp};
    bool ok = true;
    for (hsize_t first = 0; ok && first < events; first += ROWS) {
        const hsize_t rows = events - first < ROWS ? events - first : ROWS;
        const hid_t part = H5Screate_simple(1, &rows, NULL);
        simulate(&m, rows);
        H5Sselect_hyperslab(whole, H5S_SELECT_SET, &first, NULL, &rows, NULL);
        for (int c = 0; ok && c < COLUMNS; c++)
            ok = H5Dwrite(columns[c], types[c], part, whole, H5P_DEFAULT,
                          c == LP ? (void *)m.lps : m.cells[c]) >= 0;
        H5Sclose(part);
    }
    return ok;
}

int main(int argc, char **argv) {
    const double events = argc == 3 ? strtod(argv[2], NULL) : 0;
    if (!(events >= 1 && events <= MOST_EVENTS)) {
        fputs("usage: long_trace FILE EVENTS\n", stderr);
        return RW_USAGE;
    }
    rw_error error;
    rw_writer *writer =
        rw_writer_create(argv[1], &(rw_trace_info){.lps = LPS}, (rw_write_options){0}, &error);
    if (!writer || !rw_writer_finish(writer, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return RW_FAILED;
    }
    const hid_t file = H5Fopen(argv[1], H5F_ACC_RDWR, H5P_DEFAULT);
    const hid_t group = H5Lexists(file, "executions", H5P_DEFAULT) > 0
                            ? H5Gopen2(file, "executions", H5P_DEFAULT)
                            : H5Gcreate2(file, "executions", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    return write_executions(group, (hsize_t)events) && H5Fflush(file, H5F_SCOPE_GLOBAL) >= 0
               ? RW_OK
               : RW_FAILED;
}
