/* A display card with an HDMI and a DPI connector, loaded with LD_PRELOAD. drm.py says how to use it. */
#include <dlfcn.h>
#include <drm.h>
#include <drm_mode.h>
#include <stdbool.h>
#include <stdint.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define MAX_OBJECTS 16
#define FIRST_FB 100
#define PAGE_BYTES 4096

struct buffer {
    uint64_t size;
    int fd;
    void *ours, *theirs; /* the display's mapping, and the program's */
};

struct card {
    int fd;
    bool master, knows_bus_format;
    struct buffer buffers[MAX_OBJECTS];              /* handle n is buffers[n - 1] */
    struct drm_mode_fb_cmd framebuffers[MAX_OBJECTS]; /* from FIRST_FB */
    uint32_t buffer_count, framebuffer_count;
    struct drm_mode_modeinfo mode;
    struct drm_mode_fb_cmd *shown, *pending;
    struct drm_mode_crtc_page_flip flip;
};

extern struct card card;

int open_card(int flags);
bool has_fault(const char *name);
void note(const char *format, ...) __attribute__((format(printf, 1, 2)));
void show(struct drm_mode_fb_cmd *now, struct drm_mode_fb_cmd *next);
int answer(unsigned long request, void *arguments); /* 0 or an errno */
