"""Arrays of short dipoles, whose fields are known in closed form, written in each format."""

import json
import lzma
from pathlib import Path

import numpy as np
import pytest

import beamsmith
from beamsmith.problems import Design

C = 299_792_458.0
NEC = Path(__file__).parent / "nec" / "arrays"
SHARED = Path(__file__).resolve().parents[2] / "shared" / "data" / "patterns"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="other people's files are absent")
HEADINGS = "theta_deg,phi_deg,Etheta_re,Etheta_im,Ephi_re,Ephi_im"


def listing(name, folder):
    """nec2c's output for one of the decks in nec/arrays."""
    path = folder / f"{name}.out"
    path.write_bytes(lzma.decompress((NEC / f"{name}.out.xz").read_bytes()))
    return path


def frame(theta, phi):
    """The outward, theta and phi unit vectors."""
    t, p = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    return (
        np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], -1),
        np.stack([np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)], -1),
        np.stack([-np.sin(p), np.cos(p), 0 * p], -1),
    )


def scattered(count, seed=0, front=False):
    points = np.random.default_rng(seed).normal(size=(count, 3))
    points[:, 2] = np.abs(points[:, 2]) if front else points[:, 2]
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def pairs(theta, phi, phi_fastest=False):
    grids = np.meshgrid(theta, phi, indexing="ij" if phi_fastest else "xy")
    return grids[0].ravel().astype(float), grids[1].ravel().astype(float)


class Dipoles:
    """Each element is a dipole before a reflector, and drives its neighbours a little.

    Positions are in metres, and `hertz` makes the wavelength one.
    """

    def __init__(self, positions, moments=(1, 0.2j, 0), coupling=0.08):
        self.positions = np.array(positions, float)
        self.moments = np.broadcast_to(np.array(moments, complex), self.positions.shape)
        apart = np.linalg.norm(self.positions[:, None] - self.positions, axis=2)
        near = (apart > 0) & (apart < 0.8)
        self.currents = np.eye(len(apart)) + coupling * near * np.exp(-2j * np.pi * apart)

    @classmethod
    def grid(cls, nx, ny=1, **keywords):
        x, y = np.meshgrid((np.arange(nx) - (nx - 1) / 2) / 2, (np.arange(ny) - (ny - 1) / 2) / 2)
        return cls(np.c_[x.ravel(), y.ravel(), 0 * x.ravel()], **keywords)

    def __len__(self):
        return len(self.positions)

    def fields(self, points, hertz=C, own=False):
        """(directions, 3, elements), about the origin or about each element."""
        k = 2 * np.pi * hertz / C
        across = self.moments.T - points[:, :, None] * (points @ self.moments.T)[:, None]
        phases = np.exp(1j * k * points @ self.positions.T)[:, None]
        reflector = 1 + 0.8j * np.exp(-0.25j * k * points[:, 2, None, None])
        fields = (across * phases * reflector) @ self.currents * (3 * hertz / C)
        return fields / phases if own else fields

    def components(self, n, theta, phi, **keywords):
        outward, *axes = frame(theta, phi)
        field = self.fields(outward, **keywords)[:, :, n]
        return np.stack([np.sum(field * axis, axis=1) for axis in axes], axis=1)


def rows(*columns, separator=" "):
    table = np.column_stack([np.asarray(each).reshape(len(each), -1) for each in columns])
    return "".join(separator.join(f"{v:.9g}" for v in row) + "\n" for row in table.tolist())


def parts(values):
    return np.ascontiguousarray(values).view(float)


THETA, PHI = np.arange(0, 181, 10), np.arange(0, 361, 10)


def table(path, array, n, theta=THETA, phi=PHI, **keywords):
    t, p = pairs(theta, phi)
    body = rows(t, p, parts(array.components(n, t, p, **keywords)), separator=",")
    path.write_text(f"{HEADINGS}\n{body}")
    return path


def tables(folder, array, **keywords):
    for n in range(len(array)):
        table(folder / f"port{n + 1}.csv", array, n, **keywords)
    return str(folder / "port*.csv")


def ffd(path, array, n, frequencies=(C,), theta=THETA, phi=PHI):
    t, p = pairs(theta, phi, phi_fastest=True)
    text = "".join(f"{each[0]} {each[-1]} {len(each)}\n" for each in (theta, phi))
    text += f"Frequencies {len(frequencies)}\n"
    for hertz in frequencies:
        values = array.components(n, t, p, hertz=hertz, own=True)
        text += f"Frequency {hertz:.15e}\n{rows(parts(values))}"
    path.write_text(text)
    return path


def hfss(folder, array, listed=None, **keywords):
    lines = ["Source Name   File Name   X   Y   Z"]
    for n, place in enumerate(array.positions if listed is None else listed):
        ffd(folder / f"element_{n + 1}.ffd", array, n, **keywords)
        lines.append(f"A[1,{n + 1}]patch:1 element_{n + 1} {place[0]} {place[1]} {place[2]}")
    (folder / "index.txt").write_text("\n".join(lines) + "\n")
    return folder / "index.txt"


