/* Preloaded into a process, this makes a chosen write to the disk fail as on a full one. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <sys/stat.h>
#include <sys/types.h>

static long steps_left, in_a_row, failures;
static int lasts, tries_all, last_file;
static const char *last_call;

/* Step 0 is never. A lasting failure takes every later write with it. */
void fail_at(long step, int lasting, int all) {
    steps_left = step, lasts = lasting, tries_all = all;
    failures = in_a_row = 0, last_call = 0;
}

long failed_writes(void) { return failures; }

static int must_fail(const char *call, int file) {
    struct stat kind;
    if (file >= 0 && (file <= 2 || fstat(file, &kind) || !S_ISREG(kind.st_mode) && !S_ISDIR(kind.st_mode)))
        return 0;
    in_a_row = call == last_call && file == last_file ? in_a_row + 1 : 1;
    last_call = call, last_file = file;
    /* Of a long row of writes to one file, only the 1st, 8th, 64th and so on are steps. */
    long rest = in_a_row;
    while (rest % 8 == 0) rest /= 8;
    int is_step = tries_all || file < 0 || rest == 1;
    if (!(failures && lasts) && !(is_step && steps_left > 0 && --steps_left == 0)) return 0;
    failures++;
    errno = ENOSPC;
    return 1;
}

#define WRAP(type, name, file, parameters, arguments)                   \
    type name parameters {                                              \
        static type(*real) parameters;                                  \
        if (!real) real = dlsym(RTLD_NEXT, #name);                      \
        return must_fail(#name, file) ? -1 : real arguments;            \
    }

WRAP(ssize_t, write, f, (int f, const void *data, size_t size), (f, data, size))
WRAP(ssize_t, pwrite, f, (int f, const void *data, size_t size, off_t at), (f, data, size, at))
WRAP(ssize_t, pwrite64, f, (int f, const void *data, size_t size, off64_t at), (f, data, size, at))
WRAP(ssize_t, sendfile64, f, (int f, int from, off64_t *at, size_t size), (f, from, at, size))
WRAP(int, ftruncate64, f, (int f, off64_t size), (f, size))
WRAP(int, fsync, f, (int f), (f))
WRAP(int, fdatasync, f, (int f), (f))
WRAP(int, rename, -1, (const char *old, const char *new), (old, new))
