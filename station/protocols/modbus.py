"""Modbus RTU sensors, by a register map from the config or a preset."""

import math
import struct
from collections.abc import Generator
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct, field, structs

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
from station.protocols.counting import Moment, RoundTrips
from station.protocols.fields import SKIPPED, STATUS, StatusMask, check_fields, mapped, parse_field, status_judge
from station.protocols.modbus_frames import EXCEPTION, find_answer, read_request
from station.protocols.rotors import RotorKeys, Rotors

Address = Annotated[int, Meta(ge=1, le=247)]
Factor = Annotated[float, Meta(ge=-1e9, le=1e9)]

_FORMATS = {"u16": ">H", "s16": ">h", "u32": ">I", "s32": ">i", "float32": ">f"}
# What makers use for "faulty or not fitted". No weather value is ever the largest that its type can hold.
_NO_DATA = {"u16": (0x7FFF, 0xFFFF), "s16": (0x7FFF, -0x8000, -9999), "u32": (2**32 - 1,), "s32": (2**31 - 1, -9999)}
_EXCEPTIONS = {1: "function not supported", 2: "no such register", 3: "bad value", 4: "device failure", 6: "busy"}
_GAP_S = 0.02  # four characters at 2400 baud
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
    gap_s: float = _GAP_S
    channels: int = 1
    """Each has its registers after those of the one before."""


PRESETS = {
    "renke-rs-fsjt": _Preset(4800, 1, {"wind_speed": Register(0, scale=0.1)}),
    "renke-rs-fx": _Preset(4800, 1, {"wind_direction": Register(1)}),
    "dfrobot-sen0482": _Preset(9600, 2, {"wind_direction": Register(0, scale=0.1)}),
    "dfrobot-sen0657": _Preset(
        4800, 1, {"wind_speed": Register(0x1F4, scale=0.1), "wind_direction": Register(0x1F7)}, gap_s=0.25
    ),
    "sfar-1m-4di": _Preset(19200, 1, {"pulse_count": Register(52, type="u32", word_order="low-first")}, channels=4),
}


def _words(register: Register) -> int:
    return struct.calcsize(_FORMATS[register.type or "u16"]) // 2


def _of_channel(registers: dict[str, Register], channel: int) -> dict[str, Register]:
    stride = sum(map(_words, registers.values()))
    return {
        name: structs.replace(each, register=each.register + stride * (channel - 1)) for name, each in registers.items()
    }


