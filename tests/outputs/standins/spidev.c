/* /dev/spidev0.0, with the rules of the kernel's spidev and of the controller drivers under it. */
#include "pi.h"

#include <linux/spi/spidev.h>

enum { MOSI = 10, SCLK = 11, DMA_ALIGNMENT = 128, LEAST_FOR_DMA = 96, MOST_AT_ONCE = 65532, SPLIT_GAP_NS = 50000 };

/* As an earlier program might have left it: the mode outlasts a close. */
static uint8_t mode = SPI_MODE_3;
static uint32_t default_speed_hz = 125000000;

static uint32_t divider_for(uint32_t core_hz, uint32_t speed_hz)
{
    uint32_t divider = ((uint64_t)core_hz + speed_hz - 1) / speed_hz;
    divider += divider % 2;
    return divider > 65536 ? 65536 : divider;
}

static int send_message(const struct spi_ioc_transfer *transfer)
{
    if ((transfer->len + DMA_ALIGNMENT - 1LL) / DMA_ALIGNMENT * DMA_ALIGNMENT > setting("STAND_IN_BUFSIZ"))
        return -EMSGSIZE;
    if ((transfer->bits_per_word && transfer->bits_per_word != 8) || transfer->tx_nbits > 1 || !transfer->tx_buf)
        return -EINVAL;
    hold_while_blocked("spi");
    if (switched("spi", "failing"))
        return -EIO;

    /* spi-bcm2835.c reads the core clock once, at boot, when it is at its highest. The Pi is idle now. */
    uint32_t divider = divider_for(1000000 * setting("STAND_IN_CORE_FREQ"), transfer->speed_hz ?: default_speed_hz);
    double bit_ns = 1e3 * divider / amount("core", "mhz", setting("STAND_IN_CORE_FREQ_MIN")), time_ns = 0;
    bool pauses = transfer->len < LEAST_FOR_DMA || switched("spi", "pausing");
    const uint8_t *bytes = (const uint8_t *)(uintptr_t)transfer->tx_buf;
    int clock_rest = !!(mode & SPI_CPOL), late_phase = !!(mode & SPI_CPHA);
    struct trace data = trace_from(MOSI, 0), clock = trace_from(SCLK, clock_rest);
    int64_t start_ns = now_ns();
    for (uint32_t i = 0; i < transfer->len; i++) {
        if (i && i % MOST_AT_ONCE == 0)
            time_ns += SPLIT_GAP_NS;
        for (int bit = 7; bit >= 0; bit--, time_ns += bit_ns) {
            trace_level(&data, time_ns, bytes[i] >> bit & 1);
            trace_level(&clock, time_ns + (late_phase ? 0 : bit_ns / 2), !clock_rest);
            trace_level(&clock, time_ns + (late_phase ? bit_ns / 2 : bit_ns), clock_rest);
        }
        if (pauses)
            time_ns += bit_ns;
    }
    trace_end(&clock, start_ns);
    trace_end(&data, start_ns);
    sleep_until(start_ns + (int64_t)time_ns);
    return_late("spi");
    return transfer->len;
}

static int spidev_ioctl(unsigned long request, void *argument)
{
    switch (request) {
    case SPI_IOC_WR_MODE:
        if (*(uint8_t *)argument & (SPI_LSB_FIRST | SPI_LOOP))
            return -EINVAL;
        mode = *(uint8_t *)argument;
        return 0;
    case SPI_IOC_WR_BITS_PER_WORD:
        return *(uint8_t *)argument == 8 ? 0 : -EINVAL;
    case SPI_IOC_WR_MAX_SPEED_HZ:
        if (!*(uint32_t *)argument)
            return -EINVAL;
        default_speed_hz = *(uint32_t *)argument;
        return 0;
    case SPI_IOC_MESSAGE(1):
        return send_message(argument);
    }
    return -ENOTTY;
}

const struct node spidev_node = {"/dev/spidev0.0", "spi", .ioctl = spidev_ioctl};
