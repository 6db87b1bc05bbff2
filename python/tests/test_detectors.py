import numpy as np
import pandas as pd
import pytest
from conftest import SAMPLING

import mbptrack

pytestmark = pytest.mark.filterwarnings("ignore::mbptrack.MbptrackWarning")


def test_labels_masks_and_points_are_measured_linked_and_scored(found, series, cube, truth):
    def frame_of(image):
        return next(frame for frame, known in enumerate(cube) if np.array_equal(known, image))

    def labels(image):
        return found.labels[frame_of(image)]

    def points(image):
        return truth[truth.frame == frame_of(image)][["x", "y"]].values

    def table(image):
        return pd.DataFrame(points(image), columns=["x", "y"])[["y", "x"]]

    methods = ["recommended", labels, points, table, lambda image: labels(image) > 0]
    both = mbptrack.compare(series, methods, truth=truth, frames="1:", **SAMPLING)
    assert list(both) == ["recommended", "labels", "points", "table", "lambda"]
    scores = {run["name"]: run["score"]["points"] for run in both.summary["runs"]}
    assert scores["points"]["idf1"] > 0.95 and scores["points"] == scores["table"]
    ours = found.detections.query("frame > 0")
    assert sorted(both["labels"].detections.area_px) == sorted(ours.area_px)
    assert both["lambda"].detections.area_px.sum() == ours.area_px.sum()
    assert "lambda" in repr(both)


@pytest.mark.parametrize(
    "detector, message",
    [
        (lambda image: None, "returned None"),
        (lambda image: np.ones((4, 3)), "scikit-image"),
        (lambda image: image / 7, "threshold"),
    ],
)
def test_a_result_that_is_none_of_those_is_refused(cube, detector, message):
    with pytest.raises(mbptrack.MbptrackError, match=message):
        mbptrack.compare(cube[:2], [detector], **SAMPLING)
