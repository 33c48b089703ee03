#include "common/progress.h"

#include "common/thread.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { FIRST_DRAW_NS = 500000000, REDRAW_NS = 100000000, WIDTH = 30, LINE = 160 };

/* A process has one terminal. `lock` guards all that is not atomic. */
static struct {
    pthread_mutex_t lock;
    pthread_cond_t closing;
    pthread_t painter;
    atomic_bool open;
    bool drawn, has_bar;
    char label[64];
    rw_wall opened, bar_start;
    _Atomic double share;
    const char *_Atomic activity;
} line = {.lock = PTHREAD_MUTEX_INITIALIZER, .closing = PTHREAD_COND_INITIALIZER};

/* Past stdio, whose lock a child of fork could otherwise inherit. */
static void put(const char *text) {
    line.drawn = write(STDERR_FILENO, text, strlen(text)) > 0;
}

static void erase(void) {
    if (line.drawn)
        put("\r\033[K");
    line.drawn = false;
}

static void draw(rw_wall now) {
    const double share = line.has_bar ? line.share : 0;
    const char *activity = line.has_bar ? line.label : line.activity;
    char text[LINE], bar[WIDTH + 1] = "";
    for (int i = 0; i < WIDTH; i++)
        bar[i] = i < share * WIDTH ? '#' : '.';
    if (share > 0)
        snprintf(text, sizeof text, "\r%s [%s] %3.0f%%, about %.0f s left\033[K", line.label, bar,
                 100 * share, rw_seconds(now - line.bar_start) * (1 - share) / share);
    else
        snprintf(text, sizeof text, "\r%s, %.0f s so far\033[K", activity ? activity : "working",
                 rw_seconds(now - line.opened));
    text[1] = (char)toupper((unsigned char)text[1]);
    put(text);
}

static void *paint(void *unused) {
    pthread_mutex_lock(&line.lock);
    while (line.open) {
        const rw_wall now = rw_wall_now();
        if (now - line.opened >= FIRST_DRAW_NS)
            draw(now);
        const rw_wall next = rw_wall_now() + REDRAW_NS;
        const struct timespec until = {next / 1000000000, next % 1000000000};
        pthread_cond_clockwait(&line.closing, &line.lock, CLOCK_MONOTONIC, &until);
    }
    erase();
    pthread_mutex_unlock(&line.lock);
    return unused;
}

/* A child has no painter, and may have been made while the painter held the lock. */
static void leave_to_parent(void) {
    line.open = false;
}

void rw_progress_open_line(void) {
    if (!isatty(STDERR_FILENO))
        return;
    pthread_atfork(NULL, NULL, leave_to_parent);
    line.opened = rw_wall_now();
    line.open = true;
    if (rw_thread_start(&line.painter, paint, NULL) != 0)
        line.open = false;
}

void rw_progress_close_line(void) {
    if (!line.open)
        return;
    pthread_mutex_lock(&line.lock);
    line.open = false;
    pthread_cond_signal(&line.closing);
    pthread_mutex_unlock(&line.lock);
    pthread_join(line.painter, NULL);
}

void rw_progress_pause(void) {
    if (!line.open)
        return;
    pthread_mutex_lock(&line.lock);
    erase();
}

void rw_progress_resume(void) {
    if (line.open)
        pthread_mutex_unlock(&line.lock);
}

void rw_progress_activity(const char *activity) {
    line.activity = activity;
}

void rw_progress_start(rw_progress *progress, const char *label, uint64_t total) {
    if (!progress)
        return;
    *progress = (rw_progress){label, total, rw_wall_now(), .on_terminal = line.open};
    if (!progress->on_terminal)
        return;
    pthread_mutex_lock(&line.lock);
    progress->shown = !line.has_bar;
    if (progress->shown) {
        snprintf(line.label, sizeof line.label, "%s", label);
        line.has_bar = true;
        line.bar_start = progress->start;
        line.share = 0;
    }
    pthread_mutex_unlock(&line.lock);
}

void rw_progress_advance(rw_progress *progress, uint64_t amount) {
    if (!progress || !progress->shown || amount == 0)
        return;
    const uint64_t done = atomic_fetch_add(&progress->done, amount) + amount;
    atomic_store_explicit(&line.share, fmin(1, (double)done / fmax(1, (double)progress->total)),
                          memory_order_relaxed);
}

void rw_progress_tell(rw_progress *progress, uint64_t count, const char *noun) {
    const rw_wall elapsed = rw_wall_now() - progress->start;
    /* After 5 s, and then at ever longer gaps of up to a minute. */
    const double gap = fmin(fmax(rw_seconds(progress->told), 5), 60);
    if (!progress->label || progress->on_terminal || rw_seconds(elapsed - progress->told) < gap)
        return;
    progress->told = elapsed;
    fprintf(stderr, "note: %s: %.0f %s in %.0f s\n", progress->label, (double)count, noun,
            rw_seconds(elapsed));
}

void rw_progress_finish(rw_progress *progress) {
    if (!progress || !progress->shown || !line.open)
        return;
    progress->shown = false;
    pthread_mutex_lock(&line.lock);
    line.has_bar = false;
    pthread_mutex_unlock(&line.lock);
}
