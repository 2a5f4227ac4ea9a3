"""Has casacore write one made-up observation in many layouts, for the reader's tests.

Beside a table NAME goes NAME.expected: the usable Stokes I samples of the field "Target", as rows of doubles.
"""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass, field, replace
from typing import Any, Callable, Optional

import numpy as np
from casacore import tables

Row = dict[str, Any]
Manager = tuple[str, list[str], dict[str, Any]]

SCALARS = {
    "TIME": "double", "INTERVAL": "double", "ANTENNA1": "int", "ANTENNA2": "int", "FIELD_ID": "int",
    "DATA_DESC_ID": "int", "SCAN_NUMBER": "int", "FLAG_ROW": "boolean",
}
CUBES = {"DATA": "complex", "FLAG": "boolean", "WEIGHT_SPECTRUM": "float"}
DIRECT, FIXED = 5, 4
TARGET = 2


@dataclass(frozen=True)
class Layout:
    managers: list[Manager] = field(default_factory=list)
    endian: str = "little"
    channels: tuple[int, ...] = (5, 11)
    products: tuple[int, ...] = (5, 6, 7, 8)
    times: int = 12
    cube_options: int = 0
    cubes: dict[str, str] = field(default_factory=lambda: CUBES)
    subtable_manager: str = "StandardStMan"
    bucket_bytes: int = 640
    shuffle: bool = False
    define_hypercolumns: bool = False
    edit: Optional[Callable[[int, Row], Any]] = None


def make_rows(layout: Layout) -> list[Row]:
    random = np.random.default_rng(1)
    rows = []
    for time in range(layout.times):
        for window, channels in enumerate(layout.channels):
            shape = (channels, len(layout.products))
            for first, second in zip(*np.triu_indices(4)):
                rows.append({
                    "TIME": 5.2e9 + 10 * time, "INTERVAL": 10.0, "ANTENNA1": int(first), "ANTENNA2": int(second),
                    "FIELD_ID": 0 if time % 4 == 1 else TARGET, "DATA_DESC_ID": window + 1, "SCAN_NUMBER": 1 + time // 4,
                    "FLAG_ROW": bool(random.random() < 0.1), "UVW": random.normal(0, 1000, 3),
                    "DATA": (random.normal(size=shape) + 1j * random.normal(size=shape)).astype(np.complex64),
                    "FLAG": random.random(shape) < 0.1,
                    "WEIGHT": random.uniform(1, 2, shape[1]).astype(np.float32),
                    "WEIGHT_SPECTRUM": random.uniform(3, 4, shape).astype(np.float32),
                })
    for number, row in enumerate(rows):
        row["CORRECTED_DATA"], row["MODEL_DATA"] = 2 * row["DATA"], 3 * row["DATA"]
        if layout.edit:
            layout.edit(number, row)
        for name in ("CORRECTED_DATA", "MODEL_DATA", "WEIGHT_SPECTRUM"):
            if name not in layout.cubes:
                row.pop(name, None)
    return [rows[number] for number in random.permutation(len(rows))] if layout.shuffle else rows


def frequencies_hz(window: int, channels: int) -> np.ndarray:
    return 5e9 + 1e9 * window + np.arange(channels) * 1e6 * (-1) ** window


def write_expected(path: str, rows: list[Row], hands: tuple[int, int] = (0, -1)) -> None:
    parts = []
    for row in rows:
        if row["FIELD_ID"] != TARGET or row["FLAG_ROW"] or row["ANTENNA1"] == row["ANTENNA2"]:
            continue
        data = row.get("CORRECTED_DATA", row["DATA"])
        spectrum = row.get("WEIGHT_SPECTRUM", np.zeros(0))
        weights = (spectrum if spectrum.any() else np.broadcast_to(row["WEIGHT"], data.shape))[:, hands].astype(float)
        value = data[:, hands].astype(complex).mean(axis=1)
        usable = ~row["FLAG"][:, hands].any(axis=1) & np.isfinite(value + weights.sum(axis=1) + row["UVW"].sum())
        labels = [row["TIME"] / 86400, row["ANTENNA1"], row["ANTENNA2"], row["SCAN_NUMBER"], row["INTERVAL"], *row["UVW"]]
        frequencies = frequencies_hz(row["DATA_DESC_ID"] - 1, len(data))
        parts.append(np.column_stack([np.tile(labels, (len(data), 1)), frequencies, value.real, value.imag, (4 if data.shape[1] > 1 else 2) / (1 / weights).sum(axis=1)])[usable])
    np.concatenate(parts).tofile(path + ".expected")


