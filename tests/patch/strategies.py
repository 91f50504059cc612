"""Random outputs that use every key of geometry, addressing and colour."""

from hypothesis import strategies as st

from tests.patch.slow_reading import slots_per_pixel

_FRACTION = st.integers(0, 100).map(lambda percent: percent / 100)
SHADING = st.fixed_dictionaries(
    {},
    optional={
        "brightness": _FRACTION,
        "gamma": st.sampled_from([0.5, 1, 1.8, 2.2, 3]),
        "white_balance": st.fixed_dictionaries({"r": _FRACTION, "b": _FRACTION}, optional={"w": _FRACTION}),
    },
)


@st.composite
def segments(draw, *, first, has_white, shaded):
    layouts = ["rgb", "grb", "bgr", "rgbw", "wrgb", "mono", *(["rgb16", "rgbw16", "mono16"] if shaded else [])]
    segment = {"pixels": draw(st.integers(1, 40)), "skip": draw(st.integers(0, 3))}
    segment["layout"] = draw(st.sampled_from(layouts))
    segment["packing"] = draw(st.sampled_from(["pixels", "channels", "rows"]))
    if draw(st.integers(0, 4)) == 0:
        size = segment["pixels"]
        segment["map"] = [*draw(st.lists(st.integers(-1, 60), min_size=size - 1, max_size=size - 1)), 3]
        segment["row_length"] = draw(st.integers(1, 6))
    else:
        segment |= {"reverse": draw(st.booleans()), "snake": draw(st.booleans()), "group": draw(st.integers(1, 3))}
        segment["row_length"] = segment["group"] * draw(st.integers(1, 6))
    segment["universe_size"] = draw(st.sampled_from([512, 510, 6 * slots_per_pixel(segment["layout"]) + 1]))
    if first or draw(st.booleans()):
        segment["universe"] = draw(st.integers(1, 4))
        segment["address"] = max(1, segment["universe_size"] - draw(st.integers(0, 60)))
    if shaded:
        segment |= draw(SHADING)
        if has_white and "w" not in segment["layout"]:
            segment["white"] = draw(st.sampled_from(["off", "extract", "add"]))
        if draw(st.booleans()):
            segment["dimmer"] = {"universe": draw(st.integers(1, 4)), "address": draw(st.integers(1, 512))}
    return segment


@st.composite
def outputs(draw, chip, *, shaded):
    has_white = chip == "tm1814"
    count = draw(st.integers(1, 4))
    return {
        "name": "strip",
        "chip": chip,
        "order": "".join(draw(st.permutations("rgbw" if has_white else "rgb"))),
        **(draw(SHADING) if shaded else {}),
        "segment": [draw(segments(first=index == 0, has_white=has_white, shaded=shaded)) for index in range(count)],
    }


@st.composite
def panels(draw):
    """The keys of one panel, at most 6 x 6 cells."""
    group, direction = draw(st.integers(1, 3)), draw(st.sampled_from(["rows", "columns"]))
    size = {"width": draw(st.integers(1, 6)), "height": draw(st.integers(1, 6))}
    size["width" if direction == "rows" else "height"] *= group
    wiring = {
        "start": st.sampled_from(["top-left", "top-right", "bottom-left", "bottom-right"]),
        "snake": st.booleans(),
        "reverse": st.booleans(),
        "skip": st.integers(0, 2),
        "pixels": st.integers(1, size["width"] * size["height"]),
    }
    return {**size, "group": group, "direction": direction, **draw(st.fixed_dictionaries({}, optional=wiring))}


@st.composite
def walls(draw):
    """A canvas, and two outputs of panels that lie anywhere on it."""
    canvas = {
        "name": "wall",
        "width": draw(st.integers(6, 12)),
        "height": draw(st.integers(6, 12)),
        "universe": 1,
        "address": draw(st.integers(1, 100)),
        "layout": draw(st.sampled_from(["rgb", "bgr", "wrgb", "mono", "rgb16", "rgbw16", "mono16"])),
        "packing": draw(st.sampled_from(["pixels", "channels", "rows"])),
        "universe_size": draw(st.sampled_from([512, 510, 101])),
    }
    place = st.fixed_dictionaries(
        {
            "canvas": st.just("wall"),
            "x": st.integers(0, canvas["width"] - 6),
            "y": st.integers(0, canvas["height"] - 6),
        },
        optional={"dimmer": st.fixed_dictionaries({"universe": st.just(30), "address": st.integers(1, 512)})},
    )
    segment = st.builds(lambda *parts: {key: part[key] for part in parts for key in part}, panels(), place, SHADING)
    return canvas, [
        {"name": chip, "chip": chip, "gpio": gpio, "segment": draw(st.lists(segment, min_size=1, max_size=3))}
        for chip, gpio in (("tm1804", 21), ("tm1814", 18))
    ]
