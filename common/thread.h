/* Threads in the background. */
#ifndef RW_COMMON_THREAD_H
#define RW_COMMON_THREAD_H

#include <pthread.h>
#include <signal.h>

/* As pthread_create, but the thread takes no signals: those are for the threads that do the work.
 */
static inline int rw_thread_start(pthread_t *thread, void *(*body)(void *), void *argument) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int fault = pthread_create(thread, NULL, body, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return fault;
}

#endif
