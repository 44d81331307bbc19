import itertools
from pathlib import Path

import numpy as np
import pytest

from moealab.problems import BadInput
from moealab.problems.tsp.problem import TSP
from support import ROOT

INPUTS = ROOT / "tests/fixtures/inputs"
FOUR = (INPUTS / "four.tsp").read_text()
IDS = (INPUTS / "tsp_ids.csv").read_text()
PLACES = np.loadtxt(INPUTS / "tsp_ids.csv", delimiter=",", skiprows=1)[:, [1, 2, 4, 5]]
MATRIX = np.array([[0, 1, 2, 4, 8], [0, 0, 16, 32, 64], [0, 0, 0, 128, 256], [0, 0, 0, 0, 512], [0] * 5])
MATRIX += MATRIX.T


def loaded(*texts, **settings):
    names = tuple(f"{place}.txt" for place in range(len(texts)))
    for name, text in zip(names, texts, strict=True):
        Path(name).write_text(text)
    return TSP(file=names if names[1:] else names[0], **settings).loaded(None)


def table(header, *columns):
    return header + "\n" + "".join(",".join(f"{v:g}" for v in row) + "\n" for row in np.column_stack(columns))


def tsplib(kind, places):
    rows = "".join(f"{city} {' '.join(map(str, place))}\n" for city, place in enumerate(places, 1))
    return f"NAME: t\nTYPE: TSP\nDIMENSION: {len(places)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{rows}EOF\n"


def explicit(form, numbers, kind="TSP"):
    head = f"TYPE: {kind}\nDIMENSION: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\nEDGE_WEIGHT_SECTION\n"
    return head + " ".join(map(str, numbers)) + "\nDISPLAY_DATA_SECTION\n1 0 0\n"


@pytest.mark.parametrize(
    "text",
    [
        IDS,
        IDS.partition("\n")[2],
        table("x,y,u,v,No.", PLACES, [7, 3, 9, 12, 5]),
        table("", range(5), PLACES),
        table("", PLACES[:, :2], range(1, 6), PLACES[:, 2:], range(1, 6)),
        table("x1,x2,y1,y2", PLACES[:, [0, 2, 1, 3]]),
        table("A_x,A_y,B_x,B_y,demand,prize", PLACES, [3] * 5, [8] * 5),
    ],
    ids=repr,
)
def test_only_coordinates_are_read_as_coordinates(text):
    settings = loaded(text)
    assert settings.places().tolist() == PLACES.tolist()
    assert settings.notes()
    assert settings.data() == loaded(table("", PLACES)).data()


def test_coordinates_may_count_too():
    line = [range(5), [4, 1, 1, 7, 2]]
    assert loaded(table("x1,y1,x2,y2", *line, *line)).build().objectives == 2
    assert loaded(table("", *line, *line)).build().objectives == 2
    assert loaded(IDS.partition("\n")[2], objectives=3).build().objectives == 3


def test_maps_that_list_the_cities_in_different_orders_are_refused():
    with pytest.raises(BadInput, match=r"line 2: .* different cities"):
        loaded(IDS.replace("0,1,5", "0,2,5").replace("0,2,9", "0,1,9"))


def test_each_map_may_have_a_table_of_its_own():
    halves = (table("id,x,y", range(5), half) for half in np.hsplit(PLACES, 2))
    assert loaded(*halves).data() == loaded(IDS).data()


def test_tsplib_has_a_file_for_each_objective_and_rounds_each_leg():
    other = FOUR.replace("3 10 10", "3 1 1")
    assert loaded(FOUR, other).build().evaluate([[0, 1, 2, 3], [0, 2, 1, 3]]).tolist() == [[40, 38], [48, 34]]
    assert loaded(FOUR + other).data() == loaded(FOUR, other).data() != loaded(other, FOUR).data()
    assert loaded(FOUR, FOUR).data() != loaded(FOUR, FOUR.replace("EUC", "CEIL")).data()
    with pytest.raises(BadInput, match=r"one map.*problem\.file=\["):
        loaded(FOUR)


