"""One controller of a show as an old rig."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pixelbridge.errors import UserError
from pixelbridge.importers.choices import Choices, choose_controller, smart_receivers
from pixelbridge.importers.notes import Notes, listing, quoted
from pixelbridge.importers.old_rig import OldRig
from pixelbridge.importers.reading.fields import Fields
from pixelbridge.importers.reading.xml_file import Element
from pixelbridge.importers.xlights import ports, shapes
from pixelbridge.importers.xlights.channels import Placed, Unplaced, place_models
from pixelbridge.importers.xlights.networks import PROTOCOLS, Controller, Networks
from pixelbridge.importers.xlights.ports import Wire

# Owns the channels past the last controller. A show that is only played from files may have all its models there.
_NO_CONTROLLER = Controller("No Controller", Fields({}, ""), "DDP", keeps_channel_numbers=True)


@dataclass
class _Load:
    """What falls in one controller's channels."""

    wires: list[Wire] = field(default_factory=list)  # on pixel ports
    loose: list[Wire] = field(default_factory=list)  # pixels with no port
    others: list[Wire] = field(default_factory=list)  # lamps with no port, and what is on serial ports and panels

    @property
    def has_pixels(self) -> bool:
        return bool(self.wires or self.loose)

    def describe(self, protocol: str) -> str:
        if count := len({wire.port for wire in self.wires}):
            return f"{protocol}, {count} pixel port{'s' * (count > 1)}"
        return f"{protocol}, " + ("pixels but no ports" if self.loose else "no pixels")


