#include "formats/otf2/guard.h"

#include "common/memory.h"
#include "common/resident.h"
#include "formats/cells.h"
#include "formats/memory_trace.h"
#include "formats/otf2/about.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* The child's limits: a base, and so much for each byte of the files. */
enum { BASE_MEMORY = 512 << 20, MEMORY_A_BYTE = 64, BASE_SECONDS = 3, BYTES_A_SECOND = 1 << 20 };
enum { PIPE_SIZE = 1 << 20 };

struct rw_guard {
    int pipe;
    uint64_t memory_at_start, file_bytes;
};

typedef enum { ABOUT, BLOCK, NOTE, CUT_OFF, FAILURE, SUCCESS } frame_kind;

typedef struct {
    rw_column_set columns;
    uint64_t size; /* rows of a block, or bytes of a text */
    uint32_t kind, table;
} frame;

static void put(const rw_guard *guard, const void *data, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        const ssize_t written = write(guard->pipe, (const char *)data + done, bytes - done);
        if (written < 0 && errno != EINTR)
            _exit(EXIT_FAILURE);
        done += written > 0 ? (size_t)written : 0;
    }
}

static void put_text(const rw_guard *guard, frame_kind kind, const char *text) {
    put(guard, &(frame){.size = strlen(text), .kind = kind}, sizeof(frame));
    put(guard, text, strlen(text));
}

void rw_guard_about(rw_guard *guard, const json_t *about) {
    char *text = json_dumps(about, JSON_COMPACT);
    put_text(guard, text ? ABOUT : FAILURE, text ? text : "out of memory");
    free(text);
}

void rw_guard_block(rw_guard *guard, const rw_block *block) {
    put(guard, &(frame){rw_block_columns(block), block->rows, BLOCK, block->table}, sizeof(frame));
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++)
        if (block->column[id])
            put(guard, block->column[id], block->rows * rw_cell_size(rw_columns[id].type));
}

void rw_guard_note(rw_guard *guard, const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    put_text(guard, NOTE, line);
}

void rw_guard_cut_off(rw_guard *guard) {
    put_text(guard, CUT_OFF, "");
}

static void set_limit(unsigned resource, uint64_t value) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0)
        return;
    limit.rlim_cur = value < limit.rlim_max ? value : limit.rlim_max;
    setrlimit(resource, &limit);
}

void rw_guard_allow(rw_guard *guard, uint64_t file_bytes) {
    guard->file_bytes += file_bytes;
    set_limit(RLIMIT_CPU, BASE_SECONDS + guard->file_bytes / BYTES_A_SECOND);
    if (guard->memory_at_start)
        set_limit(RLIMIT_AS,
                  guard->memory_at_start + BASE_MEMORY + MEMORY_A_BYTE * guard->file_bytes);
}

/* The parent's handlers would remove its unfinished files, or print a stack. */
static void die_quietly(void) {
    sigset_t none;
    sigemptyset(&none);
    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    sigprocmask(SIG_SETMASK, &none, NULL);
    set_limit(RLIMIT_CORE, 0);
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
}

_Noreturn static void be_child(int pipe, const char *path, rw_guarded_reader reader) {
    rw_guard guard = {fcntl(pipe, F_DUPFD, STDERR_FILENO + 1), rw_resident_now().mapped, 0};
    rw_error error = {0};
    die_quietly();
    rw_guard_allow(&guard, 0);
    const bool ok = reader(path, &guard, &error);
    put_text(&guard, ok ? SUCCESS : FAILURE, error.message);
    _exit(EXIT_SUCCESS);
}

typedef struct {
    rw_trace *trace;
    FILE *pipe;
    rw_cell (*cells)[RW_GUARD_BLOCK];
    bool described;
} receiver;

static bool refuse(const receiver *r, rw_error *error) {
    return rw_fail(error,
                   "%s: the archive is damaged, and libotf2 cannot read it; copy or write it again",
                   r->trace->path);
}

static bool take_block(const receiver *r, const frame *f, rw_error *error) {
    if (f->table >= RW_TABLE_COUNT || f->size > RW_GUARD_BLOCK ||
        f->columns & ~rw_table_columns(f->table))
        return refuse(r, error);
    rw_block block = {.table = f->table, .rows = f->size};
    for (rw_column_id id = 0; id < RW_COLUMN_COUNT; id++) {
        if (!(f->columns & RW_COLUMN(id)))
            continue;
        block.column[id] = r->cells[id];
        if (fread(r->cells[id], rw_cell_size(rw_columns[id].type), f->size, r->pipe) != f->size)
            return refuse(r, error);
    }
    return rw_trace_append(r->trace, &block, error);
}

static bool take_about(receiver *r, const char *text, rw_error *error) {
    json_t *about = json_loads(text, 0, NULL);
    const bool ok = !r->described && rw_otf2_info(about, &r->trace->info);
    json_decref(about);
    r->described = true;
    return ok || refuse(r, error);
}

static bool take_text(receiver *r, const frame *f, rw_error *error) {
    char *text = rw_alloc(f->size + 1, 1, error);
    bool ok = text && (fread(text, 1, f->size, r->pipe) == f->size || refuse(r, error));
    if (ok && f->kind == ABOUT)
        ok = take_about(r, text, error);
    else if (ok && f->kind == NOTE)
        rw_note(&r->trace->notes, "%s", text);
    else if (ok && f->kind == CUT_OFF)
        rw_trace_mark_unfinished(&r->trace->info);
    else if (ok && f->kind == FAILURE)
        ok = rw_fail(error, "%s", text);
    free(text);
    return ok;
}

static bool receive(receiver *r, rw_error *error) {
    for (frame f; fread(&f, sizeof f, 1, r->pipe) == 1;) {
        if (f.kind == SUCCESS && r->described)
            return true;
        if (!(f.kind == BLOCK ? take_block(r, &f, error) : take_text(r, &f, error)))
            return false;
    }
    return refuse(r, error);
}

static bool refuse_start(const rw_trace *trace, rw_error *error) {
    return rw_fail(error, "%s: cannot start a process to read it: %s", trace->path,
                   strerror(errno));
}

/* Closing the pipe ends a child that is still writing. */
static bool be_parent(rw_trace *trace, int pipe, rw_error *error) {
    receiver r = {trace, fdopen(pipe, "r"), NULL, false};
    if (!r.pipe) {
        close(pipe);
        return refuse_start(trace, error);
    }
    r.cells = rw_alloc(RW_COLUMN_COUNT, sizeof *r.cells, error);
    const bool ok = r.cells && rw_trace_keep_in_memory(trace, error) && receive(&r, error);
    free(r.cells);
    fclose(r.pipe);
    return ok;
}

bool rw_guard_run(rw_trace *trace, rw_guarded_reader reader, rw_error *error) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return refuse_start(trace, error);
    fcntl(ends[0], F_SETPIPE_SZ, PIPE_SIZE);
    const pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        be_child(ends[1], trace->path, reader);
    }
    close(ends[1]);
    if (child < 0) {
        close(ends[0]);
        return refuse_start(trace, error);
    }
    const bool ok = be_parent(trace, ends[0], error);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
        ;
    return ok;
}