@pytest.mark.parametrize(
    ("kind", "places", "length"),
    [
        ("EUC_2D", [(0, 0), (2.5, 0), (2.5, 4.4)], 3 + 4 + 5),
        ("CEIL_2D", [(0, 0), (3, 0), (3, 4.1)], 3 + 5 + 6),
        ("MAN_2D", [(0, 0), (2.5, 0), (2.4, 4.4)], 3 + 5 + 7),
        ("MAX_2D", [(0, 0), (2.5, 0), (2.5, 4.4)], 3 + 4 + 4),
        ("ATT", [(0, 0), (30, 10), (0, 10)], 10 + 10 + 4),
        ("EUC_3D", [(0, 0, 0), (1, 2, 2), (0, 0, 2)], 3 + 2 + 2),
        ("MAN_3D", [(0, 0, 0), (1, 2, 2), (0, 0, 2)], 5 + 3 + 2),
        ("MAX_3D", [(0, 0, 0), (1, 2, 3), (0, 0, 2)], 3 + 2 + 2),
        # On the equator a degree is 111.32 km, and .30 is thirty minutes.
        ("GEO", [(0, -0.30), (0, 0), (0, 1.30)], 56 + 167 + 223),
        ("GEO", [(60, 0), (60, 1), (61, 1)], 56 + 112 + 125),
    ],
)
def test_each_kind_of_distance(kind, places, length):
    assert loaded(*[tsplib(kind, places)] * 2).build().evaluate([[0, 1, 2]]).tolist() == [[length] * 2]


@pytest.mark.parametrize("half", ["UPPER", "LOWER"])
@pytest.mark.parametrize("diagonal", ["", "_DIAG"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_each_form_of_matrix(half, diagonal, order):
    pairs = [pair if order == "ROW" else pair[::-1] for pair in itertools.product(range(5), repeat=2)]
    numbers = [MATRIX[i, j] for i, j in pairs if (diagonal if i == j else (i < j) == (half == "UPPER"))]
    problem = loaded(explicit(f"{half}{diagonal}_{order}", numbers), explicit("FULL_MATRIX", MATRIX.ravel())).build()
    tours = np.array(list(itertools.permutations(range(5))))
    assert (MATRIX[tours, np.roll(tours, -1, axis=1)].sum(axis=1) == problem.evaluate(tours).T).all()


def test_an_asymmetric_tour_has_a_direction():
    problem = loaded(explicit("FULL_MATRIX", np.triu(MATRIX).ravel(), "ATSP"), tsplib("EUC_2D", PLACES[:, :2])).build()
    assert problem.evaluate([[0, 1, 2, 3, 4], [2, 1, 0, 4, 3]]).tolist() == [[657, 43], [8, 43]]


@pytest.mark.parametrize(
    "text",
    [
        FOUR.replace("\n", " \r\n\r\n"),
        FOUR.replace("EOF\n", "").replace(" ", "\t"),
        FOUR.replace("SECTION", "SECTION:").lower(),
        FOUR.replace("1 0 0\n2 10 0\n", "2 1.0e+01 0\n1 0 0\n"),
        "COMMENT: one\nCOMMENT: and: another\n" + FOUR.replace("TSP", "TSP (by me)"),
    ],
    ids=repr,
)
def test_tsplib_as_people_write_it(text):
    assert loaded(text, FOUR).data() == loaded(FOUR, FOUR).data()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FOUR.replace("4 0 10\n", ""), "has 3 cities, and DIMENSION is 4"),
        (FOUR.replace("4 0 10", "3 0 10"), "must number the cities"),
        (FOUR.replace("3 10 10", "3 10"), "line 8"),
        (FOUR.replace("3 10 10", "3 10 nan"), "line 8"),
        (FOUR.replace("EUC_2D", "XRAY1"), "EDGE_WEIGHT_TYPE"),
        (FOUR.replace("TYPE: TSP", "TYPE: CVRP"), "CVRP"),
        (FOUR.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "FIXED_EDGES_SECTION"),
        (tsplib("EUC_2D", PLACES[:, :2]), "5 cities"),
        (explicit("UPPER_ROW", range(9)), "has 9 numbers, and UPPER_ROW needs 10"),
        (table("", PLACES[:4, :2]), "all be in TSPLIB's format"),
    ],
)
def test_a_bad_tsplib_file_is_refused(text, words):
    with pytest.raises(BadInput, match=words):
        loaded(text, FOUR)


def test_lists_of_files_start_at_the_study_and_can_be_swept(cli):
    Path("sub").mkdir()
    Path("sub/a.tsp").write_text(FOUR)
    Path("sub/b.tsp").write_text(FOUR.replace("3 10 10", "3 1 1"))
    Path("sub/s.yaml").write_text(
        "algorithms: [nsga2]\nproblems: [{name: tsp, sweep: {file: [[a.tsp, b.tsp], [b.tsp, a.tsp]]}}]"
    )
    status, out, err = cli("run study=sub/s.yaml --dry-run")
    assert (status, err) == (0, "")
    assert "tsp(file=[b.tsp,a.tsp])" in out
