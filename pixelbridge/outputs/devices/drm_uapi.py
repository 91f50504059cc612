"""The kernel's DRM mode-setting calls, as in drm/drm_mode.h. Their layout is the same on 32 and 64 bits."""

import ctypes
import fcntl
from contextlib import suppress
from ctypes import c_char, c_uint16, c_uint32, c_uint64
from typing import ClassVar, Self

from pixelbridge.outputs.devices import kernel

CONNECTOR_DPI = 17
DISCONNECTED = 2
PAGE_FLIP_EVENT = 1


def _fields(kind: type, names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


class ModeInfo(ctypes.Structure):
    _fields_ = (
        ("clock", c_uint32),
        *_fields(c_uint16, "hdisplay hsync_start hsync_end htotal hskew"),
        *_fields(c_uint16, "vdisplay vsync_start vsync_end vtotal vscan"),
        *_fields(c_uint32, "vrefresh flags type"),
        ("name", c_char * 32),
    )


class Call(ctypes.Structure):
    number: ClassVar[int]

    @classmethod
    def request(cls) -> int:
        return kernel.request_number(kernel.READ | kernel.WRITE, "d", cls.number, ctypes.sizeof(cls))

    def __call__(self, fd: int) -> Self:
        while True:
            with suppress(InterruptedError):  # a signal may end the wait for a lock or a refresh
                fcntl.ioctl(fd, self.request(), self)
                return self


class GetResources(Call):
    number = 0xA0
    _fields_ = (
        *_fields(c_uint64, "fb_id_ptr crtc_id_ptr connector_id_ptr encoder_id_ptr"),
        *_fields(c_uint32, "count_fbs count_crtcs count_connectors count_encoders"),
        *_fields(c_uint32, "min_width max_width min_height max_height"),
    )


class SetCrtc(Call):
    number = 0xA2
    _fields_ = (
        ("set_connectors_ptr", c_uint64),
        *_fields(c_uint32, "count_connectors crtc_id fb_id x y gamma_size mode_valid"),
        ("mode", ModeInfo),
    )


class GetEncoder(Call):
    number = 0xA6
    _fields_ = tuple(_fields(c_uint32, "encoder_id encoder_type crtc_id possible_crtcs possible_clones"))


class GetConnector(Call):
    number = 0xA7
    _fields_ = (
        *_fields(c_uint64, "encoders_ptr modes_ptr props_ptr prop_values_ptr"),
        *_fields(c_uint32, "count_modes count_props count_encoders encoder_id connector_id connector_type"),
        *_fields(c_uint32, "connector_type_id connection mm_width mm_height subpixel pad"),
    )


class AddFramebuffer(Call):
    number = 0xAE
    _fields_ = tuple(_fields(c_uint32, "fb_id width height pitch bpp depth handle"))


class PageFlip(Call):
    number = 0xB0
    _fields_ = (*_fields(c_uint32, "crtc_id fb_id flags reserved"), ("user_data", c_uint64))


class CreateDumb(Call):
    number = 0xB2
    _fields_ = (*_fields(c_uint32, "height width bpp flags handle pitch"), ("size", c_uint64))


class MapDumb(Call):
    number = 0xB3
    _fields_ = (*_fields(c_uint32, "handle pad"), ("offset", c_uint64))
