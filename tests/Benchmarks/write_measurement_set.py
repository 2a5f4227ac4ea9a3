#!/usr/bin/python3
"""Turns a UVFITS file from Export-Visibility into a Measurement Set, so that WSClean and MultiBeamClean can read the same data.

The layout is CASA's: tiled DATA, FLAG and WEIGHT_SPECTRUM, and the hands RR and LL. All IFs make one window,
because WSClean must copy a set that has several before it can start.
"""

import argparse
import os
import shutil
from dataclasses import dataclass
from typing import Any

import numpy as np
from astropy.io import fits
from casacore import tables

SPEED_OF_LIGHT_METRES_PER_SECOND = 299_792_458.0
JULIAN_DATE_OF_MJD_ZERO = 2_400_000.5
SECONDS_PER_DAY = 86_400
SAMPLES_PER_TILE = 1 << 16
SAMPLES_PER_WRITE = 1 << 20
FITS_STOKES_I, FITS_RR, FITS_LL, FITS_XX, FITS_YY = 1, -1, -2, -5, -6
CASA_RR, CASA_LL, CASA_TOPOCENTRIC = 5, 8, 5


@dataclass(frozen=True)
class Observation:
    header: fits.Header
    groups: fits.GroupData
    samples: np.ndarray  # [row, channel, product, (real, imaginary, weight)]
    frequencies_hz: np.ndarray
    widths_hz: np.ndarray
    hands: list[int]  # The products that become RR and LL.
    centre_radians: np.ndarray
    antennas: fits.BinTableHDU


def read_uvfits(file: fits.HDUList) -> Observation:
    header = file[0].header
    axes = {header[f"CTYPE{n}"].split("-")[0]: n for n in range(2, header["NAXIS"] + 1)}

    def axis_values(name: str) -> np.ndarray:
        n = axes[name]
        return header[f"CRVAL{n}"] + (np.arange(header[f"NAXIS{n}"]) + 1 - header.get(f"CRPIX{n}", 1)) * header.get(f"CDELT{n}", 1)

    products = [round(code) for code in axis_values("STOKES")]
    pairs = [pair for pair in [(FITS_STOKES_I,) * 2, (FITS_RR, FITS_LL), (FITS_XX, FITS_YY)] if set(pair) <= set(products)]
    if not pairs or [axes["COMPLEX"], axes["STOKES"], axes["FREQ"]] != [2, 3, 4]:
        raise SystemExit(f"{file.filename()}: this is not Stokes I as Export-Visibility writes it.")

    offsets_hz, widths_hz = np.zeros(1), np.array([header[f"CDELT{axes['FREQ']}"]])
    if "AIPS FQ" in file:
        setups = file["AIPS FQ"].data
        if len(setups) > 1:
            raise SystemExit(f"{file.filename()}: it has several frequency setups. Export one at a time.")
        offsets_hz, widths_hz = (np.atleast_1d(setups[name][0]).astype(float) for name in ("IF FREQ", "CH WIDTH"))
    steps = np.arange(header[f"NAXIS{axes['FREQ']}"]) + 1 - header[f"CRPIX{axes['FREQ']}"]
    frequencies_hz = header[f"CRVAL{axes['FREQ']}"] + offsets_hz[:, None] + widths_hz[:, None] * steps

    groups = file[0].data
    return Observation(
        header, groups, groups.data.reshape(len(groups), frequencies_hz.size, len(products), 3), frequencies_hz.ravel(), np.repeat(widths_hz, len(steps)),
        [products.index(code) for code in pairs[0]], np.radians([[axis_values("RA")[0], axis_values("DEC")[0]]]), file["AIPS AN"])


def read_rows(observation: Observation) -> dict[str, np.ndarray]:
    """The columns of the main table that say what each row is."""
    groups = observation.groups
    names = {name.split("-")[0]: name for name in groups.parnames}

    def parameter(name: str) -> np.ndarray:
        return np.asarray(groups.par(names[name]), float)

    if "ANTENNA1" in names:
        first, second = parameter("ANTENNA1").astype(int), parameter("ANTENNA2").astype(int)
    else:
        baselines = parameter("BASELINE").astype(int)
        first, second = np.where(baselines > 65536, np.divmod(baselines - 65536, 2048), np.divmod(baselines, 256))
    numbers = observation.antennas.data["NOSTA"]
    index_of_number = np.zeros(numbers.max() + 1, np.int32)
    index_of_number[numbers] = np.arange(len(numbers))

    # A Julian date in one double is good to 40 microseconds.
    seconds = np.round((parameter("DATE") - JULIAN_DATE_OF_MJD_ZERO) * SECONDS_PER_DAY, 3)
    intervals = parameter("INTTIM") if "INTTIM" in names else np.ones(len(groups))
    return {
        "UVW": np.column_stack([parameter(name) for name in ("UU", "VV", "WW")]) * SPEED_OF_LIGHT_METRES_PER_SECOND,
        "ANTENNA1": index_of_number[first], "ANTENNA2": index_of_number[second],
        "TIME": seconds, "TIME_CENTROID": seconds, "INTERVAL": intervals, "EXPOSURE": intervals,
    }