def write_table(path: str, columns: list[Any], managers: list[Manager], rows: list[Row], layout: Layout) -> tables.table:
    info = {f"*{n + 1}": {"TYPE": kind, "NAME": f"group{n}", "COLUMNS": names, "SPEC": spec} for n, (kind, names, spec) in enumerate(managers)}
    description = tables.maketabdesc(columns)
    if layout.define_hypercolumns:
        description["_define_hypercolumn_"] = {
            manager["NAME"]: {"HCndim": len(manager["SPEC"]["DEFAULTTILESHAPE"]), "HCdatanames": manager["COLUMNS"][::-1]}
            for manager in info.values() if manager["TYPE"].startswith("Tiled")}
    table = tables.table(path, description, nrow=len(rows), dminfo=info, endian=layout.endian, ack=False)
    for name in table.colnames():
        for number, row in enumerate(rows):
            if name in row:
                table.putcell(name, number, row[name])
    return table


def scalar(name: str, kind: str) -> Any:
    return tables.makescacoldesc(name, "" if kind == "string" else 0, valuetype=kind)


def array(name: str, kind: str, axes: int, shape: tuple[int, ...] = (), options: int = 0) -> Any:
    return tables.makearrcoldesc(name, 0, ndim=axes, shape=list(shape), options=options, valuetype=kind)


def write_subtables(main: tables.table, layout: Layout) -> None:
    """The first row of most is unused, and left unfilled or absurd."""
    windows = [{"CHAN_FREQ": frequencies_hz(n, count), "CHAN_WIDTH": np.full(count, 1e6 * (-1) ** n)} for n, count in enumerate(layout.channels)]
    direction = np.array([[-1.0, 0.5]])
    subtables = {
        "ANTENNA": ([scalar("NAME", "string"), array("POSITION", "double", 1, (3,), DIRECT)],
                    [{"NAME": name, "POSITION": np.arange(3.0) + n} for n, name in enumerate(["A", "eight ch", "nine char", "long" * 100, ""])]),
        "FIELD": ([scalar("NAME", "string"), array("PHASE_DIR", "double", 2)],
                  [{"NAME": "3C286", "PHASE_DIR": direction / 2}, {"NAME": "Unused"}, {"NAME": "Target", "PHASE_DIR": direction}]),
        "DATA_DESCRIPTION": ([scalar("SPECTRAL_WINDOW_ID", "int"), scalar("POLARIZATION_ID", "int")],
                             [{"SPECTRAL_WINDOW_ID": n or 99, "POLARIZATION_ID": 1 if n else -1} for n in range(len(windows) + 1)]),
        "SPECTRAL_WINDOW": ([array("CHAN_FREQ", "double", 1), array("CHAN_WIDTH", "double", 1)], [{}, *windows]),
        "POLARIZATION": ([array("CORR_TYPE", "int", 1)], [{}, {"CORR_TYPE": np.array(layout.products, np.int32)}]),
        "OBSERVATION": ([tables.makescacoldesc("TELESCOPE_NAME", "", maxlen=12)], [{"TELESCOPE_NAME": "MERLIN"}]),
    }
    for name, (columns, rows) in subtables.items():
        spec = {"BUCKETSIZE": 256 if layout.subtable_manager == "StandardStMan" else 1024}
        manager = (layout.subtable_manager, [column["name"] for column in columns], spec)
        with write_table(f"{main.name()}/{name}", columns, [manager], rows, layout) as subtable:
            main.putkeyword(name, subtable)


def write(name: str, layout: Layout) -> list[Row]:
    rows = make_rows(layout)
    shape = (layout.channels[0], len(layout.products)) if layout.cube_options else ()
    columns = [scalar(*column) for column in SCALARS.items()]
    columns += [array("UVW", "double", 1, (3,), DIRECT), array("WEIGHT", "float", 1, shape[1:], layout.cube_options)]
    columns += [array(column, kind, 2, shape, layout.cube_options) for column, kind in layout.cubes.items()]
    rest = [column["name"] for column in columns if not any(column["name"] in names for _, names, _ in layout.managers)]
    standard = [("StandardStMan", rest, {"BUCKETSIZE": layout.bucket_bytes})] if rest else []
    with write_table(name, columns, layout.managers + standard, rows, layout) as main:
        write_subtables(main, layout)
    write_expected(name, rows, (layout.products.index(min(layout.products)), layout.products.index(max(layout.products))))
    return rows


