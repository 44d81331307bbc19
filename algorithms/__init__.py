"""The shipped algorithms, one file each, and the public names for writing your own. Run them by `moealab.runner`."""

from moealab.algorithms.custom.moead_variant import MOEADVariant
from moealab.algorithms.custom.nsga2_variant import NSGA2Variant
from moealab.algorithms.custom.space import Space
from moealab.algorithms.engine.logs import log
from moealab.algorithms.preferences.nums import biased_weights, eta

__all__ = ["MOEADVariant", "NSGA2Variant", "Space", "biased_weights", "eta", "log"]