def create_main_table(path: str, channel_count: int) -> tables.table:
    description = tables.required_ms_desc("MAIN")
    description.update(tables.maketabdesc([
        tables.makearrcoldesc("DATA", 0j, ndim=2, valuetype="complex"), tables.makearrcoldesc("WEIGHT_SPECTRUM", 0.0, ndim=2, valuetype="float")]))
    cube = [2, channel_count, max(1, SAMPLES_PER_TILE // channel_count)]
    tiles = {"DATA": cube, "FLAG": cube, "WEIGHT_SPECTRUM": cube, "WEIGHT": [2, 4096], "SIGMA": [2, 4096], "UVW": [3, 4096]}
    managers: list[tuple[str, list[str], dict[str, Any]]] = [
        ("TiledColumnStMan" if name == "UVW" else "TiledShapeStMan", [name], {"DEFAULTTILESHAPE": np.array(tile, np.int32)}) for name, tile in tiles.items()]
    managers.append(("StandardStMan", ["ANTENNA1", "ANTENNA2", "DATA_DESC_ID", "FLAG_CATEGORY"], {"BUCKETSIZE": 32768}))
    managers.append(("IncrementalStMan", [
        "ARRAY_ID", "EXPOSURE", "FEED1", "FEED2", "FIELD_ID", "FLAG_ROW", "INTERVAL", "OBSERVATION_ID", "PROCESSOR_ID", "SCAN_NUMBER", "STATE_ID",
        "TIME", "TIME_CENTROID"], {}))
    info = {}
    for number, (kind, columns, spec) in enumerate(managers):
        info[f"*{number + 1}"] = {"TYPE": kind, "NAME": f"{kind}{number}", "COLUMNS": columns, "SPEC": spec}
        for column in columns:
            description[column].update(dataManagerType=kind, dataManagerGroup=f"{kind}{number}")
    return tables.default_ms(path, description, info)


def write_samples(main: tables.table, observation: Observation, rows: dict[str, np.ndarray]) -> None:
    row_count, channel_count = observation.samples.shape[:2]

    # Two copies of Stokes I, each with half its weight, give back that weight when they are averaged.
    weight_share = 0.5 if observation.hands[0] == observation.hands[1] else 1.0
    step = max(1, SAMPLES_PER_WRITE // channel_count)
    for start in range(0, row_count, step):
        samples = observation.samples[start:start + step].take(observation.hands, axis=2).astype(np.float32)
        weights = np.maximum(samples[..., 2], 0) * np.float32(weight_share)
        row_weights = weights.mean(axis=1)
        columns = {name: values[start:start + step] for name, values in rows.items()}
        columns.update(
            DATA=np.ascontiguousarray(samples[..., :2]).view(np.complex64)[..., 0], FLAG=weights == 0, WEIGHT_SPECTRUM=weights,
            WEIGHT=row_weights, SIGMA=np.where(row_weights > 0, row_weights, 1) ** -0.5, DATA_DESC_ID=np.zeros(len(samples), np.int32))
        main.addrows(len(samples))
        for name, values in columns.items():
            main.putcol(name, values, start, len(samples))


def write_subtables(path: str, observation: Observation, seconds: np.ndarray) -> None:
    header, stations = observation.header, observation.antennas
    channels_hz, widths_hz = observation.frequencies_hz, np.abs(observation.widths_hz)
    array_centre = np.array([stations.header.get(f"ARRAY{axis}", 0.0) for axis in "XYZ"])
    directions = {name: observation.centre_radians for name in ("PHASE_DIR", "DELAY_DIR", "REFERENCE_DIR")}
    subtables: dict[str, list[dict[str, Any]]] = {
        "ANTENNA": [
            {"NAME": name, "STATION": name, "TYPE": "GROUND-BASED", "MOUNT": "ALT-AZ", "POSITION": array_centre + position, "DISH_DIAMETER": 25.0}
            for name, position in zip(map(str, stations.data["ANNAME"]), stations.data["STABXYZ"])],
        "FIELD": [{"NAME": header.get("OBJECT", ""), "TIME": seconds.min(), **directions}],
        "OBSERVATION": [{"TELESCOPE_NAME": "SIM", "TIME_RANGE": np.array([seconds.min(), seconds.max()])}],
        "POLARIZATION": [{"NUM_CORR": 2, "CORR_TYPE": np.array([CASA_RR, CASA_LL], np.int32), "CORR_PRODUCT": np.array([[0, 0], [1, 1]], np.int32)}],
        "DATA_DESCRIPTION": [{"SPECTRAL_WINDOW_ID": 0, "POLARIZATION_ID": 0}],
        "SPECTRAL_WINDOW": [{
            "NUM_CHAN": len(channels_hz), "CHAN_FREQ": channels_hz, "REF_FREQUENCY": channels_hz[0], "MEAS_FREQ_REF": CASA_TOPOCENTRIC, "NET_SIDEBAND": 1,
            "CHAN_WIDTH": observation.widths_hz, "EFFECTIVE_BW": widths_hz, "RESOLUTION": widths_hz, "TOTAL_BANDWIDTH": widths_hz.sum()}],
    }
    for name, rows in subtables.items():
        with tables.table(os.path.join(path, name), readonly=False, ack=False) as table:
            table.addrows(len(rows))
            for number, row in enumerate(rows):
                for column, value in row.items():
                    table.putcell(column, number, value)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("uvfits")
    parser.add_argument("measurement_set", help="a folder that does not exist yet")
    arguments = parser.parse_args()
    target = os.path.abspath(arguments.measurement_set)
    if os.path.exists(target):
        raise SystemExit(f"{target} already exists. Remove it first.")

    # A half-written table must not be taken for a whole one by the next benchmark.
    partial = f"{target}.partial-{os.getpid()}"
    try:
        with fits.open(arguments.uvfits) as file:
            observation = read_uvfits(file)
            rows = read_rows(observation)
            with create_main_table(partial, len(observation.frequencies_hz)) as main_table:
                write_samples(main_table, observation, rows)
            write_subtables(partial, observation, rows["TIME"])
        os.rename(partial, target)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


if __name__ == "__main__":
    main()
