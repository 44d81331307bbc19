"""A user's variant of a shipped algorithm: which hooks it has, and which of the host's settings are left."""

import inspect
from collections.abc import Mapping
from typing import Any

from moealab.algorithms.custom.moead_variant_batch import HOOKS, VariantAlgorithm
from moealab.algorithms.moead import MOEAD
from moealab.core.errors import BadInput
from .algorithms import Adapter, UserAlgorithm
from .signatures import Key, our_settings


class UserVariant(UserAlgorithm):
    """A subclass of `MOEADVariant`."""

    paths = MOEAD.paths

    def adapter_class(self) -> type[Adapter]:
        return VariantAlgorithm

    def adapter_keys(self) -> dict[str, Key]:
        hooks = [hook for hook in HOOKS if hasattr(self.content, hook)]
        methods = [name for name, _ in inspect.getmembers(self.content, callable)]
        for hook in sorted(HOOKS.keys() - hooks):
            for near in (name for name in methods if name.startswith(hook[:5])):
                raise BadInput(f"{self.label} has a method {near}, which MOEA/D never calls. Did you mean '{hook}'?")
        if not hooks:
            raise BadInput(f"{self.label} must define one or more of the methods {', '.join(HOOKS)}.")
        replaced = {name for hook in hooks for name in HOOKS[hook]}
        return {name: key for name, key in our_settings(MOEAD).items() if name not in replaced}

    def adapter_arguments(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return super().adapter_arguments(values) | ({"mutation_rate": 0.0} if hasattr(self.content, "mutate") else {})
