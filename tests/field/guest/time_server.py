"""SNTP on loopback. It is given the true time of one moment of uptime, and never reads the machine's own date."""

import socket
import struct
import sys
import time

FROM_1900_S = 2_208_988_800
true_s, uptime_s = map(float, sys.argv[1:])
# Uptime is slewed with the date, so a client would chase it for ever. The raw clock is not.
origin_s = true_s + time.clock_gettime(time.CLOCK_BOOTTIME) - uptime_s - time.clock_gettime(time.CLOCK_MONOTONIC_RAW)

with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as server:
    server.bind(("127.0.0.1", 123))
    while True:
        request, client = server.recvfrom(128)
        now_s = origin_s + time.clock_gettime(time.CLOCK_MONOTONIC_RAW)
        stamp = struct.pack("!Q", int((now_s + FROM_1900_S) * 2**32))
        heading = struct.pack("!BBBbII4s", 0x24, 1, 4, -20, 0, 0, b"GPS")
        server.sendto(heading + stamp + request[40:48] + stamp + stamp, client)
