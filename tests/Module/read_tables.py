"""Prints what astropy finds in tables and region files, as JSON. Any warning is a failure."""
import json
import sys
import warnings

from astropy.io import votable
from astropy.table import Table
from astropy.time import Time
from regions import Regions

warnings.simplefilter("error")
found = {}
for path in sys.argv[1:]:
    if path.endswith((".reg", ".crtf")):
        found[path] = [
            {"ra": one.center.data.lon.deg, "dec": one.center.data.lat.deg, "frame": one.center.frame.name,
             "radius": one.radius.to_value("arcsec") if hasattr(one, "radius") else None,
             "label": one.meta.get("text", one.meta.get("label"))}
            for one in Regions.read(path, format="ds9" if path.endswith(".reg") else "crtf")]
        continue
    if path.endswith(".vot"):
        votable.parse(path, verify="exception")
    table = Table.read(path)
    table.convert_bytestring_to_unicode()
    found[path] = {
        "units": {name: str(table[name].unit or "") for name in table.colnames},
        "columns": {name: [None if cell != cell else cell for cell in table[name].tolist()] for name in table.columns},
        "mjd": Time(table["Time"].tolist(), format="isot").mjd.tolist() if "Time" in table.colnames else [],
    }
print(json.dumps(found))
