"""Has casacore write a point source of known Stokes parameters as several observatories would record it."""

import os
import sys
from typing import Any

import numpy as np
from casacore import tables

I, Q, U, V = 2.0, 0.3, -0.2, 0.1
SKY = np.array([[I + Q, U + 1j * V], [U - 1j * V, I - Q]])
START_MJD = 55000.5
BASELINES = [(0, 1), (0, 2), (1, 2)]


def add_rows(path: str, *rows: dict[str, Any]) -> None:
    with tables.table(path, readonly=False, ack=False) as table:
        for row in rows:
            table.addrows(1)
            for name, value in row.items():
                table.putcell(name, table.nrows() - 1, value)


def add_column(path: str, name: str, kind: str, axes: int, values: Any) -> None:
    with tables.table(path, readonly=False, ack=False) as table:
        table.addcols(
            tables.makearrcoldesc(name, 0, ndim=axes, valuetype=kind) if axes else tables.makescacoldesc(name, 0))
        table.putcol(name, values)


def write(
    path: str, telescope: str = "Array", products: np.ndarray = SKY, modes: tuple[str, ...] = ("",),
    windows: tuple[tuple[str, int], ...] = (("", 4),), direction: tuple[float, float] = (1.0, -0.5),
    weight: float = 4, sigma: float = 0.5, frame: int = 5, beam: tuple[float, float] = (0, 0), receptor: float = 0,
) -> np.ndarray:
    """Each mode gets one integration. Returns DATA, if it has one shape."""
    tables.default_ms(
        path, tables.maketabdesc([tables.makearrcoldesc("DATA", 0j, ndim=2, valuetype="complex")])).close()
    add_rows(f"{path}/ANTENNA", *[
        {"NAME": f"A{n}", "POSITION": np.array([6.4e6, n, 0.0]), "DISH_DIAMETER": size,
         "MOUNT": "equatorial" if telescope == "ASKAP" else mount}
        for n, (size, mount) in enumerate([(12.0, "ALT-AZ"), (7.0, "EQUATORIAL"), (0.0, "X-Y")])])
    add_rows(f"{path}/OBSERVATION", {"TELESCOPE_NAME": telescope})
    add_rows(f"{path}/POLARIZATION", {"CORR_TYPE": np.arange(9, 13, dtype=np.int32)})
    add_rows(f"{path}/FIELD", {"NAME": "Target",
        "PHASE_DIR": np.array([direction]), "REFERENCE_DIR": np.array([direction])})
    add_rows(f"{path}/STATE", *[{"OBS_MODE": mode} for mode in modes])
    add_rows(f"{path}/FEED", *[
        {"FEED_ID": feed, "BEAM_OFFSET": np.array([offset, offset], float),
            "RECEPTOR_ANGLE": np.array([receptor, receptor + np.pi / 2])}
        for feed, offset in enumerate([(0.1, 0.1), beam])])
    cells = []
    for window, (name, count) in enumerate(windows):
        width = 4e6 / count
        add_rows(f"{path}/DATA_DESCRIPTION", {"SPECTRAL_WINDOW_ID": window})
        add_rows(f"{path}/SPECTRAL_WINDOW", {
            "NAME": name, "CHAN_FREQ": 1e9 + (np.arange(count) + 0.5) * width,
            "CHAN_WIDTH": np.full(count, width), "MEAS_FREQ_REF": frame})
        rows = [{
            "TIME": START_MJD * 86400 + 10 * state, "ANTENNA1": first, "ANTENNA2": second,
            "FEED1": 1, "STATE_ID": state,
            "DATA_DESC_ID": window, "UVW": np.array([100.0 * first, 50 * second, 0]),
            "DATA": np.tile(products.ravel(), (count, 1)),
            "WEIGHT": np.full(4, weight, np.float32), "SIGMA": np.full(4, sigma, np.float32),
        } for state in range(len(modes)) for first, second in BASELINES]
        add_rows(path, *rows)
        cells = [row["DATA"] for row in rows]
    return np.array(cells)


