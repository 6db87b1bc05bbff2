import gc
import urllib.request

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.io import fits
from astropy.table import Table
from conftest import SAMPLING

import mbptrack


def test_tables_are_typed_as_trackpy_needs(found):
    rows = found.detections
    assert [str(rows[name].dtype) for name in ("frame", "particle", "x", "y")] == ["int64"] * 2 + ["float64"] * 2
    assert len(found.tracks) == rows.particle.nunique() == found.record["counts"]["tracks"]
    assert found.frames.note.tolist() == [""] * 8


def test_astropy_tables_have_units(found):
    assert found.table()["area_km2"].to_value(u.Mm**2) == pytest.approx(found.detections.area_km2.values / 1e6)
    for name in ("tracks", "events", "frames"):
        assert len(found.table(name)) == len(getattr(found, name))


def test_an_exported_table_carries_its_run(cube):
    pipeline = {"extends": "recommended", "name": "é: {mine} # 1"}
    run = mbptrack.run(pipeline, cube[:4], formats="ecsv", params={"confirm.minConfidence": 1e-7}, **SAMPLING)
    meta = Table.read(run.directory / "tracks.ecsv").meta
    assert (meta["pipeline"], meta["scale_km"], meta["cadence_s"]) == (pipeline["name"], 45, 9)
    assert meta["stages"] == run.record["pipeline"]["stages"]


def test_labels_are_those_of_the_file(found):
    stored = fits.getdata(found.directory / "labels.fits", 1)
    assert np.array_equal(found.labels, stored)
    assert np.array_equal(found.labels[-1, 5:90, ::2], stored[-1, 5:90, ::2])
    assert np.array_equal(found.labels[1:3, 40], stored[1:3, 40])


class Counting(mbptrack.Cube):
    def frame(self, frame):
        return np.arange(20.0).reshape(4, 5) + 20 * (frame - 7)


def test_a_cube_is_indexed_as_an_array_is():
    whole = np.arange(60.0).reshape(3, 4, 5)
    cube = Counting("pixels", {}, {"frames": range(7, 10), "height": 4, "width": 5})
    at = np.s_
    keys = [at[[0, 2, 2], [1, 0, 3], [4, 4, 0]], at[0:0], at[-1, 2, 3], at[..., 1], at[..., 1, 2, 3], at[:, [0, 1], 2]]
    keys += [at[None, 1], at[[2, 0], :, 1], at[1, :, [0, 3]], whole > 33, [True, False, True], at[::-1, ...], (), []]
    for key in keys:
        assert np.array_equal(cube[key], whole[key]), key


def test_the_summary_shows_users_text_as_text(cube):
    pipeline = {"extends": "recommended", "name": "<b>mine</b>"}
    page = mbptrack.run(pipeline, cube[:4], **SAMPLING)._repr_html_()
    assert "&lt;b&gt;mine" in page and "objects a frame" in page


def test_figures_show_the_frame_and_break_at_gaps(found, cube):
    axes = found.plot_overlay(3)
    assert np.array_equal(axes.images[0].get_array(), cube[3])
    corners = np.concatenate(axes.collections[0].get_segments())
    for x, y in found.detections.query("frame == 3")[["x", "y"]].values:
        assert np.hypot(*(corners - (x, y)).T).min() < 6
    gapped = mbptrack.open_run(found)
    particle = gapped.detections.particle.value_counts().idxmax()
    gapped.detections = gapped.detections.query("frame != 4")
    times, values = gapped.plot_light_curve(particle).lines[0].get_data()
    assert times[np.isnan(values)].tolist() == [36]


def test_napari_layers_are_in_its_order_of_axes(found):
    layers = {kind: data for data, _, kind in found.napari_layers()}
    assert layers["image"].shape == layers["labels"].shape == (8, 192, 192)
    labels = np.asarray(layers["labels"])
    particle, frame, y, x = layers["tracks"].round().astype(int).T
    assert np.mean(labels[frame, y, x] == particle) > 0.9


@pytest.mark.filterwarnings("ignore::mbptrack.MbptrackWarning")
def test_napari_shows_dejittered_frames_under_their_points(cube):
    jumps = [(0, 0), (5, -4), (-6, 3), (4, 5)]
    shaken = [cube[0, 8 + dy : 136 + dy, 8 + dx : 136 + dx] + index / 1e4 for index, (dx, dy) in enumerate(jumps)]
    stages = {"steady": {"uses": "dejitter", "in": {"image": "image"}}, "spots": {"in": {"image": "steady"}}}
    run = mbptrack.run({"extends": "recommended", "stages": stages}, shaken, **SAMPLING)
    frames = run.napari_layers()[0][0][:, 10:-10, 10:-10]
    assert all(np.allclose(frames[index] - index / 1e4, frames[0], atol=1e-5) for index in range(4))


def test_a_subset_has_statistics_and_captioned_figures(found, tmp_path):
    left = found.stats("x < 96")
    assert left.summary["counts"]["detections"] == (found.detections.x < 96).sum()
    assert "Only detections with x < 96" in left.figure(tmp_path / "left.svg", plot="area").caption
    drawn = found.figure(tmp_path / "frame.png", frame=3, range=(0.5, 1.5), dpi=60)
    assert drawn.caption.startswith("Frame 3") and drawn._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(mbptrack.MbptrackError, match="pass force=True"):
        found.figure(drawn, frame=3)


def test_a_run_is_filmed_followed_revised_and_viewed(found, tmp_path):
    assert found.movie(tmp_path / "run.gif", frames=slice(0, 2), width=200).read_bytes().startswith(b"GIF")
    row = found.detections.query("frame == 3").iloc[0]
    assert set(found.follow(row.particle.astype(int), radius=200 * u.km).particle) == {row.particle}
    revised = found.revise([{"action": "remove-track", "frame": 3, "x": row.x, "y": row.y}])
    assert len(revised.tracks) == len(found.tracks) - 1
    with found.view() as viewer:
        assert b"mbptrack" in urllib.request.build_opener(urllib.request.ProxyHandler({})).open(viewer.url).read()
    assert viewer._bridge._child.poll() == 0


def test_a_temporary_folder_lasts_as_long_as_what_reads_it(cube):
    run = mbptrack.run("recommended", cube[:4], **SAMPLING)
    labels, folder = run.labels, run.directory
    del run
    gc.collect()
    assert labels[0].any()
    del labels
    gc.collect()
    assert not folder.exists()


def test_link_keeps_a_tables_columns_and_score_takes_a_table(truth):
    table = truth[["frame", "x", "y"]].assign(kind=np.where(truth.x < 99, "NA", "knot"))
    run = mbptrack.link(table, scale=45 * u.km, cadence="9s")
    assert set(run.detections.kind) == {"NA", "knot"}
    assert mbptrack.score(run, truth)["points"]["idf1"] > 0.95


def test_a_run_can_end_with_its_corrected_figures(cube):
    run = mbptrack.run("recommended", cube[:4], completeness=True, **SAMPLING)
    assert run.corrected["densityPerMm2"]["value"] > run.summary["abundance"]["densityPerMm2"]["value"]


def test_completeness_recovers_bright_points(found):
    bins = pd.DataFrame(mbptrack.completeness(found, points=40, workers=1)["byPeak"])
    assert 0 < bins.recovered.sum() <= bins.injected.sum()
    assert {"densityPerMm2", "lifetimeMeanS"} <= found.corrected.keys()
