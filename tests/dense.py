"""The definitions by brute force on a dense grid, sharing no code with the product."""

import numpy as np


class Dense:
    def __init__(self, design, count=120_001):
        self.x, self.w = np.asarray(design.positions), np.asarray(design.weights)
        self.angles = np.linspace(-90, 90, count)
        power = self.power(self.angles)
        self.peak, self.top = power.max(), int(power.argmax())
        self.db = 10 * np.log10(power / self.peak + 1e-300)

    def power(self, angles):
        phase = 2 * np.pi * np.sin(np.radians(np.atleast_1d(angles)))
        return (
            np.abs(sum(w * np.exp(1j * x * phase) for x, w in zip(self.x, self.w, strict=True)))
            ** 2
        )

    def highest(self, start, stop):
        return 10 * np.log10(self.power(np.linspace(start, stop, 5001)).max() / self.peak + 1e-300)

    def steps_to_first_minimum(self, side):
        db = self.db[self.top :: side]
        minima = np.flatnonzero((db[:-1] < 10 * np.log10(0.5)) & (db[1:] > db[:-1] + 1e-12))
        return minima[0] if len(minima) else len(db) - 1

    def sll(self, edge=None, steer=0):
        beyond = [self.db[self.top :: s][self.steps_to_first_minimum(s) + 1 :] for s in (-1, 1)]
        farther_endfire = self.db[0 if self.angles[self.top] > 0 else -1]
        levels = [side.max() for side in beyond if len(side)] or [farther_endfire]
        if edge is not None:
            levels.append(self.db[np.abs(self.angles - steer) >= edge].max())
            levels += [self.highest(a, a) for a in (steer - edge, steer + edge) if abs(a) <= 90]
        return max(levels)

    def fnbw(self):
        return sum(map(self.steps_to_first_minimum, (-1, 1))) * 180 / (len(self.angles) - 1)

    def width(self, level=-3.0103):
        steps = sum(np.argmax(self.db[self.top :: side] < level) - 0.5 for side in (-1, 1))
        return steps * 180 / (len(self.angles) - 1)

    def directivity(self):
        mean = np.trapezoid(10 ** (self.db / 10), np.sin(np.radians(self.angles))) / 2
        return -10 * np.log10(mean)

    def excess(self, mask):
        angles = [np.linspace(row[0], row[1], 30_001) for row in mask]
        return max(
            (
                10 * np.log10(self.power(a) / self.peak + 1e-300) - np.linspace(*row[2:], len(a))
            ).max()
            for a, row in zip(angles, mask, strict=True)
        )
