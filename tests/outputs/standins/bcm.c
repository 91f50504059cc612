/* What rpi_ws281x needs of a Pi 0-4: the mailbox, and a /dev/mem with clocks, DMA, PWM, PCM and pins in it.
 *
 * The memory is a sparse file that every process on this Pi shares. Each process moves the DMA that it has started.
 * Register offsets and bits are those of Broadcom's peripheral manuals.
 */
#include "pi.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>

enum { DMA = 0x7000, GPIO = 0x200000, PCM = 0x203000, PWM = 0x20C000, REGISTER_BYTES = 0x210000 };
enum { DMA_ACTIVE = 1, DMA_ERROR = 0x100, FIRST_LITE_CHANNEL = 7, CLOCK_ON = 0x10, CLOCK_BUSY = 0x80 };
enum { RAM = 0x10000000, BLOCK_BYTES = 0x100000, BLOCKS = 4 };
enum { ALLOCATE = 0x3000C, LOCK, UNLOCK, RELEASE, COMMAND = 0x30080 };
enum { SOURCE_ADVANCES = 0x100, BYTES_LEFT = 5 };
#define BUS_ALIAS 0xC0000000u

struct control_block { uint32_t info, source, destination, bytes, stride, next; };

static struct shifter {
    const char *name;
    uint32_t fifo, request_line, clock;
    uint32_t flags, gap_bits, marker; /* where its flags are; those for an empty FIFO; one that is always set */
    uint32_t *copy, raised;
    volatile uint32_t *status; /* of the DMA channel that is feeding it */
    struct control_block block;
    int64_t start_ns, gap_ns, end_ns;
} shifters[] = {{"pwm", 0x7E20C018, 5, 0x1010A0, PWM + 4, 0x30, 1 << 9},
                {"pcm", 0x7E203004, 2, 0x101098, PCM, 1 << 15, 1 << 17}};
static const struct { int gpio, function, shifter, channel; } pins[] = {
    {12, 4, 0, 0}, {18, 2, 0, 0}, {13, 4, 0, 1}, {19, 2, 0, 1}, {21, 4, 1, 0}};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static uint8_t *registers, *ram;
static bool allocated[BLOCKS], *taken; /* by this process, and by any */

static volatile uint32_t *reg(uint32_t offset) { return (uint32_t *)(registers + offset); }

static void *at_bus(uint32_t address)
{
    uint32_t offset = address - BUS_ALIAS - RAM;
    return offset < BLOCKS * BLOCK_BYTES && allocated[offset / BLOCK_BYTES] ? ram + offset : NULL;
}

static int open_memory(void)
{
    pthread_mutex_lock(&mutex);
    if (!registers) {
        off64_t base = (off64_t)setting("STAND_IN_REGISTERS_MIB") << 20;
        int memory_fd = open_shared("stand-in-memory"); /* not the caller's: a mapping would keep its locks alive */
        if (ftruncate64(memory_fd, 1LL << 32))
            abort();
        taken = mmap64(NULL, BLOCKS, PROT_READ | PROT_WRITE, MAP_SHARED, memory_fd, 0);
        ram = mmap64(NULL, BLOCKS * BLOCK_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, memory_fd, RAM);
        registers = mmap64(NULL, REGISTER_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, memory_fd, base);
        *reg(PWM + 0x10) = *reg(PWM + 0x20) = 32;
    }
    pthread_mutex_unlock(&mutex);
    return open_shared("stand-in-memory");
}

static bool is_connected(int pin)
{
    return (int)(*reg(GPIO + pins[pin].gpio / 10 * 4) >> pins[pin].gpio % 10 * 3 & 7) == pins[pin].function;
}

static int polarity(int pin) { return !pins[pin].shifter && *reg(PWM) >> (4 + 8 * pins[pin].channel) & 1; }

/* Whether it takes 32-bit words from its FIFO and shifts them out at the oscillator's pace. */
static bool is_ready(const struct shifter *shifter)
{
    if ((*reg(shifter->clock) & (CLOCK_ON | 0xF)) != (CLOCK_ON | 1))
        return false;
    if (shifter == shifters)
        return (*reg(PWM) & 0x2323) == 0x2323 && *reg(PWM + 8) >> 31 &&
               *reg(PWM + 0x10) == 32 && *reg(PWM + 0x20) == 32;
    return (*reg(PCM) & 0x205) == 0x205 && (*reg(PCM + 8) >> 10 & 0x3FF) == 31 && *reg(PCM + 0x10) == 0xC0080000;
}

