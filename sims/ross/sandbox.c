#include "sims/ross/sandbox.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 60 };

/* A model may reap or ignore its children, so the copy leaves its end after the shared bytes. */
static volatile char *end_of(const rw_sandbox *sandbox) {
    return (char *)sandbox->memory + sandbox->bytes;
}

bool rw_sandbox_open(rw_sandbox *sandbox, size_t bytes, rw_error *error) {
    void *memory = mmap(NULL, bytes + 1, PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    *sandbox = (rw_sandbox){memory == MAP_FAILED ? NULL : memory, bytes};
    return sandbox->memory || rw_fail(error, "out of memory for %zu bytes", bytes);
}

void rw_sandbox_close(rw_sandbox *sandbox) {
    if (sandbox->memory)
        munmap(sandbox->memory, sandbox->bytes + 1);
    *sandbox = (rw_sandbox){0};
}

/* A file that is being read gets a position of its own. Any other leads nowhere. */
static bool detach_file(int file, int nowhere) {
    struct stat about;
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    const bool is_read = file > 0 && (fcntl(file, F_GETFL) & O_ACCMODE) == O_RDONLY &&
                         fstat(file, &about) == 0 && S_ISREG(about.st_mode);
    const int own = is_read ? open(path, O_RDONLY) : -1;
    if (own < 0)
        return dup2(nowhere, file) == file;
    lseek(own, lseek(file, 0, SEEK_CUR), SEEK_SET);
    return dup2(own, file) == file && close(own) == 0;
}

static bool detach_files(void) {
    const int nowhere = open("/dev/null", O_RDWR);
    DIR *files = nowhere >= 0 && dup2(nowhere, 0) == 0 ? opendir("/proc/self/fd") : NULL;
    bool ok = files != NULL;
    for (const struct dirent *entry; ok && (entry = readdir(files));) {
        const int file = (int)strtol(entry->d_name, NULL, 10);
        ok = file == dirfd(files) || detach_file(file, nowhere);
    }
    return files && closedir(files) == 0 && ok;
}

static bool protect_shared_memory(const rw_sandbox *sandbox) {
    FILE *maps = fopen("/proc/self/maps", "r");
    bool ok = maps != NULL;
    char *line = NULL;
    for (size_t size = 0; ok && getline(&line, &size, maps) > 0;) {
        char *rest;
        const uintptr_t start = strtoumax(line, &rest, 16), end = strtoumax(rest + 1, &rest, 16);
        if (rest[2] == 'w' && rest[4] == 's' && start != (uintptr_t)sandbox->memory)
            ok = syscall(SYS_mprotect, start, end - start, PROT_READ) == 0;
    }
    free(line);
    return maps && fclose(maps) == 0 && ok;
}

static const unsigned harmless[] = {
    SYS_read,   SYS_pread64,     SYS_readv,          SYS_write,        SYS_writev,
    SYS_lseek,  SYS_fstat,       SYS_newfstatat,     SYS_statx,        SYS_faccessat,
    SYS_getcwd, SYS_getdents64,  SYS_readlinkat,     SYS_fcntl,        SYS_mmap,
    SYS_munmap, SYS_mremap,      SYS_mprotect,       SYS_madvise,      SYS_brk,
    SYS_futex,  SYS_sched_yield, SYS_clock_gettime,  SYS_gettimeofday, SYS_getrusage,
    SYS_getpid, SYS_gettid,      SYS_getrandom,      SYS_setitimer,    SYS_clock_nanosleep,
    SYS_exit,   SYS_exit_group,  SYS_rt_sigprocmask, SYS_rt_sigreturn,
#ifdef SYS_alarm /* which newer architectures lack, with the rest of these */
    SYS_alarm,  SYS_access,      SYS_stat,           SYS_lstat,
#endif
};

#define LOAD(member) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, member))
#define LOAD_ARGUMENT(n)                                                                           \
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[n]) +                    \
                                           (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 4 : 0))
#define UNLESS(test, value, skipped) BPF_JUMP(BPF_JMP | (test) | BPF_K, (value), 0, (skipped))
#define ALLOW BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)
#define ANSWER(number) BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | (number))

/* To open a file for writing gives 0, which is /dev/null and cannot be closed. */
static bool limit_system_calls(void) {
    static const struct sock_filter rest[] = {UNLESS(BPF_JEQ, SYS_openat, 4),
                                              LOAD_ARGUMENT(2),
                                              UNLESS(BPF_JSET, O_ACCMODE | O_CREAT | O_TRUNC, 1),
                                              ANSWER(0),
                                              ALLOW,
                                              UNLESS(BPF_JEQ, SYS_close, 4),
                                              LOAD_ARGUMENT(0),
                                              UNLESS(BPF_JEQ, 0, 1),
                                              ANSWER(0),
                                              ALLOW,
                                              ANSWER(EPERM)};
    struct sock_filter filter[1 + 2 * RW_LENGTH(harmless) + RW_LENGTH(rest)] = {LOAD(nr)};
    struct sock_filter *next = filter + 1;
    for (size_t i = 0; i < RW_LENGTH(harmless); i++) {
        *next++ = (struct sock_filter)UNLESS(BPF_JEQ, harmless[i], 1);
        *next++ = (struct sock_filter)ALLOW;
    }
    memcpy(next, rest, sizeof rest);
    const struct sock_fprog program = {RW_LENGTH(filter), filter};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

/* Without this a crash would run the handlers of MPI and of the recorder, and dump core. */
static bool die_quietly(void) {
    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    return sigprocmask(SIG_SETMASK, &none, NULL) == 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 &&
           prctl(PR_SET_DUMPABLE, 0) == 0;
}

void rw_sandbox_progress(void) {
    alarm(PATIENCE_SECONDS);
}

rw_sandbox_end rw_sandbox_run(const rw_sandbox *sandbox, void (*work)(void *), void *context) {
    *end_of(sandbox) = RW_SANDBOX_UNAVAILABLE;
    const pid_t copy = fork();
    if (copy == 0) {
        if (detach_files() && protect_shared_memory(sandbox) && die_quietly() &&
            limit_system_calls()) {
            *end_of(sandbox) = RW_SANDBOX_CRASHED;
            rw_sandbox_progress();
            work(context);
            *end_of(sandbox) = RW_SANDBOX_RETURNED;
        }
        syscall(SYS_exit_group, 0);
    }
    while (copy > 0 && waitpid(copy, NULL, 0) < 0 && errno == EINTR)
        continue;
    return (rw_sandbox_end)*end_of(sandbox);
}
