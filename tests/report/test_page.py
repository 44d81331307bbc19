"""The written report, as a spreadsheet, TeX and a browser read it. Its labels are ones that each might run."""

import base64
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from moealab.analysis import Report
from moealab.report.blocks import Table, Text
from moealab.report.scored_study import ScoredStudy
from moealab.report.sections import explorer
from moealab.report.table_formats import as_latex
from moealab.runner import run
from reports import AWKWARD, SMALL, prose
from support import bowls

QUIET = "--disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    entries = [{"name": "nsga2", "label": label, "stream": place} for place, label in enumerate(AWKWARD)]
    problems = [bowls(name="../x"), bowls(3, name="</script>&"), bowls(5, 5, name="=2*2")]
    options = {"output": tmp_path_factory.mktemp("awkward"), "overrides": ["report.most_drawn=1"]}
    return run(algorithm=entries, problem=problems, seeds=3, **options, **SMALL)


def test_labels_stay_text_in_the_page_the_tables_and_the_file_names(awkward):
    folder = awkward.report.parent
    assert all(re.fullmatch(r"[a-z0-9_-]*\.[a-z]+", path.name) for path in folder.iterdir())
    assert all(label in prose(awkward.report) for label in (*AWKWARD, "</script>&"))
    table = pd.read_csv(folder / "hv.csv")
    assert list(table.algorithm.unique()) == [label.replace("=1+1", "'=1+1") for label in AWKWARD]
    assert list(table.problem.unique()) == ["../x", "</script>&", "'=2*2"]
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse((folder / "hv.md").read_text())
    cells = [tokens[place + 1].children for place, token in enumerate(tokens) if token.type == "th_open"]
    assert [[(part.type, part.content) for part in cell] for cell in cells[1:]] == [[("text", x)] for x in AWKWARD]


def test_labels_stay_text_in_the_figures(awkward):
    texts = Report(awkward).figures["convergence"].legends[0].get_texts()
    drawn = [text._preprocess_math(text.get_text()) for text in texts]
    assert [(" ".join(text.split()), is_mathematics) for text, is_mathematics in drawn] == [(x, False) for x in AWKWARD]


def compiled(body, packages):
    Path("paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{{packages}}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper"],
        capture_output=True,
        check=False,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout.decode(errors="replace")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles(awkward):
    tables = "\\clearpage\n".join(path.read_text() for path in sorted(awkward.report.parent.glob("*.tex")))
    assert "Overfull" not in compiled(tables, "booktabs,graphicx")
    assert r"a\_b \& 50\%" in tables
    every = [
        [Text(chr(code)), Text(chr(code) * 2, best=True)] for code in (*range(0x250), *range(0x370, 0x400), 0x1F600)
    ]
    compiled(as_latex(Table("all", "[$", ["*", "["], every, pd.DataFrame(), "%")), "booktabs")


def test_a_small_explorer_keeps_real_points_and_says_what_it_left_out(awkward, monkeypatch):
    monkeypatch.setattr(explorer, "MOST_BYTES", 21 * 4_000)
    found, sentence = explorer.gather(ScoredStudy(awkward))
    assert re.search(r"shows a sample: \d+ of 63 runs .* only some of the points", sentence)
    shown = found["problems"][2]["algorithms"][0]["runs"][0]
    runs = awkward.runs[(awkward.runs.problem == "=2*2") & (awkward.runs.algorithm == AWKWARD[0])]
    run_id = runs.run_id[runs.seed == int(shown["seed"])].item()
    F, first, last = (
        np.frombuffer(base64.b64decode(text), kind)
        for text, kind in ((shown["F"]["values"], "<f4"), (shown["first"], "u1"), (shown["last"], "u1"))
    )
    for frame, generation in enumerate(shown["generations"]):
        points, whole = F.reshape(-1, 5)[(first <= frame) & (frame <= last)], awkward.front(run_id, generation)
        assert explorer.LEAST_POINTS <= len(points) <= shown["sizes"][frame] == len(whole)
        assert set(map(tuple, points)) <= set(map(tuple, whole.astype("f4")))


