"""Small GTFS feeds, written from lists of trips."""

from itertools import accumulate

import numpy as np

TURN = 2 * 20 + 205 / 11
PLAIN = 2 * (4 * 90 + TURN)
PLACES = {name: (800 * i, 0) for i, name in enumerate("ABCDE")}  # metres north and east
PLACES |= {"X": (2200, 600), "Y": (2800, 1200), "Z": (2200, -600)}
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date"


def clock(t):
    return f"{t // 3600}:{t // 60 % 60:02}:{t % 60:02}"


def trips(stops, count=3, start=8 * 3600, every=120, hops=90, dwells=0, route="M", service="wk"):
    """`hops` are from departure to departure, and so include the dwell at their end."""
    hops, dwells = np.broadcast_to(hops, len(stops) - 1), np.broadcast_to(dwells, len(stops))
    return [
        (route, service, stops, list(accumulate([start + every * i, *hops])), dwells)
        for i in range(count)
    ]


def both(stops, **options):
    return trips(stops, **options) + trips(stops[::-1], **options)


def feed(
    listed, routes=("M,M,1",), places=PLACES, calendar=("wk,1,1,1,1,1,0,0,20260101,20261231",)
):
    return {
        "routes": ["route_id,route_short_name,route_type", *routes],
        "calendar": [WEEK, *calendar],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"]
        + [f"{s},{s},{y / 111_195:.6f},{9 + x / 111_195:.6f}" for s, (y, x) in places.items()],
        "trips": ["route_id,service_id,trip_id"]
        + [f"{trip[0]},{trip[1]},t{i}" for i, trip in enumerate(listed)],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence"]
        + [
            f"t{i},{clock(t - dwell)},{clock(t)},{stop},{k}"
            for i, (_, _, *calls) in enumerate(listed)
            for k, (stop, t, dwell) in enumerate(zip(*calls, strict=True))
        ],
    }
