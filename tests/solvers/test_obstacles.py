import beamsmith
from beamsmith.problems import AmplitudeProblem


class Walled(AmplitudeProblem):
    def obstacles_to(self, design):
        return ["a wall stands in the beam"]

    def cautions(self, design):
        return ["mind the paint"]


def test_an_obstacle_leads_and_nothing_is_called_optimal():
    assert beamsmith.solve(AmplitudeProblem(8, sidelobes_from=20)).optimal
    problem = Walled(8, sidelobes_from=20)
    solution = beamsmith.solve(problem)
    assert solution.as_dict()["optimal"] is False
    assert "optimal" not in repr(solution).lower()
    for result in (solution, beamsmith.check(solution.design, against=problem)):
        assert result.as_dict()["warnings"] == ["a wall stands in the beam", "mind the paint"]
        assert repr(result).startswith("A wall stands in the beam.\n")
