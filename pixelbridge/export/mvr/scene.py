"""The scene's XML. MVR measures in millimetres, with X to the right, Y away from the audience and Z up."""

from collections.abc import Iterator
from html import escape
from itertools import count

from pixelbridge import __version__
from pixelbridge.export.markup import DECLARATION
from pixelbridge.export.mvr.fixtures import Fixture, Plot
from pixelbridge.export.mvr.universes import Numbering
from pixelbridge.export.mvr.values import decimal, uuid_of
from pixelbridge.export.slots import MANUFACTURER, MODE

_GAP_ROWS = 2  # below each layer
_FACING_FRONT = "{1,0,0}{0,0,-1}{0,1,0}"  # a fixture's own X, Y and Z; its light leaves along -Z


def scene_xml(plot: Plot, numbering: Numbering, node: str) -> Iterator[str]:
    """Comes a fixture at a time, since a rig may have a quarter of a million. Only names hold the patch's text."""
    yield (
        f'{DECLARATION}<GeneralSceneDescription verMajor="1" verMinor="6" provider="{MANUFACTURER}" '
        f'providerVersion="{__version__}">\n <Scene>\n  <Layers>\n'
    )
    numbers = count(1)
    top = sum(layer.rows + _GAP_ROWS for layer in plot.layers)
    for layer in plot.layers:
        yield f'   <Layer uuid="{uuid_of("layer", node, layer.key)}" name="{escape(layer.name)}">\n    <ChildList>\n'
        for fixture in layer.fixtures:
            number = next(numbers)
            yield f"""\
     <Fixture uuid="{uuid_of("fixture", node, fixture.owner, fixture.key)}" name="{escape(fixture.name)}">
      <Matrix>{_matrix(fixture, top)}</Matrix>
      <GDTFSpec>{fixture.type.file_name}</GDTFSpec>
      <GDTFMode>{MODE}</GDTFMode>
      <FixtureID>{number}</FixtureID>
      <FixtureIDNumeric>{number}</FixtureIDNumeric>
      <UnitNumber>0</UnitNumber>
      <Addresses><Address break="0">{numbering.address(fixture.universe, fixture.address)}</Address></Addresses>
      <ChildList />
     </Fixture>
"""
        yield "    </ChildList>\n   </Layer>\n"
        top -= layer.rows + _GAP_ROWS
    yield "  </Layers>\n </Scene>\n</GeneralSceneDescription>\n"


def _matrix(fixture: Fixture, top: int) -> str:
    """`top` is the height of the layer's first row, in rows. A fixture's origin is its middle."""
    _, pixels, pitch_mm = fixture.type
    x_mm, z_mm = (fixture.column + (pixels - 1) / 2) * pitch_mm, (top - fixture.row) * pitch_mm
    return f"{_FACING_FRONT}{{{decimal(x_mm)},0,{decimal(z_mm)}}}"