class Show:
    def __init__(self, effects: Element, name: str, networks: Networks) -> None:
        self._networks = networks
        self._models: dict[str, Fields] = {}
        self._connections: dict[str, Fields] = {}
        self._repeated: set[str] = set()
        for element in (model for models in effects.all("models") for model in models.all("model")):
            model = element.attributes.get("name", "").strip()
            if element.attributes.get("DisplayAs") != "ModelGroup":
                self._repeated |= {model} if model in self._models else set()
                where = f"{name}, model {quoted(model)}"
                self._models[model] = Fields(element.attributes, where)
                connections = element.all("ControllerConnection")
                self._connections[model] = Fields(connections[0].attributes if connections else {}, where)
        self._places = place_models(self._models, networks)

    def rig(self, choices: Choices, notes: Notes) -> OldRig:
        loads = self._loads()
        controller = self._choose(loads, choices, notes)
        strays = _Load() if controller is _NO_CONTROLLER else loads[_NO_CONTROLLER]
        self._check_unplaced(controller, choices, notes)
        load = loads[controller]
        by_port: dict[int, list[Wire]] = defaultdict(list)
        for wire in self._wires(controller, load, choices, notes):
            by_port[wire.port].append(wire)
        taken = {number: by_port[number] for number in sorted(by_port) if choices.takes_port(number, notes)}
        wires = [wire for each in taken.values() for wire in each]
        if behind := [wire for wire in wires if wire.connection.signed("SmartRemote")]:
            raise smart_receivers([f"{quoted(wire.name)} on port {wire.port}" for wire in behind], "xLights")
        self._note_models(wires, notes)
        for wire in load.others:
            notes.left_out.add("Models that are not on a pixel port: lamps, DMX and panels.", quoted(wire.model))
        for wire in strays.wires + strays.loose + strays.others:
            notes.left_out.add("Models whose channels lie in no controller.", quoted(wire.model))

        if (protocol := PROTOCOLS.get(controller.protocol.lower())) is None:
            notes.left_out.add(f"The protocol {quoted(controller.protocol)}. Set the controller to DDP in xLights.")
        if controller.settings.word("ActiveState") == "inactive":
            notes.assumed.add("The controller is meant to be lit. xLights sends it nothing until it is set to Active.")
        from_zero = protocol == "ddp" and not controller.keeps_channel_numbers
        return OldRig(
            title=f"xLights, controller {quoted(controller.name)}",
            ports=[ports.port_of(number, each, controller, notes) for number, each in taken.items()],
            protocols=[protocol or "ddp"],
            universes=controller.universes,
            ddp_first_channel=controller.first_channel if from_zero else 1,
        )

    def _loads(self) -> Mapping[Controller, _Load]:
        """A string belongs to the controller in whose channels it starts, whatever its model's Controller says."""
        loads: dict[Controller, _Load] = defaultdict(_Load)
        for model, place in self._places.items():
            if isinstance(place, Placed):
                connection = self._connections[model]
                for wire in ports.wires_of(model, place, connection):
                    load = loads[self._networks.owner(wire.channel) or _NO_CONTROLLER]
                    if ports.is_for_pixels(connection) and wire.nodes and wire.port:
                        load.wires.append(wire)
                    elif ports.is_for_pixels(connection) and wire.nodes and _is_pixels(self._models[model], wire):
                        load.loose.append(wire)
                    else:
                        load.others.append(wire)
        return loads

    def _choose(self, loads: Mapping[Controller, _Load], choices: Choices, notes: Notes) -> Controller:
        """Where only one controller has pixels, it need not be named."""
        controllers = self._networks.controllers
        lit = [name for name, each in controllers.items() if loads[each].has_pixels]
        if not controllers or (not lit and not choices.controller and loads[_NO_CONTROLLER].has_pixels):
            notes.assumed.add("No controller's channels hold the pixels, so they keep the show's own channel numbers.")
            return _NO_CONTROLLER
        about = {name: loads[each].describe(each.protocol) for name, each in controllers.items()}
        name = choose_controller(about, choices.controller or (lit[0] if len(lit) == 1 else None))
        for other in controllers:
            if other != name:
                notes.left_out.add("The other controllers, and their models.", quoted(other))
        return controllers[name]

    def _check_unplaced(self, controller: Controller, choices: Choices, notes: Notes) -> None:
        """Refuses where a model with unknown channels may be on a port that is imported, and shift the rest of it."""
        for model, place in self._places.items():
            if isinstance(place, Unplaced):
                fields, connection = self._models[model], self._connections[model]
                start = fields.text("StartChannel")
                owner = start[1:].rpartition(":")[0].strip() if start.startswith("!") else fields.text("Controller")
                port = ports.first_port(connection) if ports.is_for_pixels(connection) else 0
                on_a_port = port and choices.takes_port(port, Notes())
                if owner in ("", "Use Start Channel", controller.name) and (
                    on_a_port or (place.in_circle and not port)
                ):
                    raise UserError(f"The channels of the model {quoted(model)} cannot be worked out. {place.cause}")
                notes.left_out.add(f"Models whose channels cannot be worked out. {place.cause}", quoted(model))

    def _wires(self, controller: Controller, load: _Load, choices: Choices, notes: Notes) -> list[Wire]:
        loose = sorted(load.loose, key=lambda wire: wire.channel)
        if choices.assume_ports:
            first = max((wire.port for wire in load.wires), default=0) + 1
            loose = [replace(wire, port=number) for number, wire in enumerate(loose, first)]
            for wire in loose:
                notes.assumed.add("Each string with no port has one of its own, in channel order.", quoted(wire.model))
            return load.wires + loose
        if not load.wires:
            models = listing(list(dict.fromkeys(quoted(wire.model) for wire in loose)))
            raise UserError(
                f"No model is on a pixel port of {quoted(controller.name)}, so the wiring of {models} is unknown. "
                "Assign ports with Visualise in xLights' Controllers tab, or give each string one with --assume-ports."
                if loose
                else f"No model is on a pixel port of {quoted(controller.name)}, and none in its channels has pixels. "
                "Name another with --controller, or assign ports with Visualise in xLights' Controllers tab."
            )
        for wire in loose:
            notes.left_out.add("Models with no port. To give each string one, add --assume-ports.", quoted(wire.model))
        return load.wires

    def _note_models(self, wires: list[Wire], notes: Notes) -> None:
        for wire in wires:
            place = self._places[wire.model]
            if wire.model in self._repeated:
                notes.assumed.add("Of models with one name the last is meant, as in xLights.", quoted(wire.model))
            if isinstance(place, Placed) and place.shape.undrawn:
                sentence = "A custom model with no node 1 has only as many pixels as it spans, as xLights uploads it."
                notes.assumed.add(sentence, quoted(wire.model))


def _is_pixels(model: Fields, wire: Wire) -> bool:
    return shapes.has_nodes(model) and len(wire.layout) > 1
