"""The device side of each protocol, served on a pseudo-terminal."""

from station.simulators.device import Device
from station.simulators.nmea0183 import Nmea0183Device
from station.simulators.ws2300 import Ws2300Device

SIMULATORS: dict[str, type[Device]] = {"nmea0183": Nmea0183Device, "ws2300": Ws2300Device}
