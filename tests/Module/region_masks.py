"""With 'write', saves regions in both formats. With 'compare', counts the pixels of each mask that differ from them."""
import json
import sys

import numpy as np
from astropy import units as u
from astropy.io import fits
from astropy.wcs import WCS
import regions as r

task, folder = sys.argv[1:]
header = fits.getheader(f"{folder}/image.fits")
wcs = WCS(header).celestial
at = r.PixCoord
SHAPES = {
    "circle": r.CirclePixelRegion(at(40.3, 80.6), 11.2),
    "ellipse": r.EllipsePixelRegion(at(70.2, 50.4), 44.4, 13.1, 25 * u.deg),
    "box": r.RectanglePixelRegion(at(60.7, 70.1), 50.5, 12.3, 110 * u.deg),
    "annulus": r.CircleAnnulusPixelRegion(at(120.2, 10.3), 6.3, 15.4),
    "polygon": r.PolygonPixelRegion(at([10.2, 90.6, 50.3, 40.7], [10.4, 30.1, 40.8, 100.2])),
}
FRAMES = {"reg": ["image", "fk5", "fk4", "galactic"], "crtf": ["fk5", "galactic"]}


def on_sky(shape, frame):
    """The shape as a viewer that is set to this frame would save it."""
    sky = shape.to_sky(wcs)
    if isinstance(sky, r.PolygonSkyRegion):
        return r.PolygonSkyRegion(sky.vertices.transform_to(frame, merge_attributes=False))
    moved = sky.copy(center=sky.center.transform_to(frame, merge_attributes=False))
    if hasattr(sky, "angle"):
        moved.angle = sky.angle - (moved.to_pixel(wcs).angle - shape.angle)
    return moved


report = {}
y, x = np.mgrid[:header["NAXIS2"], :header["NAXIS1"]]
for ending, frames in FRAMES.items():
    for frame in frames:
        for name, shape in SHAPES.items():
            path = f"{folder}/{name}-{frame}.{ending}"
            if task == "compare":
                wanted = shape.contains(at(x, y))
                report[path] = [int(wanted.sum()), int((wanted != (fits.getdata(path + ".fits", "MASK") > 0)).sum())]
            elif ending == "reg":
                (shape if frame == "image" else on_sky(shape, frame)).write(path, format="ds9", precision=12)
            else:
                on_sky(shape, frame).write(path, format="crtf", coordsys=frame, fmt=".12f")
print(json.dumps(report))