def tiled(kind: str, tile: list[int], *groups: list[str]) -> list[Manager]:
    return [(kind, names, {"DEFAULTTILESHAPE": np.array(tile, np.int32)}) for names in groups]


def incremental(names: list[str], bucket_bytes: int) -> list[Manager]:
    return [("IncrementalStMan", names, {"BUCKETSIZE": bucket_bytes})]


APART = [[name] for name in CUBES]
CORRECTED = {**CUBES, "MODEL_DATA": "complex", "CORRECTED_DATA": "complex"}
CASA = Layout(
    incremental(["TIME", "INTERVAL", "FIELD_ID", "SCAN_NUMBER", "FLAG_ROW"], 400) + tiled("TiledShapeStMan", [4, 11, 16], *APART)
    + tiled("TiledColumnStMan", [3, 32], ["UVW"]) + tiled("TiledShapeStMan", [4, 32], ["WEIGHT"]))
FIXED_TILES = Layout(
    tiled("TiledColumnStMan", [4, 7, 9], *APART) + tiled("TiledColumnStMan", [17], ["TIME", "ANTENNA1", "ANTENNA2", "FLAG_ROW"]),
    channels=(7,), cube_options=FIXED, define_hypercolumns=True)
IN_BOTH_BYTE_ORDERS = {
    "standard": Layout(),
    "standard-direct": Layout(channels=(7,), products=(9, 12), cube_options=DIRECT),
    "incremental": Layout(incremental([*SCALARS, *CUBES, "UVW", "WEIGHT"], 1000), subtable_manager="IncrementalStMan"),
    "incremental-direct": Layout(incremental([*SCALARS, *CUBES, "UVW", "WEIGHT"], 4000), channels=(7,), cube_options=DIRECT),
    "casa": CASA,
    "tiled-column": FIXED_TILES,
    "tiled-cell": Layout(tiled("TiledCellStMan", [3, 4], *APART)),
    "split-tiles": Layout(tiled("TiledShapeStMan", [3, 3, 7], *APART)),
    "shared-tiles": Layout(tiled("TiledShapeStMan", [4, 3, 5], list(CORRECTED)), cubes=CORRECTED),
    "double-precision": replace(CASA, cubes={**CUBES, "DATA": "dcomplex", "WEIGHT_SPECTRUM": "double"}),
}


def spoil(number: int, row: Row) -> None:
    row["FLAG"][:], row["FLAG_ROW"] = False, False
    for spoilt, name, at, value in [(1, "DATA", (0, 0), np.nan), (2, "DATA", (1, 3), np.inf), (3, "WEIGHT_SPECTRUM", (2, 0), np.nan), (5, "UVW", 1, np.nan), (6, "DATA", (0, 1), np.nan)]:
        if number == spoilt:
            row[name][at] = value


OTHERS = {
    "shuffled": replace(CASA, shuffle=True),
    "shuffled-standard": Layout(shuffle=True, times=40, bucket_bytes=128),
    "many-blocks": Layout(tiled("TiledShapeStMan", [2, 1000, 8], *APART), channels=(4096, 3), products=(5, 8), times=6),
    "hypercolumn": replace(IN_BOTH_BYTE_ORDERS["shared-tiles"], define_hypercolumns=True),
    "long-runs": replace(CASA, channels=(130,), times=40, edit=lambda _, row: row.update(FIELD_ID=TARGET, FLAG_ROW=False, ANTENNA2=4)),
    "reordered-products": Layout(products=(10, 12, 9, 11)),
    "spectrum-absent": Layout(cubes={"DATA": "complex", "FLAG": "boolean"}),
    "spectrum-empty": Layout(edit=lambda _, row: row.pop("WEIGHT_SPECTRUM")),
    "spectrum-empty-tiled": replace(CASA, edit=lambda _, row: row.pop("WEIGHT_SPECTRUM")),
    "spectrum-empty-fixed": replace(FIXED_TILES, edit=lambda _, row: row.pop("WEIGHT_SPECTRUM")),
    "spectrum-in-some-rows": replace(CASA, edit=lambda number, row: (number % 7 < 3 or number > 200) and row.pop("WEIGHT_SPECTRUM")),
    "corrected": Layout(cubes=CORRECTED),
    "corrected-empty": Layout(cubes=CORRECTED, edit=lambda _, row: row.pop("CORRECTED_DATA")),
    "corrected-empty-fixed": Layout(
        tiled("TiledColumnStMan", [4, 7, 9], ["CORRECTED_DATA"]), channels=(7,), cube_options=FIXED, cubes=CORRECTED, edit=lambda _, row: row.pop("CORRECTED_DATA")),
    "field-without-weight": Layout(edit=lambda _, row: row["FIELD_ID"] == 0 and row["WEIGHT_SPECTRUM"].fill(0)),
    "one-hand": Layout(products=(9,)),
    "cross-hand": Layout(products=(10,)),
    "non-finite": Layout(edit=spoil),
    "unneeded-storage": Layout([("StManAipsIO", ["MODEL_DATA"], {})], cubes=CORRECTED),
    "wrong-antenna": Layout(edit=lambda number, row: number == 1 and row.update(ANTENNA2=77, FLAG_ROW=False)),
    "wrong-shape": Layout(edit=lambda number, row: number == 1 and row.update(DATA_DESC_ID=2, FLAG_ROW=False)),
}


