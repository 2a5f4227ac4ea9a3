"""Joins UVFITS files of I, Q, U and V into one of circular feeds, with wandering gains and a wild sample.

Usage: polarise.py out.uvfits i.uvfits q.uvfits u.uvfits v.uvfits
"""
import sys

import numpy as np
from astropy.io import fits

files = [fits.open(path) for path in sys.argv[2:]]
first = files[0][0]
i, q, u, v = (hdus[0].data.data[..., :1, 0] + 1j * hdus[0].data.data[..., :1, 1] for hdus in files)
products = np.concatenate([i + v, i - v, q + 1j * u, q - 1j * u], axis=-1)

random = np.random.default_rng(1)
baseline, days = first.data.par("BASELINE").astype(int), first.data.par("DATE")
x = (days - days.min()) / np.ptp(days)
cycles, offsets = random.uniform(1, 3, 256), random.uniform(0, 2 * np.pi, 256)
phases = [0.5 * np.sin(2 * np.pi * cycles[end] * x + offsets[end]) for end in (baseline // 256, baseline % 256)]
products *= np.exp(1j * (phases[0] - phases[1])).reshape((-1,) + (1,) * (products.ndim - 1))
products[len(products) // 3] += 500

weights = np.broadcast_to(first.data.data[..., :1, 2], products.shape)
names = first.data.parnames
groups = fits.GroupData(
    np.stack([products.real, products.imag, weights], axis=-1), bitpix=-64,
    parnames=names, pardata=[first.data.field(at) for at in range(len(names))])
hdu = fits.GroupsHDU(groups)
hdu.header.extend([card for card in first.header.cards if card.keyword[:5] not in ("PSCAL", "PZERO")], unique=True)
del hdu.header["IHANDS"]
hdu.header.update(CRVAL3=-1.0, CDELT3=-1.0, CRPIX3=1.0)
fits.HDUList([hdu] + files[0][1:]).writeto(sys.argv[1])
