/* What the stand-in devices share. pi.py describes the switches and the files that they write. */
#pragma once
#define _GNU_SOURCE
#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#pragma GCC visibility push(hidden)

/* `open` gives a descriptor and `ioctl` its result, or else a negative errno. Each call is optional. */
struct node {
    const char *path, *name;
    int (*open)(void);
    int (*ioctl)(unsigned long request, void *argument);
    void (*close)(void);
};
extern const struct node spidev_node, pio_node, mailbox_node, command_node, memory_node;

/* One pin through one buffer. */
struct trace {
    int gpio, first_level, level;
    uint32_t count, room, *edges_ns;
};
struct trace trace_from(int gpio, int level);
void trace_level(struct trace *trace, double time_ns, int level);
void trace_end(struct trace *trace, int64_t start_ns);
void record_rest(int gpio, int level);

long setting(const char *name);
bool switched(const char *device, const char *state);
double amount(const char *device, const char *state, double otherwise);
int open_shared(const char *name);
void return_late(const char *device);
void hold_while_blocked(const char *device);
void complain(const char *format, ...);
int64_t now_ns(void);
void sleep_until(int64_t time_ns);
void run_dma(void);

#pragma GCC visibility pop
