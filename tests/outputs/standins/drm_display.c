/* The card's node, its memory, and the thread that scans buffers out. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "drm_card.h"

struct card card = {.fd = -1};
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static char look[32]; /* names what is on show by its content */
static uint32_t refreshes;
static uint64_t refreshed_us; /* by the display's own beat, which no busy machine moves */

static const char *in_folder(const char *name, char *room)
{
    snprintf(room, PATH_MAX, "%s/%s", getenv("DRM_STANDIN"), name);
    return room;
}

#define IN_FOLDER(name) in_folder(name, (char[PATH_MAX]){0})

bool has_fault(const char *name) { return !access(IN_FOLDER(name), F_OK); }

void note(const char *format, ...)
{
    va_list more;
    va_start(more, format);
    FILE *log = fopen(IN_FOLDER("log"), "a");
    vfprintf(log, format, more);
    fputc('\n', log);
    fclose(log);
    va_end(more);
}

static void keep_copy(const struct drm_mode_fb_cmd *framebuffer)
{
    const uint32_t *words = card.buffers[framebuffer->handle - 1].ours;
    size_t count = (size_t)framebuffer->pitch * framebuffer->height / 4;
    uint64_t hash = count;
    for (size_t i = 0; i < count; i++)
        hash = (hash ^ hash >> 29 ^ words[i]) * 0x9E3779B97F4A7C15;
    snprintf(look, sizeof look, "%016llx", (unsigned long long)hash);
    FILE *copy = fopen(IN_FOLDER(look), "wx");
    if (copy) {
        fwrite(words, 4, count, copy);
        fclose(copy);
    }
}

/* The program's mapping of what is on show, or waits to be, is read-only: a write to it is a segfault. */
void show(struct drm_mode_fb_cmd *now, struct drm_mode_fb_cmd *next)
{
    if (now && now != card.shown)
        keep_copy(now);
    if (now && !next)
        note("show %s %u", look, now->pitch);
    card.shown = now;
    card.pending = next;
    for (uint32_t i = 0; i < card.buffer_count; i++) {
        bool held = (now && now->handle == i + 1) || (next && next->handle == i + 1);
        if (card.buffers[i].theirs)
            mprotect(card.buffers[i].theirs, card.buffers[i].size, held ? PROT_READ : PROT_READ | PROT_WRITE);
    }
}

/* What a wrong pixel clock multiplies every time by. */
static double stretch(void)
{
    double factor = 1;
    FILE *file = fopen(IN_FOLDER("stretch"), "r");
    if (file) {
        factor = fscanf(file, "%lf", &factor) == 1 ? factor : 1;
        fclose(file);
    }
    return factor;
}

static void refresh(void)
{
    /* A Pi 5 stamps a refresh when its interrupt is served. */
    uint64_t stamp_us = refreshed_us + (refreshes % 2 && has_fault("late-interrupts") ? 1500 : 0);
    struct drm_event_vblank event = {
        .base = {DRM_EVENT_FLIP_COMPLETE, sizeof event},
        .user_data = card.flip.user_data,
        .tv_sec = stamp_us / 1000000,
        .tv_usec = stamp_us % 1000000,
        .sequence = ++refreshes,
        .crtc_id = card.flip.crtc_id,
    };
    bool owes_event = card.pending && card.flip.flags & DRM_MODE_PAGE_FLIP_EVENT;
    show(card.pending ? card.pending : card.shown, NULL);
    if (owes_event && write(card.fd, &event, sizeof event) < 0)
        abort();
}

static void *scan_out(void *unused)
{
    for (;;) {
        useconds_t refresh_us = 1000;
        pthread_mutex_lock(&mutex);
        if (card.shown && !has_fault("stalled")) {
            refresh();
            refresh_us = 1000 * stretch() * card.mode.htotal * card.mode.vtotal / card.mode.clock;
            refreshed_us += refresh_us;
        }
        pthread_mutex_unlock(&mutex);
        usleep(refresh_us);
    }
    return unused;
}

int open_card(int flags)
{
    static pthread_t display;
    if (has_fault("not-in-group"))
        return errno = EACCES, -1;
    /* A named pipe carries the events, and its locks hold between processes as a node's do. */
    mkfifo(IN_FOLDER("node"), 0600);
    int fd = openat(AT_FDCWD, IN_FOLDER("node"), O_RDWR | (flags & O_CLOEXEC));
    if (card.fd >= 0 || fd < 0)
        abort(); /* one user in each process is all that it models */
    pthread_mutex_lock(&mutex);
    card = (struct card){.fd = fd, .master = !has_fault("not-master")};
    note("open");
    pthread_mutex_unlock(&mutex);
    if (!display)
        pthread_create(&display, NULL, scan_out, NULL);
    return fd;
}

int close(int fd)
{
    if (fd >= 0 && fd == card.fd) {
        pthread_mutex_lock(&mutex);
        for (uint32_t i = 0; i < card.buffer_count; i++) {
            REAL(munmap)(card.buffers[i].ours, card.buffers[i].size);
            REAL(close)(card.buffers[i].fd);
        }
        card = (struct card){.fd = -1};
        note("close");
        pthread_mutex_unlock(&mutex);
    }
    return REAL(close)(fd);
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list more;
    va_start(more, request);
    void *arguments = va_arg(more, void *);
    va_end(more);
    if (fd < 0 || fd != card.fd)
        return REAL(ioctl)(fd, request, arguments);
    pthread_mutex_lock(&mutex);
    int error = answer((uint32_t)request, arguments);
    if (error)
        note("refused %lx %d", request, error);
    pthread_mutex_unlock(&mutex);
    return error ? (errno = error, -1) : 0;
}

void *mmap64(void *at, size_t size, int protection, int flags, int fd, off64_t offset)
{
    if (fd < 0 || fd != card.fd)
        return REAL(mmap64)(at, size, protection, flags, fd, offset);
    uint64_t index = (offset >> 32) - 1;
    if ((uint32_t)offset || index >= card.buffer_count || size > card.buffers[index].size || !(flags & MAP_SHARED))
        return errno = EINVAL, MAP_FAILED;
    return card.buffers[index].theirs = REAL(mmap64)(at, size, protection, flags, card.buffers[index].fd, 0);
}

int munmap(void *at, size_t size)
{
    pthread_mutex_lock(&mutex);
    for (uint32_t i = 0; i < card.buffer_count; i++) {
        if (card.buffers[i].theirs == at)
            card.buffers[i].theirs = NULL;
    }
    pthread_mutex_unlock(&mutex);
    return REAL(munmap)(at, size);
}
