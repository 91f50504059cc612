/* Takes over the C library's calls, and hands those for a Pi's nodes and files to the stand-ins. */
#undef _FORTIFY_SOURCE
#include "pi.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define COUNT(array) (sizeof(array) / sizeof(*(array)))

static const struct node *const nodes[] = {&spidev_node, &pio_node, &mailbox_node, &command_node, &memory_node};
static const char *const trees[] = {"/proc/cpuinfo", "/proc/device-tree", "/boot/", "/sys/module/spidev",
                                    "/sys/bus/platform/devices"};
static const struct node *node_of[4096];
static __thread char own_path[PATH_MAX];

static const char *own(const char *name, const char *suffix)
{
    snprintf(own_path, sizeof own_path, "%s/%s%s%s", getenv("STAND_IN_PI"), name, *suffix ? "." : "", suffix);
    return own_path;
}

static const char *redirected(const char *path)
{
    for (size_t i = 0; i < COUNT(trees); i++) {
        if (!strncmp(path, trees[i], strlen(trees[i]))) {
            snprintf(own_path, sizeof own_path, "%s/root%s", getenv("STAND_IN_PI"), path);
            return own_path;
        }
    }
    return path;
}

static const struct node *node_at(const char *path)
{
    for (size_t i = 0; i < COUNT(nodes); i++)
        if (!strcmp(path, nodes[i]->path))
            return nodes[i];
    return NULL;
}

static int with_errno(int result)
{
    if (result >= 0)
        return result;
    errno = -result;
    return -1;
}

static int refusal(const struct node *node)
{
    return switched(node->name, "missing") ? -ENOENT : switched(node->name, "denied") ? -EACCES : 0;
}

/* One file for every process on this Pi, as a node is, so that its locks hold between them. */
int open_shared(const char *name) { return openat(AT_FDCWD, own(name, "node"), O_RDWR | O_CREAT | O_CLOEXEC, 0644); }

static int open_node(const struct node *node)
{
    int fd = refusal(node);
    if (!fd)
        fd = node->open ? node->open() : open_shared(node->name);
    if (fd >= (int)COUNT(node_of))
        abort();
    if (fd >= 0)
        node_of[fd] = node;
    return with_errno(fd);
}

#define DEFINE_OPEN(name)                                                                  \
    int name(const char *path, int flags, ...)                                             \
    {                                                                                      \
        va_list rest;                                                                      \
        va_start(rest, flags);                                                             \
        int mode = va_arg(rest, int);                                                      \
        va_end(rest);                                                                      \
        const struct node *node = node_at(path);                                           \
        return node ? open_node(node) : REAL(name)(redirected(path), flags, mode);         \
    }
DEFINE_OPEN(open)
DEFINE_OPEN(open64)

/* Builds with _FORTIFY_SOURCE may call these instead. */
int __open_2(const char *path, int flags) { return open(path, flags, 0); }
int __open64_2(const char *path, int flags) { return open64(path, flags, 0); }

FILE *fopen(const char *path, const char *mode) { return REAL(fopen)(redirected(path), mode); }
FILE *fopen64(const char *path, const char *mode) { return REAL(fopen64)(redirected(path), mode); }
DIR *opendir(const char *path) { return REAL(opendir)(redirected(path)); }
int stat64(const char *path, struct stat64 *status) { return REAL(stat64)(redirected(path), status); }
int lstat64(const char *path, struct stat64 *status) { return REAL(lstat64)(redirected(path), status); }

int ioctl(int fd, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    const struct node *node = (size_t)fd < COUNT(node_of) ? node_of[fd] : NULL;
    return node && node->ioctl ? with_errno(node->ioctl(request, argument)) : REAL(ioctl)(fd, request, argument);
}

int close(int fd)
{
    const struct node *node = (size_t)fd < COUNT(node_of) ? node_of[fd] : NULL;
    if (node) {
        node_of[fd] = NULL;
        if (node->close)
            node->close();
    }
    return REAL(close)(fd);
}

/* Registers in ordinary memory do not move by themselves. They move when a driver sleeps, and when
 * it reads the raw clock, as rpi_ws281x does straight after it starts DMA. */
int usleep(useconds_t time_us)
{
    run_dma();
    sleep_until(now_ns() + 1000LL * time_us);
    run_dma();
    return 0;
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
    static __typeof__(&clock_gettime) real;
    if (!real)
        real = REAL(clock_gettime);
    int result = real(clock, time);
    if (clock == CLOCK_MONOTONIC_RAW)
        run_dma();
    return result;
}

int64_t now_ns(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

void sleep_until(int64_t time_ns)
{
    struct timespec until = {time_ns / 1000000000, time_ns % 1000000000};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR) {}
}

long setting(const char *name) { return getenv(name) ? atol(getenv(name)) : 0; }

bool switched(const char *device, const char *state) { return !faccessat(AT_FDCWD, own(device, state), F_OK, 0); }

double amount(const char *device, const char *state, double otherwise)
{
    char text[32] = "";
    int fd = openat(AT_FDCWD, own(device, state), O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return otherwise;
    bool is_read = read(fd, text, sizeof text - 1) > 0;
    close(fd);
    return is_read ? atof(text) : otherwise;
}

void return_late(const char *device)
{
    double most_ms = amount(device, "late", 0);
    if (most_ms)
        sleep_until(now_ns() + most_ms * 1e6 * (0.5 + drand48() / 2));
}

static void append(const char *path, const struct iovec *parts, int count)
{
    int fd = openat(AT_FDCWD, path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
    if (writev(fd, parts, count) < 0)
        perror(path);
    close(fd);
}

void hold_while_blocked(const char *device)
{
    if (switched(device, "blocked"))
        append(own(device, "waiting"), NULL, 0);
    while (switched(device, "blocked"))
        sleep_until(now_ns() + 1000000);
}

void complain(const char *format, ...)
{
    char text[200];
    va_list rest;
    va_start(rest, format);
    vsnprintf(text, sizeof text, format, rest);
    va_end(rest);
    append(own("complaints", ""), (struct iovec[]){{text, strlen(text)}, {"\n", 1}}, 2);
}

struct trace trace_from(int gpio, int level)
{
    return (struct trace){.gpio = gpio, .first_level = level, .level = level};
}

void trace_level(struct trace *trace, double time_ns, int level)
{
    if (level == trace->level)
        return;
    if (trace->count == trace->room)
        trace->edges_ns = realloc(trace->edges_ns, sizeof(uint32_t) * (trace->room += trace->room + 4096));
    trace->edges_ns[trace->count++] = time_ns + 0.5;
    trace->level = level;
}

void trace_end(struct trace *trace, int64_t start_ns)
{
    struct { int64_t start_ns; uint32_t level, count; } head = {start_ns, trace->first_level, trace->count};
    char name[16];
    snprintf(name, sizeof name, "%d", trace->gpio);
    if (setting("STAND_IN_RECORDS"))
        append(own("gpio", name), (struct iovec[]){{&head, sizeof head}, {trace->edges_ns, 4 * trace->count}}, 2);
    free(trace->edges_ns);
}

void record_rest(int gpio, int level)
{
    struct trace trace = trace_from(gpio, level);
    trace_end(&trace, now_ns());
}
