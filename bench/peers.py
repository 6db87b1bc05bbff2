"""Times another detector on a folder of frames, and prints the seconds spent in detection alone.

Usage: peers.py numpy|sep BASELINE_FOLDER FRAMES_FOLDER
"""
import glob
import os
import sys
import time

import numpy as np
from astropy.io import fits

peer, baseline, folder = sys.argv[1:]

if peer == "numpy":
    sys.path.insert(0, baseline)
    import paper_numpy

    def detect(image):
        return paper_numpy.detect(image, -0.8, 0.03)
else:
    import sep

    sep.set_extract_pixstack(1 << 20)

    def detect(image):
        background = sep.Background(image, bw=16, bh=16)
        return sep.extract(image - background.back(), 2.0, err=background.globalrms, minarea=3)


spent = 0.0
for path in sorted(glob.glob(os.path.join(glob.escape(folder), "*.fits"))):
    frame = fits.getdata(path).astype(np.float64)
    started = time.perf_counter()
    detect(frame)
    spent += time.perf_counter() - started
print(spent)