@pytest.fixture
def page(awkward):
    """The report in Chromium. It must log no error and ask for nothing but itself."""
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which(os.environ.get("CHROMIUM", "chromium"))):
        pytest.skip("chromium is not installed")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=[*QUIET.split(), "--enable-unsafe-swiftshader"]
        )
        opened, faults, url = browser.new_page(), [], awkward.report.as_uri()
        opened.set_default_timeout(180_000)
        opened.on("console", lambda message: message.type == "error" and faults.append(message.text))
        opened.on("pageerror", lambda error: faults.append(error))
        opened.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        opened.on("request", lambda sent: sent.url == url or sent.url.startswith("data:") or faults.append(sent.url))
        opened.goto(url)
        opened.wait_for_selector("#explorer-plot .main-svg")
        yield opened
        browser.close()
    assert faults == []


def plotted(page, objectives):
    trace = page.evaluate("document.getElementById('explorer-plot').data[1]")
    if objectives > 3:
        points = np.array(trace["y"], dtype=float).reshape(-1, objectives + 1)[:, :-1]
    else:
        points = np.column_stack([trace[axis] for axis in "xyz"[:objectives]])
    return points[np.lexsort(points.T[::-1])]


@pytest.mark.slow
def test_the_selectors_and_the_slider_show_the_stored_sets(awkward, page):
    ids = awkward.runs.set_index(["problem", "algorithm", "seed"]).run_id
    for place, (problem, objectives) in enumerate([("../x", 2), ("</script>&", 3), ("=2*2", 5)]):
        page.select_option("#explorer-problem", label=problem)
        page.select_option("#explorer-algorithm", label=AWKWARD[place])
        for choice, generation in enumerate([2, 0, 1]):
            page.select_option("#explorer-run", index=choice)
            page.fill("#explorer-generation", str(generation))
            seed = int(re.match(r"seed (\d+)", page.inner_text("#explorer-run option:checked"))[1])
            expected = awkward.front(ids[problem, AWKWARD[place], seed], generation)
            np.testing.assert_allclose(plotted(page, objectives), expected, rtol=1e-6)
            assert page.inner_text("#explorer-status").startswith(f"Generation {generation}, ")
        assert page.locator(".legendtext").last.text_content() == AWKWARD[place]


@pytest.mark.slow
def test_a_solution_shows_its_values_and_a_solid_front_turns(page):
    point = page.locator(".scatterlayer .trace").last.locator(".point").nth(20)
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    found = re.match(r"f₁ = (.*)f₂ = (.*)x1 = (.*), x2 = (.*), x3 = (.*)x4 = (.*)", page.text_content(".hovertext"))
    values = np.array(found.groups(), dtype=float)
    np.testing.assert_allclose(bowls().evaluate(values[None, 2:])[0], values[:2], atol=1e-4)

    page.select_option("#explorer-problem", index=1)
    page.locator("#explorer-plot").scroll_into_view_if_needed()
    eye = "Object.values(document.getElementById('explorer-plot').layout.scene.camera.eye)"
    before, box = page.evaluate(eye), page.locator("#explorer-plot").bounding_box()
    page.mouse.move(box["x"] + 400, box["y"] + 250)
    page.mouse.down()
    page.mouse.move(box["x"] + 550, box["y"] + 280, steps=4)
    page.mouse.up()
    turned = page.evaluate(eye)
    assert turned != pytest.approx(before, abs=0.01)
    page.check("#explorer-hold")
    page.fill("#explorer-generation", "1")
    assert page.evaluate(eye) == pytest.approx(turned, abs=0.2)


@pytest.mark.slow
def test_the_page_fits_a_phone_and_a_laptop(page):
    page.evaluate("document.querySelectorAll('details').forEach((part) => part.open = true)")
    for width in 360, 1366:
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("Math.min(...[...document.images].map((image) => image.width))") >= 320
