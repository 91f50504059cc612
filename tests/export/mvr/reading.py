"""An MVR export as pymvr and pygdtf read it, and a console that knows only what they read."""

import io
import re
import subprocess
from collections import defaultdict, namedtuple
from functools import cache
from zipfile import ZipFile

import pygdtf
import pymvr

from pixelbridge.export.mvr import export_rig
from tests.support.needs import need_program, need_shared
from tests.support.packets import artdmx, sacn
from tests.support.patches import rig_of

# `cell` is (x, y) on the layer, or None for a control. `slots` are (universe, address) in the scene, coarse first.
Channel = namedtuple("Channel", "fixture layer cell attribute slots default")


@cache
def fixture_type(contents):
    return pygdtf.FixtureType(io.BytesIO(contents))


def turned(matrix, vector):
    """A vector of a fixture, in the scene's axes."""
    return [sum(matrix[axis][each] * vector[axis] for axis in range(3)) for each in range(3)]


class Scene:
    def __init__(self, *outputs, per_pixel=False, pitch_mm=None, **tables):
        export = export_rig(rig_of(*outputs, **tables), per_pixel=per_pixel, pitch_mm=pitch_mm)
        self.files, self.notes = export.files, "\n".join(export.notes)
        self.archive = ZipFile(io.BytesIO(self.files["pixelbridge.mvr"]))
        self.layers = list(pymvr.GeneralSceneDescription(io.BytesIO(self.files["pixelbridge.mvr"])).scene.layers)
        self.fixtures = [fixture for layer in self.layers for fixture in layer.child_list.fixtures]
        self._pitch_mm = pitch_mm or 17
        self.places_mm = {}  # of each layer's pixels, as (x, z)
        self.channels = [channel for layer in self.layers for channel in self._channels(layer)]
        slots = [slot for channel in self.channels for slot in channel.slots]
        assert len(set(slots)) == len(slots), "a console would refuse fixtures that overlap"
        assert all(1 <= address <= 512 for _, address in slots)
        uuids = [each.uuid for each in self.layers + self.fixtures]
        assert len(set(uuids)) == len(uuids)
        assert [each.fixture_id_numeric for each in self.fixtures] == list(range(1, len(self.fixtures) + 1))

    def type_of(self, fixture):
        return fixture_type(self.archive.read(fixture.gdtf_spec))

    def mode_of(self, fixture):
        return self.type_of(fixture).dmx_modes.get_mode_by_name(fixture.gdtf_mode)

    def _channels(self, layer):
        """Cells are counted from the scene's left edge, and from the layer's highest pixel."""
        found = []
        for fixture in layer.child_list.fixtures:
            mode, (start,) = self.mode_of(fixture), fixture.addresses.addresses
            assert start.dmx_break == 0
            body = self.type_of(fixture).geometries.get_geometry_by_name(mode.geometry)
            places = {each.name: self._place_mm(fixture, each) for each in body.geometries}
            for channel in mode.dmx_channels:
                slots = [(start.universe, start.address + offset - 1) for offset in channel.offset]
                function = channel.logical_channels[0].channel_functions[0]
                found.append((fixture.name, places.get(channel.geometry), function, slots))
        self.places_mm[layer.name] = {place for _, place, _, _ in found if place}
        top_mm = max((z for _, z in self.places_mm[layer.name]), default=0)
        for name, place, function, slots in found:
            cell = place and (self._cells(place[0]), self._cells(top_mm - place[1]))
            yield Channel(name, layer.name, cell, str(function.attribute), slots, function.default.value)

    @staticmethod
    def _place_mm(fixture, geometry):
        matrix = fixture.matrix.matrix
        shift = turned(matrix, [1000 * row[3] for row in geometry.position.matrix[:3]])
        return round(matrix[3][0] + shift[0], 3), round(matrix[3][2] + shift[2], 3)

    def _cells(self, length_mm):
        cells = round(length_mm / self._pitch_mm)
        assert abs(length_mm - cells * self._pitch_mm) < 0.01
        return cells

    def packets(self, level_of, protocol="sACN"):
        """`level_of` gives a channel's level, or None to leave it at rest. Universes go as the notes say."""
        universes = defaultdict(lambda: bytearray(512))
        for channel in self.channels:
            level = level_of(channel)
            # The fine byte differs from the coarse one, by too little to show unless the two are swapped.
            value = channel.default if level is None else level if len(channel.slots) == 1 else level * 257 + 40
            for (universe, address), byte in zip(channel.slots, value.to_bytes(len(channel.slots)), strict=True):
                universes[universe][address - 1] = byte
        wire = {}
        sends = rf"Send the scene's universes? (\d+)(?: to (\d+))? .*?{protocol} (\d+)"
        for first, last, number in re.findall(sends, self.notes):
            wire |= {each: each - int(first) + int(number) for each in range(int(first), int(last or first) + 1)}
        return [(sacn if protocol == "sACN" else artdmx)(wire[each], data) for each, data in universes.items()]

    def check_schemas(self, folder):
        for name in self.archive.namelist():
            contents = self.archive.read(name)
            if name.endswith(".gdtf"):
                assert contents == self.files[name]
                (folder / f"{name}.xml").write_bytes(ZipFile(io.BytesIO(contents)).read("description.xml"))
            else:
                (folder / name).write_bytes(contents)
        for schema, pattern in (("gdtf.xsd", "*.gdtf.xml"), ("mvr.xsd", "GeneralSceneDescription.xml")):
            command = [need_program("xmllint"), "--noout", "--nonet", "--schema", need_shared(f"gdtf/{schema}")]
            if paths := list(folder.glob(pattern)):
                result = subprocess.run([*command, *paths], capture_output=True, text=True)
                assert result.returncode == 0, result.stderr