def write_askap() -> None:
    """Feeds whose X lies at a position angle of 25 degrees, calibrated so that I = XX + YY."""
    angle = np.radians(25)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    raw = {"products": turn @ SKY @ turn.T / 2, "receptor": np.radians(45) - angle}
    write("askap", "ASKAP", beam=(-0.02, 0.01), **raw)
    data = write("askap-fixed", "ASKAP", **raw)
    add_column("askap-fixed", "CORRECTED_DATA", "complex", 2, np.broadcast_to(SKY.ravel(), data.shape).copy())
    write("askap-direction-fixed", "ASKAP", **raw)
    tables.tablecopy("askap-direction-fixed/FIELD", "askap-direction-fixed/FIELD_OLD")
    write("askap-split", "ASKAP", receptor=np.radians(45))
    add_column("askap-split/FEED", "INSTRUMENT_RECEPTOR_ANGLE", "double", 1, np.full((2, 2), raw["receptor"]))
    write("askap-logged", "ASKAP")
    add_rows("askap-logged/HISTORY", {"APPLICATION": "fixms", "ORIGIN": "fix_ms_corrs"})
    write("summed", products=SKY / 2)
    with tables.table("summed", readonly=False, ack=False) as table:
        table.putkeyword("pyuvdata_polconv", "sum")


def write_ephemerides() -> None:
    for name, first_mjd, frame in [("moving", 55000, "ICRF/ICRS"), ("moving-late", 56000, "ICRF/ICRS"),
        ("moving-apparent", 55000, "APP"), ("moving-lost", 0, "")]:
        write(name, direction=(0, 0))
        add_column(f"{name}/FIELD", "EPHEMERIS_ID", "int", 0, np.array([0]))
        if frame:
            columns = tables.maketabdesc([tables.makescacoldesc(column, 0.0) for column in ("MJD", "RA", "DEC")])
            with tables.table(f"{name}/FIELD/EPHEM0_Mars_55000.tab", columns, ack=False) as table:
                table.putkeyword("posrefsys", frame)
            add_rows(f"{name}/FIELD/EPHEM0_Mars_55000.tab",
                {"MJD": first_mjd, "RA": 359.5, "DEC": 10}, {"MJD": first_mjd + 1, "RA": 1.5, "DEC": 11})


def main() -> None:
    os.chdir(sys.argv[1])
    write("plain")
    write("shifted")
    with tables.table("shifted/FIELD", readonly=False, ack=False) as table:
        table.putcell("PHASE_DIR", 0, np.array([[1.0, -0.49]]))
    others = (
        "CALIBRATE_ATMOSPHERE#ON_SOURCE,CALIBRATE_WVR#ON_SOURCE", "CALIBRATE_ATMOSPHERE#HOT", "CALIBRATE_PHASE#ON_SOURCE")
    write("target", modes=(*others, "OBSERVE_TARGET#OFF_SOURCE", "OBSERVE_TARGET#ON_SOURCE,CALIBRATE_WVR#ON_SOURCE"))
    write("calibrator", modes=others)
    write("alma", "ALMA", windows=(
        ("ALMA_RB_03#BB_1#SW-01#CH_AVG", 1), ("ALMA_RB_03#BB_1#SW-01#FULL_RES", 4), ("BB_1#SQLD", 1)))
    write("alma-unnamed", "ALMA", windows=(("none", 1), ("none", 4)))
    write("alma-averages", "ALMA", windows=(("ALMA_RB_03#BB_1#SW-01#CH_AVG", 1),))
    write("lsrk", frame=1)
    for scale in ("TAI", "TT"):
        write(scale)
        with tables.table(scale, readonly=False, ack=False) as table:
            table.putcolkeyword("TIME", "MEASINFO", {"type": "epoch", "Ref": scale})
    for name, sigma in [("calibrated", 0.1), ("calibrated-without-sigma", 1)]:
        add_column(name, "CORRECTED_DATA", "complex", 2, 5 * write(name, sigma=sigma))
    write("reweighted", sigma=0.1)
    write("only-sigma", weight=0, sigma=0.1)
    write_askap()
    write_ephemerides()


if __name__ == "__main__":
    main()
