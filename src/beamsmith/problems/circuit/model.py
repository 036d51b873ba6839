"""Which elements a circuit has beyond the paper's five."""

from typing import NamedTuple


class Model(NamedTuple):
    """The added elements, in the order of ELEMENTS. Only a line can have a line's loss."""

    series_resistance: bool = False
    delay: bool = False
    line_loss: bool = False

    def holds(self, other: "Model") -> bool:
        """Whether it has every element of the other."""
        return all(mine or not theirs for mine, theirs in zip(self, other, strict=True))

    def contained(self) -> "list[Model]":
        """The models with one element fewer."""
        fewer = [self._replace(**{name: False}) for name, on in self._asdict().items() if on]
        return [model for model in fewer if model.delay or not model.line_loss]
