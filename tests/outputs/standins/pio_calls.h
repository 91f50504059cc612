/* The calls of /dev/pio0 that pixelbridge makes. Debian has no header for them. */
#pragma once
#include <linux/ioctl.h>
#include <stdint.h>

struct pio_transfer { uint16_t sm, dir; uint32_t data_bytes; void *data; };
struct pio_buffers { uint16_t sm, dir; uint32_t bytes, count; };
struct pio_program { uint16_t length, origin, words[32]; };
struct pio_setup { uint16_t sm, pc; uint32_t clkdiv, execctrl, shiftctrl, pinctrl; };
struct pio_pins { uint16_t sm, unused; uint32_t values, mask; };
struct pio_enable { uint16_t mask; uint8_t on, unused; };
struct pio_dma { uint16_t sm; uint8_t is_tx, unused; uint32_t control; };
struct pio_gpio { uint16_t gpio, value; };

#define SM_XFER_DATA32 _IOW(102, 2, struct pio_transfer)
#define SM_CONFIG_XFER32 _IOW(102, 3, struct pio_buffers)
#define ADD_PROGRAM _IOW(102, 11, struct pio_program)
#define SM_CLAIM _IOW(102, 20, uint16_t)
#define SM_INIT _IOW(102, 30, struct pio_setup)
#define SM_CLEAR_FIFOS _IOW(102, 33, uint16_t)
#define SM_SET_PINS _IOW(102, 35, struct pio_pins)
#define SM_SET_PINDIRS _IOW(102, 36, struct pio_pins)
#define SM_SET_ENABLED _IOW(102, 37, struct pio_enable)
#define SM_SET_DMACTRL _IOW(102, 43, struct pio_dma)
#define GPIO_SET_FUNCTION _IOW(102, 51, struct pio_gpio)
#define GPIO_SET_OUTOVER _IOW(102, 53, struct pio_gpio)