static bool is_free(int dma_channel)
{
    char name[8];
    snprintf(name, sizeof name, "dma%d", dma_channel);
    return setting("STAND_IN_DMA_MASK") >> dma_channel & 1 && !switched(name, "held");
}

/* How long the words last that are in the FIFO when it asks for more. */
static double reserve_ns(const struct shifter *shifter, double symbol_ns)
{
    return 32 * symbol_ns * (shifter == shifters ? (*reg(PWM + 8) & 0xFF) / 2.0 : *reg(PCM + 0x14) >> 8 & 0x7F);
}

static void start(struct shifter *shifter, int dma_channel, const struct control_block *block)
{
    uint32_t channels = shifter == shifters ? 2 : 1;
    uint32_t bytes = dma_channel >= FIRST_LITE_CHANNEL ? block->bytes & 0xFFFF : block->bytes;
    uint32_t symbols = 8 * bytes / channels, middle = symbols / 64 * 32, *source = at_bus(block->source);
    double symbol_ns = 1e9 * (*reg(shifter->clock + 4) >> 12 & 0xFFF) / setting("STAND_IN_OSCILLATOR_HZ");
    symbol_ns *= amount(shifter->name, "stretch", 1);
    /* DMA is late once, in the middle of the frame. */
    double gap_ns = amount(shifter->name, "dma-latency", 0) - reserve_ns(shifter, symbol_ns);
    gap_ns = gap_ns > 0 ? gap_ns : 0;
    if (!is_free(dma_channel) || bytes != block->bytes || block->next)
        complain("%s: DMA channel %d is not free, or cannot move %u bytes", shifter->name, dma_channel, block->bytes);
    shifter->status = reg(DMA + 0x100 * dma_channel);
    shifter->block = *block;
    shifter->copy = realloc(shifter->copy, block->bytes);
    for (uint32_t word = 0; word < block->bytes / 4; word++)
        shifter->copy[word] = source[block->info & SOURCE_ADVANCES ? word : 0];
    shifter->start_ns = now_ns();
    shifter->gap_ns = gap_ns ? shifter->start_ns + (int64_t)(middle * symbol_ns) : 0;
    shifter->end_ns = shifter->start_ns + (int64_t)(symbols * symbol_ns + gap_ns);
    for (int pin = 0; pin < 5; pin++) {
        if (shifters + pins[pin].shifter != shifter || !is_connected(pin))
            continue;
        int inverted = polarity(pin);
        struct trace trace = trace_from(pins[pin].gpio, inverted);
        for (uint32_t symbol = 0; symbol < symbols; symbol++) {
            uint32_t word = shifter->copy[symbol / 32 * channels + pins[pin].channel];
            double time_ns = symbol * symbol_ns + (symbol < middle ? 0 : gap_ns);
            trace_level(&trace, time_ns, (word >> (31 - symbol % 32) & 1) ^ inverted);
        }
        trace_end(&trace, shifter->start_ns);
    }
}

static void advance(struct shifter *shifter)
{
    const struct control_block *block = &shifter->block;
    int64_t time_ns = now_ns(), left_ns = shifter->end_ns - time_ns;
    if (left_ns <= 0 || (shifter->gap_ns && time_ns >= shifter->gap_ns)) {
        shifter->raised = shifter->gap_bits; /* the FIFO runs dry at the end of every frame, too */
        shifter->gap_ns = 0;
    }
    shifter->status[BYTES_LEFT] = left_ns > 0 ? block->bytes * left_ns / (shifter->end_ns - shifter->start_ns) & ~3 : 0;
    if (*shifter->status & DMA_ACTIVE && left_ns > 0)
        return;
    if (left_ns > 0 && !switched(shifter->name, "meddled"))
        complain("%s: DMA was stopped in the middle of a frame", shifter->name);
    if (memcmp(shifter->copy, at_bus(block->source), block->info & SOURCE_ADVANCES ? block->bytes : 4))
        complain("%s: the buffer was written while DMA was reading it", shifter->name);
    __sync_fetch_and_and(shifter->status, ~DMA_ACTIVE);
    shifter->status = NULL;
}

