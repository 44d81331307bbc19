"""The keys that every study has: its options, each problem's budget and reference point, and what runs record."""

from dataclasses import dataclass

from moealab.algorithms.preferences.aspirations import Aspiration
from moealab.analysis.indicators.registry import IndicatorName
from moealab.core.settings import setting

MOST_RUNS = 1_000_000
MOST_EVALUATIONS = 2_000_000_000
MOST_SEED = 2**63 - 1


@dataclass(frozen=True)
class Options:
    """The top-level keys of a study."""

    name: str | None = setting(None, "the study's name; null takes the name of its file, or those of its problems")
    title: str | None = setting(None, "the report's heading; null takes the study's name")
    description: str = setting("", "a sentence or two under the report's heading")
    seeds: int | tuple[int, ...] = setting(20, "a list, or a count n, which means 0 to n - 1", least=0, most=MOST_SEED)
    output: str | None = setting(None, "the results folder; null is results/<name>")
    data_dir: str | None = setting(None, "the folder of instance files; with null, instances are generated")
    workers: int | None = setting(None, "how many batches run at once; null is one for each CPU", least=1, most=10_000)
    batch_size: int | None = setting(
        None, "the seeds in one batch, on which no result depends; null chooses by measured cost and memory", least=1
    )
    cpus: int = setting(1, "the CPUs that a worker reserves, and the threads that it may use", least=1, most=10_000)
    memory: float | None = setting(None, "the GB that a worker reserves; null reserves none", least=0.1, most=100_000)
    time_limit: float | None = setting(
        None, "the seconds allowed for a run, without compiling and scoring; null is no limit", least=0.1, most=10**8
    )
    retries: int = setting(2, "how many times a batch is retried after its worker or node is lost", least=0, most=100)
    fail_fast: bool = setting(False, "stop the study at the first run that fails")
    checkpoint_every: float = setting(30.0, "the seconds between a long run's checkpoints", least=0, most=10**8)
    trust_checkpoints: bool = setting(
        False, "resume also from checkpoints that are not signed with your secret; loading one can run any code"
    )


@dataclass(frozen=True)
class ProblemOptions:
    """The keys that a study gives every problem, in addition to the problem's own settings."""

    evaluations: int = setting(
        25_000, "each run's budget, including the initial population", least=1, most=MOST_EVALUATIONS
    )
    hv_reference: tuple[float, ...] | None = setting(
        None, "the hypervolume's reference point; null is a tenth of the front's range beyond its worst values"
    )
    aspiration: Aspiration | None = setting(None, "the aspiration point for algorithms that take one and have none")


@dataclass(frozen=True)
class RecordSettings:
    """The keys under `record`, which say what is stored of each run."""

    every: int = setting(
        1, "store the Pareto approximation every n generations and at the end; 0 is only the end", least=0, most=10**9
    )
    variables: bool = setting(False, "store the decision variables in the archives table too")
    front_variables: bool = setting(True, "store the decision variables of each run's final approximation")
    history: int = setting(
        25, "the number of evenly spaced steps at which a run is scored for the convergence curves", least=1, most=10**9
    )
    indicators: tuple[IndicatorName, ...] = setting(
        ("igd_norm", "igd", "igd_plus", "hv", "offset"),
        "the indicators in the history; the final approximation is always scored with all of them",
    )
