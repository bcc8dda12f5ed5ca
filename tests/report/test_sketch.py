from xml.etree import ElementTree

import numpy as np
import pytest

from aced.charts.sketch import HEIGHT, sketch_of, sketch_svg
from aced.charts.style import ALARM
from aced.workflow import Answer


def depths(shape):
    return [float(point.split(",")[1]) for point in shape.get("points").split()]


@pytest.mark.parametrize(("quantile", "crosses"), [(0.5, True), (1, False)])
def test_the_band_crosses_the_line_only_where_the_paths_do(example, quantile, crosses):
    result = Answer.to(example)
    beds = int(np.quantile(result.paths.of("icu").max(axis=0), quantile))
    drawing = ElementTree.fromstring(sketch_svg(sketch_of(result, "icu"), beds))
    (line,) = (shape for shape in drawing if shape.get("stroke") == ALARM)
    band = next(shape for shape in drawing if shape.get("fill"))
    assert (min(depths(band)) < depths(line)[0]) == crosses
    assert all(0 <= depth <= HEIGHT for shape in drawing for depth in depths(shape))
