"""What a reader should know before trusting a study's tables."""

from collections.abc import Iterator, Mapping

from beamsmith._checks import first_few
from beamsmith.study.provenance import Installation
from beamsmith.study.series_summary import Sample


def study_warnings(
    contests: Mapping[str, list[Sample]], versions: dict[str, list[str]]
) -> Iterator[str]:
    """The warnings for each problem's samples, and for the versions that made them."""
    unequal = [
        label for label, samples in contests.items() if len({s.series.evals for s in samples}) > 1
    ]
    if unequal:
        yield f"The budgets are not equal on {', '.join(unequal)}, which favours the larger ones."
    for package, used in versions.items():
        if len(used) > 1:
            yield f"The runs were made with different versions of {package}: {', '.join(used)}."
    yield from _changed_code([sample for samples in contests.values() for sample in samples])
    for label, samples in contests.items():
        if is_ranked_by_violation(samples):
            yield (
                f"No run on {label} is feasible, so its ranking is by constraint violation. Give "
                "the runs more evaluations, or check that its limits can be met."
            )
        if errors := [error for sample in samples for error in sample.metrics_errors]:
            yield (
                f"The metrics of {label} failed in {len(errors):,} run(s), which keep their scores "
                f"and lack those figures. {errors[0]}"
            )
        for sample in samples:
            total = len(sample.runs)
            if sample.errors:
                error = sample.errors.most_common(1)[0][0]
                yield f"{_who(sample)}: {sample.errors.total()} of {total} runs failed. {error}"
            short = sum(
                run["status"] != "failed" and run["n_evals"] < sample.series.evals
                for run in sample.runs
            )
            if short:
                yield (
                    f"{_who(sample)}: {short} of {total} runs ended before their budget was spent."
                )


def is_ranked_by_violation(samples: list[Sample]) -> bool:
    """Whether some runs have a result, and none of them a feasible one."""
    return {run["status"] for s in samples for run in s.runs} - {"failed"} == {"infeasible"}


def _changed_code(samples: list[Sample]) -> Iterator[str]:
    installation = Installation()
    outdated: dict[str, dict[str, int]] = {}
    mixed = []
    for sample in samples:
        name, kind, warned = sample.series.name, sample.case.spec["kind"], False
        for made_by, count in sample.made_by:
            for package in installation.changes(name, kind, made_by):
                counts, warned = outdated.setdefault(package, {}), True
                counts[_who(sample)] = counts.get(_who(sample), 0) + count
        # Where the plugin is not installed, its runs can only be held against each other.
        codes = {tuple(sorted(each.code.items())) for each, _ in sample.made_by if each.code}
        if len(codes) > 1 and not warned:
            mixed.append(_who(sample))
    for package, counts in sorted(outdated.items()):
        yield (
            f"The code of {package} has changed since {sum(counts.values()):,} stored run(s) were "
            f"made, so they may not be what it gives today: {first_few(list(counts))}. "
            "For fresh runs, repeat their `compare` command with --rerun-changed (in Python, "
            "rerun_changed=True), or give --out a new folder."
        )
    if mixed:
        yield (
            f"A plugin's code changed between the runs of {first_few(mixed)}. "
            "Where it is installed, repeat their `compare` command with --rerun-changed."
        )


def _who(sample: Sample) -> str:
    return f"{sample.series.algorithm} on {sample.series.problem}"
