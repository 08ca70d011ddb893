"""The studies by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tailgap.base.errors import OptionError, one_of, whole_number
from tailgap.base.keywords import spell_checked
from tailgap.studies import beirlant, crato, gamma_law, scattered, xu, zou
from tailgap.studies.distributions import FAMILIES
from tailgap.studies.results import Outcome
from tailgap.studies.runner import Runner
from tailgap.studies.sampling import checked_seed
from tailgap.studies.summary import Study

FEWEST_REPETITIONS = 2
MOST_REPETITIONS = 100_000


@dataclass(frozen=True)
class Entry:
    paper: str
    subject: str
    repetitions: int
    run: Callable[[Runner], Outcome]


def _crato(subject: str, run: Callable[[Runner], Outcome]) -> Entry:
    return Entry("Crato (2000)", subject, crato.REPETITIONS, run)


def _zou(
    subject: str, run: Callable[[Runner], Outcome], repetitions: int = zou.REPETITIONS
) -> Entry:
    return Entry("Zou et al. (2020)", subject, repetitions, run)


_XU = "Xu et al. (2022)"
_BEIRLANT = "Beirlant et al. (2023)"

STUDIES = {
    "crato-1": _crato("Table I: Pareto", crato.table_1),
    "crato-2": _crato("Table II: stable", crato.table_2),
    "crato-3": _crato("Table III: large samples", crato.table_3),
    "zou-pareto": _zou("Figures 6-8: Pareto", zou.pareto),
    "zou-cauchy": _zou("Figures 9-11: Cauchy", zou.cauchy),
    "zou-student": _zou("Figures 12-13: Student", zou.student),
    "zou-robustness": _zou("Figures 14-17: robustness", zou.robustness, zou.ROBUSTNESS_REPETITIONS),
    "zou-exponential": _zou("Figure 18: a light tail", zou.exponential),
    "xu-1": Entry(_XU, "Table 1: Pareto", xu.REPETITIONS, xu.table_1),
    "xu-2": Entry(_XU, "Table 2: Fréchet", xu.REPETITIONS, xu.table_2),
    **{
        f"beirlant-{name}": Entry(
            _BEIRLANT,
            f"Figures {first}-{first + 2}: {FAMILIES[name].title}",
            beirlant.REPETITIONS,
            partial(beirlant.estimators, name),
        )
        for name, first in (("pareto", 5), ("burr", 8), ("frechet", 11), ("gpd", 14))
    },
    "beirlant-scattered": Entry(
        _BEIRLANT, "Figure 2: scattered gaps", scattered.REPETITIONS, scattered.scattered
    ),
    "beirlant-gamma-law": Entry(
        _BEIRLANT, "Figure 17: the Gamma law", gamma_law.REPETITIONS, gamma_law.gamma_law
    ),
}


@spell_checked
def study(
    name: str,
    *,
    seed: int = 0,
    repetitions: int | None = None,
    cores: int | None = None,
    progress: bool = True,
) -> Study:
    """Rerun a paper's simulation study, and set our figures beside the published ones.

    Args:
        name: The study, such as "crato-1". `tailgap study` lists them.
        seed: The same seed gives the same result, on any number of cores.
        repetitions: How many samples to draw for each design. By default, as many as the paper.
        cores: How many processes to use. By default, one for each core.
        progress: Whether to show a progress bar on standard error.

    Raises:
        TailgapError: There is no such study, or an option is out of range.

    Example:
        >>> found = tg.study("crato-1", repetitions=20, cores=1, progress=False)
        >>> found.name, found.repetitions
        ('crato-1', 20)
    """
    entry = STUDIES[one_of("study", name, STUDIES)]
    seed = checked_seed(seed)
    if repetitions is None:
        repetitions = entry.repetitions
    repetitions = whole_number("repetitions", repetitions, FEWEST_REPETITIONS)
    if repetitions > MOST_REPETITIONS:
        raise OptionError(
            f"Every estimate is kept in memory, so repetitions must be {MOST_REPETITIONS:,} or "
            f"fewer, not {repetitions:,}. For more, run the study with several seeds."
        )
    cores = None if cores is None else whole_number("cores", cores, 1)
    found = entry.run(Runner(name, seed, repetitions, cores, progress))
    return Study(
        name=name,
        title=f"{entry.paper}, {entry.subject}",
        seed=seed,
        repetitions=repetitions,
        table=tuple(found.table),
        panels=tuple(found.panels),
        notes=tuple(found.notes),
        _printed=tuple(found.printed or found.table),
    )
