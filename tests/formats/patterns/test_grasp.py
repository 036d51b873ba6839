"""GRASP's cuts and grids give back the closed-form field that was written in them."""

import numpy as np
import pytest
from pattern_cases import ONE, PHI, POINTS, THETA, C, Dipoles, frame, misfit, notes, problem, rows

from beamsmith import InputError


def body(theta, phi, icomp, array=ONE, n=0):
    values = array.components(n, theta, phi)
    (a, b), c, s = values.T, np.cos(np.radians(phi)), np.sin(np.radians(phi))
    co, cross = c * a - s * b, s * a + c * b
    pair = {
        1: (a, b),
        2: ((co + 1j * cross) / 2**0.5, (co - 1j * cross) / 2**0.5),
        9: (np.linalg.norm(values, axis=1), 0 * a + 7),
    }.get(icomp, (co, cross))
    return rows(np.column_stack(pair).astype(complex).view(float))


def polar_cuts(icomp, **keywords):
    theta = np.arange(-180.0, 181, 10)
    return "".join(
        f"Field data in cuts\n-180 10 37 {phi} {icomp} 1 2\n"
        + body(theta, 0 * theta + phi, icomp, **keywords)
        for phi in range(0, 180, 10)
    )


def grid(kind, icomp=3, header="", count=1):
    (x0, x1), (y0, y1) = {7: ((0, 360), (0, 180)), 4: ((-180, 180), (-90, 90))}.get(
        kind, ((-90, 90), (-180, 180))
    )
    x, y = (each.ravel() for each in np.meshgrid(range(x0, x1 + 1, 10), range(y0, y1 + 1, 10)))
    theta, phi = y.astype(float), x.astype(float)
    if kind != 7:
        sa, ca, se, ce = (f(np.radians(each)) for each in (x, y) for f in (np.sin, np.cos))
        u, v = (-sa * ce, se) if kind == 4 else (-sa, ca * se)
        u, v = u.round(14) + 0.0, v.round(14) + 0.0
        theta, phi = np.degrees([np.arctan2(np.hypot(u, v), ca * ce), np.arctan2(v, u)])
    # The grid is given from its centre, which lies two steps along x.
    one = f"{x0 - 20} {y0} {x1 - 20} {y1}\n{len(set(x))} {len(set(y))} 0\n{body(theta, phi, icomp)}"
    start = f"Field data in grid\n{header}++++\n1\n{count} {icomp} 2 {kind}\n"
    return start + "2 0\n" * count + one * count


def saved(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize("icomp", [1, 2, 3])
def test_polar_cuts(tmp_path, icomp):
    assert misfit(saved(tmp_path, "a.txt", polar_cuts(icomp))) < 2e-6


def test_conical_cuts_repeat_one_row_at_the_zenith(tmp_path):
    text = "".join(
        f"Cut {theta}\n0 10 37 {theta} 1 2 2\n" + body(0.0 * PHI + theta, PHI * bool(theta), 1)
        for theta in THETA
    )
    assert misfit(saved(tmp_path, "a.cut", text)) < 2e-6


def test_total_power_alone(tmp_path):
    element = problem(saved(tmp_path, "a.cut", polar_cuts(9))).elements.at()
    truth = np.sum(np.abs(ONE.fields(POINTS)) ** 2, axis=(1, 2))
    assert np.allclose(element.power(POINTS), truth, atol=2e-3)


def test_several_sets_of_cuts_are_elements(tmp_path):
    line = Dipoles.grid(4)
    path = saved(tmp_path, "a.cut", "".join(polar_cuts(3, array=line, n=n) for n in range(4)))
    fields = problem(path).elements.at().fields(POINTS)
    assert np.abs(fields - line.fields(POINTS, own=True)).max() < 1e-4
    assert "If they are frequencies" in notes(path)


@pytest.mark.parametrize(("kind", "icomp"), [(7, 1), (7, 2), (7, 3), (4, 3), (6, 2)])
def test_grids(tmp_path, kind, icomp):
    assert misfit(saved(tmp_path, "a.grd", grid(kind, icomp))) < 2e-6


@pytest.mark.parametrize(
    "header",
    [
        "FREQUENCIES [GHz]:\n  0.1000000000E+01\n  0.1500000000E+01  0.2000000000E+01\n",
        "FREQUENCY: start_frequency: 1.0 GHz, end_frequency: 2.0 GHz, number_of_frequencies: 3\n",
    ],
)
def test_the_frequencies_of_a_grid(tmp_path, header):
    path = saved(tmp_path, "a.grd", grid(7, header=header, count=3))
    assert problem(path, frequency="1.5 GHz").elements.frequencies_hz == (1e9, 1.5e9, 2e9)
    with pytest.raises(InputError, match="only at 1 GHz"):
        problem(path, frequency=C)


def test_a_single_cut(tmp_path):
    path = saved(tmp_path, "a.cut", "\n".join(polar_cuts(3).split("\n")[:39]))
    assert misfit(path, frame(np.linspace(-90, 90, 77), 0)[0]) < 2e-6


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.cut", lambda: polar_cuts(7), "ratios, and no fields"),
        ("a.cut", lambda: polar_cuts(-3), "in axes of their own"),
        ("a.cut", lambda: polar_cuts(1).rsplit("\n", 3)[0], "ends 2 rows early"),
        ("a.cut", lambda: polar_cuts(1).replace(" 37 0 ", " 36 0 "), "missing or spare"),
        ("a.cut", lambda: "Cut\n0 10 2 0 1 1 3\n1 0 0 0 1 0\n1 0 0 0 1 0\n", "near field"),
        ("a.cut", lambda: "Cut\n0 1 999999999 0 1 1 2\n1 0 0 0\n", "over the limit"),
        ("a.grd", lambda: grid(1), "a uv grid, which is not read; export"),
        ("a.grd", lambda: grid(7).replace("37 19 0", "37 19 1"), "truncated"),
        ("a.grd", lambda: grid(7) + "1 0 0 0\n", "follows the last grid"),
        ("a.grd", lambda: grid(7, header="FREQUENCIES [GHz]:\n1 2\n"), "1 grids for 2"),
    ],
)
def test_refusals(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        problem(saved(tmp_path, name, text()))
