import tracemalloc

import astropy.units as u
import numpy as np
import pytest
from conftest import SAMPLING

import mbptrack
from mbptrack._inputs import Workspace


def test_an_array_with_quantities_gives_what_its_files_give(found, cube):
    again = mbptrack.run("recommended", cube, scale=45000 * u.m / u.pix, cadence=0.15 * u.min, workers=1)
    assert len(found.detections) > 50
    assert again.detections.equals(found.detections)


def test_sunpy_maps_bring_their_scale_times_and_sky(cube):
    sunpy_map = pytest.importorskip("sunpy.map")
    header = dict(ctype1="HPLN-TAN", ctype2="HPLT-TAN", cunit1="arcsec", cunit2="arcsec", crval1=10, crval2=0)
    header.update(cdelt1=0.062, cdelt2=0.062, crpix1=1, crpix2=1, dsun_obs=1.496e11)
    maps = [sunpy_map.Map(cube[i], {**header, "date-obs": f"2020-01-01T00:00:{9 * i:02}"}) for i in range(4)]
    run = mbptrack.run("recommended", sunpy_map.Map(maps, sequence=True), workers=1)
    assert run.frames.time_s.tolist() == [0, 9, 18, 27]
    assert run.record["scaleKm"]["value"] == pytest.approx(45, abs=0.3)
    assert np.allclose(run.detections.hpln_arcsec, 10 + 0.062 * run.detections.x, atol=0.001)


def test_a_mapped_file_is_read_in_place_but_not_a_part_of_it(cube, tmp_path):
    np.save(tmp_path / "cube.npy", cube)
    mapped = np.load(tmp_path / "cube.npy", mmap_mode="r")
    workspace = Workspace(None)
    assert workspace.paths_of(mapped) == [str(tmp_path / "cube.npy")]
    for part in (mapped[2:], mapped[::-1], mapped.transpose(0, 2, 1)):
        assert np.array_equal(np.load(workspace.paths_of(part)[0]), part)


def test_an_array_is_not_copied_in_memory():
    large = np.ones((64, 256, 256))[::-1]
    tracemalloc.start()
    Workspace(None).paths_of(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < large.nbytes / 8


def test_masked_pixels_become_invalid():
    workspace = Workspace(None)
    stored = np.load(workspace.paths_of(np.ma.masked_equal([[1, 2], [3, 4]], 2))[0])
    assert np.array_equal(stored, [[[1, np.nan], [3, 4]]], equal_nan=True)


def test_parameters_and_frames_reach_the_pipeline(series):
    params = {"confirm.minConfidence": np.float32(0.5), "link": {"maxSpeed": 5 * u.km / u.s}}
    run = mbptrack.run("recommended", series, params=params, frames=slice(2, 7), **SAMPLING)
    stages = run.record["pipeline"]["stages"]
    assert (stages["confirm"]["with"]["minConfidence"], stages["link"]["with"]["maxSpeed"]) == (0.5, "5.0 km/s")
    assert list(run.labels.frames) == [2, 3, 4, 5, 6]
    assert np.array_equal(run.labels[0], run.labels.frame(2))


def test_a_refused_run_leaves_the_earlier_one_its_frames(cube, tmp_path):
    out = tmp_path / "run"
    mbptrack.run("recommended", cube[:4], out=out, report=False, **SAMPLING)
    with pytest.raises(mbptrack.MbptrackError, match="already holds results"):
        mbptrack.run("recommended", cube[4:], out=out, **SAMPLING)
    assert np.array_equal(mbptrack.open_run(out).images[1], cube[1])
    mbptrack.run("recommended", cube[4:], out=out, report=False, force=True, **SAMPLING)
    assert len(list(out.glob("python-inputs/*"))) == 1