class Options(RotorKeys, frozen=True):
    address: Address | None = None
    preset: Literal["renke-rs-fsjt", "renke-rs-fx", "dfrobot-sen0482", "dfrobot-sen0657", "sfar-1m-4di"] | None = None
    channel: Annotated[int, Meta(ge=1)] | None = None
    vane_preset: Literal["renke-rs-fx", "dfrobot-sen0482"] | None = None
    vane_address: Address | None = None
    registers: dict[str, Register] = field(default_factory=dict)
    echo: bool = False
    timeout_s: Annotated[float, Meta(ge=0.01, le=5)] = 0.3
    gap_s: Annotated[float, Meta(ge=0, le=5)] | None = None
    status_mask: StatusMask | None = None

    def __post_init__(self) -> None:
        if self.vane_address and not self.vane_preset:
            raise ValueError("vane_address needs a vane_preset. Add it")
        channels = PRESETS[self.preset].channels if self.preset else 1
        if (self.channel or 1) > channels or (channels > 1 and not self.channel):
            raise ValueError(
                f"give the input that the cup is wired to, as channel = 1 to {channels}"
                if channels > 1
                else "channel needs the preset of a module with several inputs. Remove it"
            )
        registers = self.register_map()
        if not registers:
            raise ValueError(
                f"preset or registers is missing. Add a preset ({', '.join(PRESETS)}), "
                "or registers.wind_speed = { register = 0, scale = 0.1 } from the sensor's manual"
            )
        check_fields(self.quantities, "registers", without=(SKIPPED, "uptime"))
        self.check_rotors(self.quantities)
        status_judge(self.status_mask, self.quantities)
        if (count := registers.get("pulse_count")) and (count.scale, count.offset) != (1, 0):
            raise ValueError("pulse_count takes no scale or offset. Put them into speed_slope and speed_offset_ms")
        if self.vane_preset and self.preset and len({each.address for each in registers.values()}) == 1:
            raise ValueError("the vane has the anemometer's address. Give it its own, and set vane_address")

    @property
    def quantities(self) -> list[str]:
        return [f"{quantity}:{each.unit}" for quantity, each in self.register_map().items()]

    def register_map(self) -> dict[str, Register]:
        """Each register with its address and type filled in."""
        own = self.address or (PRESETS[self.preset].address if self.preset else 1)
        sources = [(_of_channel(PRESETS[self.preset].registers, self.channel or 1), own)] if self.preset else []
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
        registers = options.register_map()
        self._units: dict[int, dict[str, Register]] = {}
        for quantity, register in registers.items():
            self._units.setdefault(register.address or 1, {})[quantity] = register
        self._misses = dict.fromkeys(self._units, 0)
        self._resting_polls = dict.fromkeys(self._units, 0)
        self._fields = dict(zip(registers, map(parse_field, options.quantities), strict=True))
        self._judge = status_judge(options.status_mask, options.quantities)
        usual_gap_s = PRESETS[options.preset].gap_s if options.preset else _GAP_S
        self._gap_s = usual_gap_s if options.gap_s is None else options.gap_s
        count = registers.get("pulse_count")
        self._rotors = Rotors(options, bool(count), 16 * _words(count) if count and count.type != "float32" else None)
        self._trips = RoundTrips()
        self._counted_at: Moment | None = None

    def poll(self) -> Dialogue:
        numbers: dict[str, float] = {}
        events: list[Event] = []
        for address, registers in self._units.items():
            if self._resting_polls[address]:
                self._resting_polls[address] -= 1
                continue
            for quantity, register in registers.items():
                outcome = yield from self._read(address, quantity, register)
                if isinstance(outcome, float):
                    numbers[quantity] = outcome
                    continue
                events.append(outcome)
                if not isinstance(outcome, Rejected):
                    self._rest(address)
                    break
            else:
                self._misses[address] = 0
        if not numbers.keys() - {STATUS}:
            self._rotors.interrupt()
            return events
        values, said = mapped([*self._fields.values()], [*map(numbers.get, self._fields)], (), self._judge)
        return events + said + self._rotors.events(values, self._counted_at)

    def _rest(self, address: int) -> None:
        """An answer does not name its register, so a late one must have passed before this unit is asked again."""
        self._misses[address] += 1
        rest_s = _LATE_ANSWER_S if len(self._units[address]) > 1 else 0.0
        if self._misses[address] >= _MISSES_OF_THE_DEAD and not all(self._misses.values()):
            rest_s = _DEAD_REST_S  # its timeouts would slow the station's other unit
        self._resting_polls[address] = math.ceil(rest_s / self.poll_s)

    def _read(self, address: int, quantity: str, register: Register) -> Generator[Ask, bytes, float | Event]:
        kind = register.type or "u16"
        request = read_request(address, register.function, register.register, _words(register))
        yield pause(self._gap_s)
        asked_s = self.clock()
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
        no_data = () if quantity in ("pulse_count", STATUS) else _NO_DATA.get(kind, ())
        if quantity == "pulse_count":
            self._counted_at = self._trips.moment(asked_s, self.clock())
        if not math.isfinite(raw) or raw in (no_data if register.missing is None else register.missing):
            return Rejected(f"register {register.register} holds its no-data code")
        return float(raw * register.scale + register.offset)


DRIVER = Driver(
    Options,
    lambda options: Line(PRESETS[options.preset].baud if options.preset else 9600),
    lambda options, poll_s: Modbus(options, poll_s or 1.0),
    lambda options: frozenset((each.address, each.function, each.register) for each in options.register_map().values()),
    lambda options: options.cup_among(options.quantities),
    lambda options: options.quantities,
)