/* Writing 1 clears a flag. Ordinary memory shows a write by the loss of the marker. */
static void take_flag_writes(struct shifter *shifter)
{
    if (!(*reg(shifter->flags) & shifter->marker))
        shifter->raised &= ~*reg(shifter->flags);
}

static void show_flags(struct shifter *shifter)
{
    uint32_t flags = *reg(shifter->flags);
    __sync_bool_compare_and_swap(reg(shifter->flags), flags,
                                 (flags & ~shifter->gap_bits) | shifter->raised | shifter->marker);
}

static void run(struct shifter *shifter)
{
    uint32_t control = *reg(shifter->clock);
    __sync_bool_compare_and_swap(reg(shifter->clock), control,
                                 control & CLOCK_ON ? control | CLOCK_BUSY : control & ~CLOCK_BUSY);
    take_flag_writes(shifter);
    if (shifter->status)
        advance(shifter);
    for (int channel = 0; channel < 15 && !shifter->status; channel++) {
        volatile uint32_t *status = reg(DMA + 0x100 * channel);
        bool is_started = (*status & (DMA_ACTIVE | DMA_ERROR)) == DMA_ACTIVE;
        const struct control_block *block = is_started ? at_bus(status[1]) : NULL;
        if (!block || block->destination != shifter->fifo || (block->info >> 16 & 31) != shifter->request_line)
            continue;
        if (switched(shifter->name, "failing"))
            __sync_fetch_and_or(status, DMA_ERROR);
        else if (is_ready(shifter) && !switched(shifter->name, "blocked"))
            start(shifter, channel, block);
    }
    show_flags(shifter);
}

void run_dma(void)
{
    pthread_mutex_lock(&mutex);
    for (int i = 0; i < 2 && registers; i++)
        run(&shifters[i]);
    pthread_mutex_unlock(&mutex);
}

static void release(uint32_t index)
{
    for (int channel = 0; channel < 15 && registers; channel++) {
        volatile uint32_t *status = reg(DMA + 0x100 * channel);
        if (*status & DMA_ACTIVE && status[1] == BUS_ALIAS + RAM + index * BLOCK_BYTES)
            complain("mailbox: memory was freed under DMA channel %d", channel);
    }
    allocated[index] = taken[index] = false;
}

/* get_config gives what the firmware started with, whatever config.txt has come to say since. */
static void answer_command(uint32_t *error, char *text)
{
    char key[32] = "";
    *error = sscanf(text, "get_config %31s", key) != 1;
    long value = !strcmp(key, "core_freq") ? setting("STAND_IN_CORE_FREQ") : 0;
    sprintf(text, "%s=%ld", key, !strcmp(key, "core_freq_min") ? setting("STAND_IN_CORE_FREQ_MIN") : value);
}

static int mailbox_ioctl(unsigned long request, void *argument)
{
    uint32_t *message = argument, tag = message[2], *value = &message[5], index = *value - 1;
    if (request != _IOWR(100, 0, char *))
        return -EINVAL;
    if (tag == COMMAND)
        return answer_command(value, (char *)(value + 1)), 0;
    run_dma();
    pthread_mutex_lock(&mutex);
    if (tag == ALLOCATE) {
        for (index = 0; index < BLOCKS && taken[index]; index++) {}
        *value = index < BLOCKS && *value <= BLOCK_BYTES && !switched("mailbox", "full") ? index + 1 : 0;
        if (*value)
            allocated[index] = taken[index] = true;
    } else if (index >= BLOCKS || !allocated[index]) {
        complain("mailbox: tag %x for memory that is not allocated", tag);
    } else if (tag == LOCK) {
        *value = BUS_ALIAS + RAM + index * BLOCK_BYTES;
    } else if (tag == RELEASE) {
        release(index);
    }
    pthread_mutex_unlock(&mutex);
    return 0;
}

static void mailbox_close(void)
{
    for (int pin = 0; pin < 5 && registers; pin++)
        if (is_connected(pin))
            record_rest(pins[pin].gpio, polarity(pin));
}

static int open_mailbox(void) { return memfd_create("mailbox", MFD_CLOEXEC); }
static int open_none(void) { return -ENOENT; }

const struct node mailbox_node = {"/dev/vcio", "mailbox", open_mailbox, mailbox_ioctl, mailbox_close};
const struct node command_node = {"/dev/vcio_gencmd", "command", open_none}; /* only the newest kernels have it */
const struct node memory_node = {"/dev/mem", "memory", .open = open_memory};