def ffs(path, array, n, frequencies=(C,), watts=0.5):
    t, p = pairs(THETA, PHI)
    text = "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
    text += f"// #Frequencies\n{len(frequencies)}\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n"
    text += "// xAxis\n1 0 0\n\n// Radiated/Accepted/Stimulated Power , Frequency\n"
    text += "".join(f"0.1\n0.2\n{watts}\n{hertz}\n\n" for hertz in frequencies)
    for hertz in frequencies:
        text += f"// >> Total #phi samples, total #theta samples\n{len(PHI)} {len(THETA)}\n\n"
        text += "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
        text += rows(p, t, parts(array.components(n, t, p, hertz=hertz) * watts**0.5)) + "\n"
    path.write_text(text)
    return path


def ffe(path, array, frequencies=(C,), kind="Realised Gain"):
    t, p = pairs(THETA, PHI)
    text = "##File Type: Far field\n##File Format: 8\n** exported\n\n"
    for hertz in frequencies:
        for n in range(len(array)):
            values = array.components(n, t, p, hertz=hertz)
            gain = 10 * np.log10(np.sum(np.abs(values) ** 2, axis=1) * 2 * np.pi / 376.730313412)
            text += f"#Configuration Name: Port{n + 1}\n#Request Name: Far\n#Frequency: {hertz}\n"
            text += f"#No. of Theta Samples: {len(THETA)}\n#No. of Phi Samples: {len(PHI)}\n"
            text += f'#Result Type: {kind}\n#  "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)"'
            text += f' "Im(Ephi)""{kind}(Total)"\n{rows(t, p, parts(values), gain)}\n'
    path.write_text(text)
    return path


def metadata(folder, array, watts, kind="xml", names=None, ports=None):
    """HFSS's index since 2024. Each pattern is for its own incident power."""
    names = names or [f"A[1,{n + 1}]patch_T1" for n in range(len(array))]
    t, p = pairs(THETA, PHI, phi_fastest=True)
    sources = {}
    for n, name in enumerate(names):
        values = array.components(n, t, p, own=True) * watts[n] ** 0.5
        head = f"0 180 {len(THETA)}\n0 360 {len(PHI)}\nFrequencies 1\nFrequency {C}\n"
        (folder / f"field_{n}.ffd").write_text(head + rows(parts(values)))
        sources[name] = {
            "file_name": f"field_{n}.ffd",
            "location": [f"{each:.6f}" for each in array.positions[n]],
            "incident_power": {str(C): watts[n]},
        }
    text = json.dumps({"element_pattern": sources, "touchstone_file": ports}, indent=1)
    if kind == "xml":
        text = "<Metadata>\n<ElementPatterns>\n"
        for (name, each), power in zip(sources.items(), watts, strict=True):
            text += f"<Source name='{name}'>\n<Filename>{each['file_name']}  </Filename>\n"
            text += f"<ReferenceLocation>{','.join(each['location'])}  </ReferenceLocation>\n"
            text += f"<PowerInfo><Power Freq='{C / 1e9}GHz'><IncidentPower>{power:.6f} "
            text += "</IncidentPower></Power></PowerInfo>\n</Source>\n"
        text += "</ElementPatterns>\n"
        if ports:
            text += f"<TouchstoneInfo><Filename>{ports} </Filename></TouchstoneInfo>\n"
        text += "</Metadata>\n"
    (folder / f"design.{kind}").write_text(text)
    return folder / f"design.{kind}"


ONE = Dipoles([[0.3, -0.2, 0.1]], (1, 0.4j, 0.3))
POINTS = np.vstack([scattered(300), [[0, 0, 1], [0, 0, -1], [1e-4, 1e-4, 1 - 1e-8], [1, 0, 0]]])


def problem(element, **keys):
    spec = {"kind": "array", "layout": "line", "n_elements": 4, "sidelobes_from": 50}
    return beamsmith.get_problem(spec | {"element": element} | keys)


def misfit(path, points=POINTS, scale=1.0, truth=ONE, **keys):
    field, true = problem(path, **keys).elements.at().field(points), truth.fields(points)[:, :, 0]
    return np.abs(field / scale - true).max() / np.abs(true).max()


def uniform(spec, **keys):
    built = beamsmith.get_problem(spec | keys)
    return beamsmith.check(Design(built.layout.positions, built.meter.beam.steering), built)


def notes(element, **keys):
    """All that is said of the files, as one text."""
    built = problem(element, **keys)
    found = built.elements.cautions(built.meter, built.meter.beam.matched)
    return " ".join(each for each in found if '"matched"' not in each)


def said(result, words):
    return any(words in warning for warning in result.warnings)
