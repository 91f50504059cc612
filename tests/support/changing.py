"""Changes of patch on a bridge in this process."""

from pixelbridge.bridge.change import Save, change_patch
from tests.support.patches import patch_text


def change(bridge, *outputs, **tables):
    change_patch(bridge, None, Save(patch_text(*outputs, **tables).encode()))
