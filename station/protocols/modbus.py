"""Modbus RTU sensors, by a register map from the config or a preset."""

import math
import struct
from collections.abc import Generator
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct, structs

from station.protocols.contract import (
    Advice,
    Ask,
    Dialogue,
    Driver,
    Event,
    Garbage,
    Line,
    Poller,
    Rejected,
    Unanswered,
    pause,
)
from station.protocols.fields import check_fields, parse_field
from station.protocols.modbus_frames import EXCEPTION, find_answer, read_request
from station.protocols.values import Values, reading_events

Address = Annotated[int, Meta(ge=1, le=247)]
Factor = Annotated[float, Meta(ge=-1e9, le=1e9)]

_FORMATS = {"u16": ">H", "s16": ">h", "u32": ">I", "s32": ">i", "float32": ">f"}
# What makers use for "faulty or not fitted". No weather value is ever the largest that its type can hold.
_NO_DATA = {"u16": (0x7FFF, 0xFFFF), "s16": (0x7FFF, -0x8000, -9999), "u32": (2**32 - 1,), "s32": (2**31 - 1, -9999)}
_EXCEPTIONS = {1: "function not supported", 2: "no such register", 3: "bad value", 4: "device failure", 6: "busy"}
_LATE_ANSWER_S = 2.0
_DEAD_REST_S = 30.0
_MISSES_OF_THE_DEAD = 3


class Register(Struct, frozen=True, forbid_unknown_fields=True):
    """`register` is the address on the wire. The value is raw x scale + offset, in `unit`."""

    register: Annotated[int, Meta(ge=0, le=65535)]
    function: Literal[3, 4] = 3
    type: Literal["u16", "s16", "u32", "s32", "float32"] | None = None
    word_order: Literal["high-first", "low-first"] = "high-first"
    scale: Factor = 1.0
    offset: Factor = 0.0
    unit: str = ""
    missing: tuple[float, ...] | None = None
    address: Address | None = None


class _Preset(NamedTuple):
    baud: int
    address: int
    registers: dict[str, Register]


PRESETS = {
    "renke-rs-fsjt": _Preset(4800, 1, {"wind_speed": Register(0, scale=0.1)}),
    "renke-rs-fx": _Preset(4800, 1, {"wind_direction": Register(1)}),
    "dfrobot-sen0482": _Preset(9600, 2, {"wind_direction": Register(0, scale=0.1)}),
    "dfrobot-sen0657": _Preset(
        4800, 1, {"wind_speed": Register(0x1F4, scale=0.1), "wind_direction": Register(0x1F6, scale=45)}
    ),
}


class Options(Struct, frozen=True):
    address: Address | None = None
    preset: Literal["renke-rs-fsjt", "renke-rs-fx", "dfrobot-sen0482", "dfrobot-sen0657"] | None = None
    vane_preset: Literal["renke-rs-fx", "dfrobot-sen0482"] | None = None
    vane_address: Address | None = None
    registers: dict[str, Register] = {}
    echo: bool = False
    timeout_s: Annotated[float, Meta(ge=0.01, le=5)] = 0.3
    gap_s: Annotated[float, Meta(ge=0, le=5)] = 0.02  # four characters at 2400 baud

    def __post_init__(self) -> None:
        if self.vane_address and not self.vane_preset:
            raise ValueError("vane_address needs a vane_preset. Add it")
        registers = self.register_map()
        if not registers:
            raise ValueError(
                f"preset or registers is missing. Add a preset ({', '.join(PRESETS)}), "
                "or registers.wind_speed = { register = 0, scale = 0.1 } from the sensor's manual"
            )
        check_fields([f"{quantity}:{each.unit}" for quantity, each in registers.items()], "registers")
        if self.vane_preset and self.preset and len({each.address for each in registers.values()}) == 1:
            raise ValueError("the vane has the anemometer's address. Give it its own, and set vane_address")

    def register_map(self) -> dict[str, Register]:
        """Each register with its address and type filled in."""
        own = self.address or (PRESETS[self.preset].address if self.preset else 1)
        sources = [(PRESETS[self.preset].registers, own)] if self.preset else []
        if self.vane_preset:
            vane = PRESETS[self.vane_preset]
            sources.append((vane.registers, self.vane_address or vane.address))
        return {
            quantity: structs.replace(
                each, address=each.address or address, type=each.type or ("s16" if quantity == "temperature" else "u16")
            )
            for registers, address in (*sources, (self.registers, own))
            for quantity, each in registers.items()
        }


