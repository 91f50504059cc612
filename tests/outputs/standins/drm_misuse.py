"""Wrong DRM calls, to be made of the stand-in and of a real kernel alike."""

import ctypes
import errno
import mmap

from pixelbridge.outputs.devices import drm_uapi as uapi
from pixelbridge.outputs.devices.drm import DrmSpec
from pixelbridge.outputs.wave import Scanout

UNKNOWN = 9999
KERNEL_ERRORS = {
    "unknown connector": "ENOENT",
    "unknown encoder": "ENOENT",
    "empty buffer": "EINVAL",
    "map unknown buffer": "ENOENT",
    "frame unknown buffer": "ENOENT",
    "pitch under width": "EINVAL",
    "pitch past buffer": "EINVAL",
    "too tall": "EINVAL",
    "flip while off": "EBUSY",
    "mode on unknown crtc": "ENOENT",
    "mode with unknown framebuffer": "ENOENT",
    "mode without connector": "EINVAL",
    "no clock": "EINVAL",
    "sync past line": "EINVAL",
    "sync inside picture": "EINVAL",
    "mode past framebuffer": "ENOSPC",
    "good mode": None,
    "flip to unknown framebuffer": "ENOENT",
    "flip to small framebuffer": "ENOSPC",
    "flip with unknown flag": "EINVAL",
    "good flip": None,
}


def error_of(call):
    try:
        call()
    except OSError as error:
        return errno.errorcode[error.errno]
    return None


class Client:
    def __init__(self, fd, connector_type):
        self.fd = fd
        self.spec = DrmSpec(Scanout(38_400_000, 1920, 1, 480, 3, 7680), connector_type=connector_type)
        connector, self.crtc_id = self.spec._find_route(fd)
        self.connector_id = ctypes.c_uint32(connector.connector_id)
        self.dumbs = [self.spec._make_buffer(fd) for _ in range(2)]
        self.fb_ids = [self.spec._frame(fd, dumb) for dumb in self.dumbs]

    def map(self):
        fd = self.fd
        return [mmap.mmap(fd, dumb.size, offset=uapi.MapDumb(dumb.handle)(fd).offset) for dumb in self.dumbs]

    def frame(self, **changes):
        usual = {"width": 1920, "height": 480, "pitch": 7680, "bpp": 32, "depth": 24, "handle": self.dumbs[0].handle}
        return uapi.AddFramebuffer(**usual | changes)(self.fd).fb_id

    def set_mode(self, timing=(), **changes):
        mode = self.spec._mode_info()
        for name, value in dict(timing).items():
            setattr(mode, name, value)
        usual = {"count_connectors": 1, "crtc_id": self.crtc_id, "fb_id": self.fb_ids[0], "mode_valid": 1}
        uapi.SetCrtc(ctypes.addressof(self.connector_id), mode=mode, **usual | changes)(self.fd)

    def flip(self, fb_id=None, flags=uapi.PAGE_FLIP_EVENT):
        uapi.PageFlip(self.crtc_id, fb_id or self.fb_ids[1], flags)(self.fd)

    def misuse(self):
        calls = {
            "unknown connector": lambda: uapi.GetConnector(connector_id=UNKNOWN)(self.fd),
            "unknown encoder": lambda: uapi.GetEncoder(UNKNOWN)(self.fd),
            "empty buffer": lambda: uapi.CreateDumb(height=0, width=1920, bpp=32)(self.fd),
            "map unknown buffer": lambda: uapi.MapDumb(UNKNOWN)(self.fd),
            "frame unknown buffer": lambda: self.frame(handle=UNKNOWN),
            "pitch under width": lambda: self.frame(pitch=7676),
            "pitch past buffer": lambda: self.frame(pitch=8192),
            "too tall": lambda: self.frame(height=UNKNOWN),
            "flip while off": self.flip,
            "mode on unknown crtc": lambda: self.set_mode(crtc_id=UNKNOWN),
            "mode with unknown framebuffer": lambda: self.set_mode(fb_id=UNKNOWN),
            "mode without connector": lambda: self.set_mode(count_connectors=0),
            "no clock": lambda: self.set_mode({"clock": 0}),
            "sync past line": lambda: self.set_mode({"hsync_end": 1922}),
            "sync inside picture": lambda: self.set_mode({"vsync_start": 479}),
            "mode past framebuffer": lambda: self.set_mode(fb_id=self.frame(height=400)),
            "good mode": self.set_mode,
            "flip to unknown framebuffer": lambda: self.flip(UNKNOWN),
            "flip to small framebuffer": lambda: self.flip(self.frame(height=400)),
            "flip with unknown flag": lambda: self.flip(flags=0x100),
            "good flip": self.flip,
        }
        return {name: error_of(call) for name, call in calls.items()}
