"""Algorithms have their variation, weights, neighbourhood and preference, and users still type flat keys."""

import dataclasses
import importlib

import pytest

from moealab.algorithms.moead import MOEAD
from moealab.algorithms.moead_stm import MOEADSTM
from moealab.algorithms.parts.algorithm import Algorithm
from moealab.core.errors import BadInput
from moealab.core.settings import configure, fields_of, groups_of, values_of
from moealab.runner.study import catalogue
from support import ROOT

SHIPPED = {catalogue.preset("algorithm", name).kind for name in catalogue.names("algorithm")}


def descendants(kind):
    return {child for direct in kind.__subclasses__() for child in (direct, *descendants(direct))}


def test_at_most_two_classes_stand_above_any_algorithm():
    for name in ("pymoo_adapter", "moead_variant_batch", "nsga2_variant_batch"):
        importlib.import_module(f"moealab.algorithms.custom.{name}")
    kinds = descendants(Algorithm)
    assert kinds > SHIPPED
    assert [kind for kind in kinds if len(kind.__mro__[1:-1]) > 2] == []


def test_the_top_folder_has_one_file_for_each_algorithm_and_no_other():
    files = sorted(path.stem for path in (ROOT / "algorithms").glob("[!_]*.py"))
    assert files == sorted(kind.__module__.rpartition(".")[2] for kind in SHIPPED)


@pytest.mark.parametrize("kind", sorted(SHIPPED, key=str), ids=lambda kind: kind.__name__)
def test_no_key_belongs_to_two_parts_of_an_algorithm(kind):
    own = [field.name for field in dataclasses.fields(kind)]
    keys = own + [key for group in groups_of(kind).values() for key in fields_of(group)]
    assert len(keys) == len(set(keys))


def test_flat_keys_reach_their_parts_and_come_back():
    given = {"neighbours": 7, "mutation_rate": 0.25, "weight_order": "reversed", "extent": 0.5, "penalty": 2.0}
    algorithm = configure(MOEAD, given)
    assert algorithm == MOEAD.of(**given) == MOEAD().changed(**given)
    assert (algorithm.neighbourhood.neighbours, algorithm.variation.mutation_rate) == (7, 0.25)
    assert values_of(algorithm) == values_of(MOEAD()) | given
    assert values_of(algorithm.changed(ties="all")) == values_of(algorithm) | {"ties": "all"}


def test_an_algorithm_has_its_own_defaults_for_a_shared_part():
    assert (fields_of(MOEAD)["crossover"].default, fields_of(MOEADSTM)["crossover"].default) == ("sbx", "de")
    assert MOEADSTM.of(mutation_rate=0.5).variation.crossover == "de"


@pytest.mark.parametrize("key", ["neighbors", "neighbourhood", "table", "explore_normalised"])
def test_only_settings_can_be_set(key):
    with pytest.raises(BadInput, match="unknown key"):
        configure(MOEAD, {key: 3})