class Modbus(Poller):
    def __init__(self, options: Options, poll_s: float) -> None:
        super().__init__(poll_s)
        self._options = options
        self._units: dict[int, dict[str, Register]] = {}
        for quantity, register in options.register_map().items():
            self._units.setdefault(register.address or 1, {})[quantity] = register
        self._misses = dict.fromkeys(self._units, 0)
        self._resting_polls = dict.fromkeys(self._units, 0)

    def poll(self) -> Dialogue:
        values: Values = {}
        events: list[Event] = []
        for address, registers in self._units.items():
            if self._resting_polls[address]:
                self._resting_polls[address] -= 1
                continue
            for quantity, register in registers.items():
                outcome = yield from self._read(address, register)
                if isinstance(outcome, float):
                    field = parse_field(f"{quantity}:{register.unit}")
                    values[field.name] = field.convert(outcome)
                elif isinstance(outcome, Rejected):
                    events.append(outcome)
                else:
                    events.append(outcome)
                    self._rest(address)
                    break
            else:
                self._misses[address] = 0
        return events + reading_events(values)

    def _rest(self, address: int) -> None:
        """An answer does not name its register, so a late one must have passed before this unit is asked again."""
        self._misses[address] += 1
        rest_s = _LATE_ANSWER_S if len(self._units[address]) > 1 else 0.0
        if self._misses[address] >= _MISSES_OF_THE_DEAD and not all(self._misses.values()):
            rest_s = _DEAD_REST_S  # its timeouts would slow the station's other unit
        self._resting_polls[address] = math.ceil(rest_s / self.poll_s)

    def _read(self, address: int, register: Register) -> Generator[Ask, bytes, float | Event]:
        kind = register.type or "u16"
        request = read_request(address, register.function, register.register, struct.calcsize(_FORMATS[kind]) // 2)
        yield pause(self._options.gap_s)
        heard = yield Ask(
            request, lambda got: find_answer(request, got.replace(request, b"", 1)), self._options.timeout_s
        )
        if request in heard and not self._options.echo:
            return Advice("the adapter echoes each request. Set echo = true.")
        heard = heard.replace(request, b"", 1)
        answer = find_answer(request, heard)
        if answer is None:
            if not self._misses[address]:  # it may yet come, and must not be taken for the next station's
                yield pause(2 * self._options.timeout_s)
            return Garbage("no answer with a good CRC; check baud and parity") if heard else Unanswered()
        if answer[1] & EXCEPTION:
            cause = _EXCEPTIONS.get(answer[2], "unknown")
            return Rejected(f"exception {answer[2]} ({cause}) for register {register.register}")
        data = answer[3:-2]
        (raw,) = struct.unpack(_FORMATS[kind], data[2:] + data[:2] if register.word_order == "low-first" else data)
        if not math.isfinite(raw) or raw in (_NO_DATA.get(kind, ()) if register.missing is None else register.missing):
            return Rejected(f"register {register.register} holds its no-data code")
        return float(raw * register.scale + register.offset)


DRIVER = Driver(
    Options,
    lambda options: Line(PRESETS[options.preset].baud if options.preset else 9600),
    lambda options, poll_s: Modbus(options, poll_s or 1.0),
    lambda options: frozenset((each.address, each.function, each.register) for each in options.register_map().values()),
)
