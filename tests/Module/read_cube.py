"""Prints what astropy finds in a cube, as JSON. Usage: read_cube.py cube.fits"""
import json
import sys

import numpy as np
from astropy.io import fits
from astropy.wcs import WCS

with fits.open(sys.argv[1]) as hdus:
    header, planes, table = hdus[0].header, hdus[0].data[0].astype(float), hdus["PLANES"].data
    wcs, count = WCS(header), len(planes)
    places = wcs.wcs_pix2world(np.zeros(count), np.zeros(count), np.arange(count), np.zeros(count), 0)[2]
    if header["CTYPE3"] == "TIME":
        places = wcs.sub([3]).pixel_to_world(np.arange(count)).mjd
    rows, columns = np.unravel_index(planes.reshape(count, -1).argmax(axis=1), planes.shape[1:])
    step = header["CDELT2"] * 3600
    print(json.dumps(dict(
        Axis=header["CTYPE3"], Unit=header["BUNIT"], BeamArcsec=header["BMAJ"] * 3600,
        Places=places.tolist(), Means=table.field(0).tolist(),
        Peaks=planes.max(axis=(1, 2)).tolist(), Sums=planes.sum(axis=(1, 2)).tolist(),
        East=((header["CRPIX1"] - 1 - columns) * step).tolist(),
        North=((rows + 1 - header["CRPIX2"]) * step).tolist())))
