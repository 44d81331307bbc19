"""The keys of a study that belong to no algorithm and no problem."""

from dataclasses import dataclass

from moealab.algorithms.preferences.aspirations import Aspiration
from moealab.core.settings import setting
from moealab.report.settings import IndicatorName

MOST_RUNS = 1_000_000
MOST_EVALUATIONS = 2_000_000_000
MOST_SEED = 2**63 - 1


@dataclass(frozen=True)
class Options:
    name: str | None = setting(None, "the study's name; null takes its file's, or its problems'")
    title: str | None = setting(None, "the report's heading")
    description: str = setting("", "a sentence or two under the heading")
    seeds: int | tuple[int, ...] = setting(20, "a count, meaning 0 to n - 1, or a list", least=0, most=MOST_SEED)
    output: str | None = setting(None, "the results folder; null is results/<name>")
    data_dir: str | None = setting(None, "the folder of instance files; with null, instances are generated")
    workers: int | None = setting(None, "how many batches run at once; null is one for each CPU", least=1, most=10_000)
    batch_size: int | None = setting(
        None, "the seeds in one batch; null goes by measured cost and by memory. No result depends on it", least=1
    )
    cpus: int = setting(1, "the CPUs that a worker reserves, and the threads that it may use", least=1, most=10_000)
    memory: float | None = setting(None, "the GB that a worker reserves; null reserves none", least=0.1, most=100_000)
    time_limit: float | None = setting(
        None,
        "the seconds after which a run fails, compiling and scoring apart; null is no limit",
        least=0.1,
        most=10**8,
    )
    retries: int = setting(2, "how often a batch is tried again after losing its worker or node", least=0, most=100)
    fail_fast: bool = setting(False, "stop the study at the first run that fails")
    checkpoint_every: float = setting(30.0, "the seconds between a long run's checkpoints", least=0, most=10**8)
    trust_checkpoints: bool = setting(
        False, "resume also from checkpoints that are not signed with your secret; loading one can run any code"
    )


@dataclass(frozen=True)
class Terms:
    """What a study says of a problem, beside the problem's own settings."""

    evaluations: int = setting(
        25_000, "each run's budget, the first population included", least=1, most=MOST_EVALUATIONS
    )
    hv_reference: tuple[float, ...] | None = setting(
        None, "the hypervolume's reference point; null is a tenth of the front's range beyond its worst values"
    )
    aspiration: Aspiration | None = setting(None, "the aspiration of each algorithm on it that takes one and has none")


@dataclass(frozen=True)
class Record:
    every: int = setting(
        1, "keep every n-th generation's set, and the last; 0 keeps only the last", least=0, most=10**9
    )
    variables: bool = setting(False, "keep the variables in the archives too")
    front_variables: bool = setting(True, "keep the variables of the final sets")
    history: int = setting(25, "into how many equal steps the history divides a run", least=1, most=10**9)
    indicators: tuple[IndicatorName, ...] = setting(
        ("igd_norm", "igd", "igd_plus", "hv", "offset"),
        "the indicators computed along the history; the final set always gets all",
    )