def write_references(rows: list[Row]) -> None:
    os.mkdir("elsewhere")
    with tables.table("casa", ack=False) as parent:
        parent.sort("ANTENNA2 desc, TIME", name="casa/SORTED_TABLE").close()
        write_expected("casa/SORTED_TABLE", rows)
        for name in ("reference", "elsewhere/reference"):
            parent.query("ANTENNA1 != 1", sortlist="ANTENNA2, TIME desc", name=name).close()
            write_expected(name, [row for row in rows if row["ANTENNA1"] != 1])
        parent.query("ANTENNA1 < 0", name="no-rows").close()
        with tables.table(["casa", "standard"], ack=False) as joined:
            joined.rename("multi-ms")


def write_multifile() -> None:
    """casacore takes this choice only from its settings, which a process reads once."""
    with open("casarc", "w", encoding="ascii") as settings:
        settings.write("table.storage.option: multifile\n")
    script = "from casacore.tables import taql; taql('select from standard giving multifile as plain')"
    subprocess.run([sys.executable, "-c", script], env={**os.environ, "CASARCFILES": os.path.abspath("casarc")}, check=True)


def write_edited() -> None:
    rows = write("edited", Layout(incremental(["SCAN_NUMBER", "TIME"], 300), cubes=CORRECTED))
    with tables.table("edited", readonly=False, ack=False) as table:
        table.removecols(["DATA", "CORRECTED_DATA", "INTERVAL"])
        table.renamecol("MODEL_DATA", "DATA")
        table.addcols(scalar("INTERVAL", "float"))
        table.putcol("INTERVAL", np.full(len(rows), 10.0))
    with tables.table("edited", readonly=False, ack=False) as table:
        table.removerows([*range(3, 50), 101])
    write_expected("edited", [{**row, "CORRECTED_DATA": row["MODEL_DATA"]} for row in rows[:3] + rows[50:101] + rows[102:]])
    with tables.table("edited/OBSERVATION", readonly=False, ack=False) as table:
        table.removerows([0])
    shutil.copytree("edited", "no-lock-files", ignore=shutil.ignore_patterns("table.lock"))
    shutil.copy("edited.expected", "no-lock-files.expected")


def write_frames() -> None:
    by_code = {"VarRefCol": "CODE", "TabRefTypes": ["J2000", "ICRS"], "TabRefCodes": np.array([0, 7], np.uint32)}
    frames = {name: {"Ref": name} for name in ("B1950", "GALACTIC", "AZEL")} | {"by-code": by_code, "by-name": {"VarRefCol": "FRAME"}}
    for name, measure in frames.items():
        shutil.copytree("standard", f"frame-{name}")
        with tables.table(f"frame-{name}/FIELD", readonly=False, ack=False) as table:
            table.addcols(tables.maketabdesc([scalar("CODE", "int"), scalar("FRAME", "string")]))
            table.putcell("CODE", TARGET, 7)
            table.putcell("FRAME", TARGET, "B1950")
            table.putcolkeyword("PHASE_DIR", "MEASINFO", {"type": "direction", **measure})


def main() -> None:
    os.chdir(sys.argv[1])
    np.seterr(invalid="ignore", divide="ignore")
    for name, layout in IN_BOTH_BYTE_ORDERS.items():
        write(name, layout)
        write(f"{name}-big-endian", replace(layout, endian="big"))
    for name, layout in OTHERS.items():
        write(name, layout)
    write_references(make_rows(CASA))
    write_multifile()
    tables.default_ms("new").close()
    write_edited()
    write_frames()


if __name__ == "__main__":
    main()
