"""Writes one position, 0.42 arcsec east and 0.31 north of an image's centre, in many spellings and files."""
import json
import sys

from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import Table
from astropy.wcs import WCS
from regions import CircleSkyRegion

folder = sys.argv[1]
wcs = WCS(fits.getheader(f"{folder}/image.fits")).celestial
centre = SkyCoord(*wcs.wcs.crval, unit="deg", frame="fk5")
at = centre.spherical_offsets_by(0.42 * u.arcsec, 0.31 * u.arcsec)
old, galactic = at.transform_to("fk4", merge_attributes=False), at.galactic
ra, dec = at.to_string("hmsdms", sep=":", precision=6).split()
both = SkyCoord([at, centre])

table = Table({"Name": ["flare, \"A\"", "core"], "RAJ2000": both.ra, "DEJ2000": both.dec})
for name, kind in [("t.csv", "csv"), ("t.ecsv", "ascii.ecsv"), ("t.vot", "votable"), ("t.fits", "fits"),
                   ("t.tsv", "ascii.tab"), ("t.txt", "ascii.commented_header")]:
    table.write(f"{folder}/{name}", format=kind)
Table({"ra": both.ra.to(u.rad), "dec": both.dec.to(u.rad)}).write(f"{folder}/radians.ecsv")
b1950 = both.transform_to("fk4", merge_attributes=False)
Table({"ra_B1950": b1950.ra, "dec_B1950": b1950.dec}).write(f"{folder}/b1950.csv")
Table({"RA": both.ra.to_string(u.hour, sep=":", precision=6),
       "Dec": both.dec.to_string(sep=":", precision=6)}).write(f"{folder}/colons.csv")
with open(f"{folder}/lines.txt", "w") as file:
    file.write("# my targets\n" + "\n".join(both.to_string("hmsdms", precision=6)))
with open(f"{folder}/t.reg", "w") as file:
    file.writelines(CircleSkyRegion(one, 1 * u.arcsec).serialize(format="ds9", precision=10) for one in both)

print(json.dumps([
    at.to_string("hmsdms", precision=6), f"{ra} {dec}", f"{ra},{dec}", f"RA={ra} Dec={dec}",
    at.to_string("hmsdms", sep=" ", precision=6), "J" + (ra + dec).replace(":", ""),
    f"J2000 {ra} {dec.replace(':', '.')}", f"[{ra}, {dec.replace(':', '.')}]", f"{ra} {dec} ICRS",
    f"{at.ra.deg:.11f}deg {at.dec.deg:.11f}deg", f"ICRS {at.ra.rad:.13e}rad {at.dec.rad:.13e}rad",
    f"{at.ra.hour:.12f}h {at.dec.deg:.11f}d", "B1950 " + old.to_string("hmsdms", precision=6),
    f"GALACTIC {galactic.l.deg:.11f}deg {galactic.b.deg:.11f}deg",
]))
