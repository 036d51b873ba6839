"""The Smith chart marks its frequencies, and no line strikes a label."""

from pathlib import Path

import numpy as np
import pytest

from beamsmith import fit_circuit

SWEEP = Path(__file__).parents[3] / "docs" / "examples" / "antenna.s1p"


def test_f0_is_marked_and_the_labels_are_clear():
    fit = fit_circuit(SWEEP)
    figure = fit.plot(which="smith")
    figure.draw_without_rendering()
    (axes,) = figure.axes
    (mark,) = [line for line in axes.lines if line.get_label().startswith("f0 = ")]
    impedance = fit.circuit.impedance(np.array([fit.metrics["f0_hz"]]))[0]
    assert complex(*mark.get_xydata()[0]) == pytest.approx((impedance - 50) / (impedance + 50))
    boxes = [text.get_window_extent() for text in axes.texts]
    real_axis = axes.transData.transform((0, 0))[1]
    assert len(boxes) == 15
    assert all(box.count_overlaps(boxes) == 1 and not box.containsy(real_axis) for box in boxes)
