"""What a pattern and its weights are held to. Each kind of limit is one file."""

from beamsmith.problems.array.constraints.beam_edge import BeamEdge
from beamsmith.problems.array.constraints.constraint import Constraint
from beamsmith.problems.array.constraints.notches import Notches
from beamsmith.problems.array.constraints.nulls import Nulls
from beamsmith.problems.array.constraints.pointing import Pointing
from beamsmith.problems.array.constraints.reflection import ActiveReflection
from beamsmith.problems.array.constraints.sidelobes import Sidelobes
from beamsmith.problems.array.constraints.taper_loss import TaperLoss

# In the order of pymoo's G, which is released. A new kind goes at the end.
KINDS: tuple[type[Constraint], ...] = (
    Sidelobes,
    BeamEdge,
    Nulls,
    Notches,
    TaperLoss,
    Pointing,
    ActiveReflection,
)
