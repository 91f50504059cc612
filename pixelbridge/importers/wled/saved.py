"""Which of the files are WLED's settings, its map and its gaps."""

import re
from dataclasses import dataclass
from typing import Any

from pixelbridge.config.schema import MAX_OUTPUT_PIXELS
from pixelbridge.errors import UserError
from pixelbridge.importers.choices import choose_controller
from pixelbridge.importers.notes import Notes
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.reading.files import MAX_JSON_BYTES, Files
from pixelbridge.importers.reading.json_file import read_json

_GAPS = "2d-gaps.json"
_NEWEST_BUILD = 2607011  # `vid`, the date of a build and one more digit
_FIRST_BUILD_OF_16 = 2605010
_SAVE_THEM = "In WLED, save the configuration under Config, Security & Updates, and name that file or its folder."


@dataclass(frozen=True)
class Saved:
    settings: Fields
    release: int  # 14 for 0.14 and all before it, 15 for 0.15, or 16
    ledmap: Fields | None
    gaps: list[int] | None
    least_pixels: int = 0  # incoming pixels that are taken however few the LEDs


def find_saved(files: Files, controller: str | None, notes: Notes) -> Saved:
    names = _names(files, controller)
    documents = {role: read_json(files, name, "WLED") for role, name in names.items()}
    ledmap = gaps = None
    if _role(documents.get("ledmap")) == "ledmap":
        ledmap = Fields(documents["ledmap"], names["ledmap"])
    elif "ledmap" in names:
        notes.left_out.add('ledmap.json, which has no "map". WLED ignores it too.')
    if _role(documents.get("gaps")) == "gaps":
        gaps = Fields({"gaps": documents["gaps"]}, names["gaps"]).wholes("gaps")
    elif "gaps" in names:
        notes.left_out.add(f"{_GAPS}, which is no plain list, so WLED ignores it. If it is a map, name it ledmap.json.")
    for name in files.find("ledmap[0-9].json", "ledmap[0-9][0-9].json"):
        if name != names.get("ledmap"):
            notes.left_out.add("Maps that WLED loads only when one is selected. To use one, import that file.", name)

    if "settings" not in names:
        return _from_map_alone(ledmap, names, notes)
    if _role(documents["settings"]) != "settings":
        raise UserError(f"{names['settings']} has no LED settings (hw.led), so it is not WLED's cfg.json. {_SAVE_THEM}")
    settings = Fields(documents["settings"], names["settings"])
    release = _release(settings, notes)
    if ledmap and names["ledmap"] != files.named:
        notes.assumed.add("The ledmap.json beside the settings belongs to them, and decides where each pixel goes.")
    if ledmap and release == 16 and '"map":[' not in files.text(names["ledmap"], MAX_JSON_BYTES):
        notes.assumed.add('The map is meant to be used. WLED 16 ignores one that lacks the exact text "map":[.')
    return Saved(settings, release, ledmap, gaps)


def _names(files: Files, controller: str | None) -> dict[str, str]:
    """The name of the file for each role."""
    names = {role: name for role, usual in (("ledmap", "ledmap.json"), ("gaps", _GAPS)) for name in files.find(usual)}
    if files.named and files.named not in names.values():
        if (role := _role(read_json(files, files.named, "WLED"))) is None:
            raise UserError(f"{files.named} is none of WLED's cfg.json, ledmap.json and {_GAPS}. {_SAVE_THEM}")
        names[role] = files.named
    if "settings" not in names and (found := files.find("cfg.json", "*cfg*.json")):
        names["settings"] = choose_controller(dict.fromkeys(found, ""), controller)
    return names


def _role(document: Any) -> str | None:
    if isinstance(document, list):
        return "gaps"
    if not isinstance(document, dict):
        return None
    if isinstance(document.get("hw"), dict) and "led" in document["hw"]:
        return "settings"
    return "ledmap" if "map" in document else None


def _release(settings: Fields, notes: Notes) -> int:
    revision, build = settings.wholes("rev"), settings.whole("vid")
    is_date = re.fullmatch(r"\d\d(0[1-9]|1[0-2])[0-3]\d\d", str(build))
    if revision[:1] not in ([], [1]) or (build > _NEWEST_BUILD and not is_date):
        raise UserError(
            f"{settings.where} is of an unknown version (rev {revision[:2]}, vid {build}). "
            "Those of WLED 0.11 to 16 are known: save it from one of them, or upgrade pixelbridge."
        )
    if build > _NEWEST_BUILD:
        notes.assumed.add(f"Build {build} of WLED is newer than any known here. It is read as WLED 16.")
    if build >= _FIRST_BUILD_OF_16 or any(bus.has("drv") for bus in settings.table("hw", "led").tables("ins")):
        return 16
    # The dates of 0.14 and 0.15 overlap, but only 0.15 has this key.
    return 15 if settings.table("if", "live").has("rlm") else 14


def _from_map_alone(ledmap: Fields | None, names: dict[str, str], notes: Notes) -> Saved:
    if ledmap is None:
        mend = " If it holds a map, which WLED ignores under that name, rename it ledmap.json."
        cause = f"{names['gaps']} alone gives no size or wiring.{mend}" if "gaps" in names else "There is no cfg.json."
        raise UserError(f"{cause} {_SAVE_THEM}")
    cells = ledmap.wholes("map")
    if not 0 < (leds := max(cells, default=-1) + 1) <= MAX_OUTPUT_PIXELS:
        raise ledmap.fault("map", f"a list of LEDs from 0 to {MAX_OUTPUT_PIXELS - 1}")
    notes.assumed.add(
        f"There is no cfg.json beside the map, so the rest is as on a new WLED: one GRB strip, of {leds} LEDs, "
        "fed RGB from universe 1. It has no current limit."
    )
    width, height = ledmap.whole("width"), ledmap.whole("height")
    if width * height < len(cells):
        ledmap = Fields({"map": cells}, ledmap.where)
    settings = Fields({"hw": {"led": {"ins": [{"pin": [0], "len": leds}]}}}, ledmap.where)
    return Saved(settings, 16, ledmap, None, least_pixels=len(cells))
