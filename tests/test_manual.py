"""The examples of the README and of every page in docs/ run, and show what they claim.

A page's blocks run in order, in one scratch folder and one Python namespace.

- `console`: `$ ` starts a command and `> ` continues it. The lines below are its standard output,
  after its standard error if they show a `lukas: ` line. `...` stands for any text.
- `sh`: each line must succeed.
- `python`: must run. With `>>>`, or as `pycon`, it is a doctest.
- Every number must be the one shown, unless a comment ends the command and tells the reader why
  not. After `# timing varies`, seconds are free. After `# varies by processor`, so are the learned
  rule and its figures, but not the numbers of rows and folds.
- The formula of `lukas recover` need only be equivalent to the one shown.
- Not run: other languages, a block under `<!-- not run: why -->`, and what `NEEDS_MORE` matches.

The `given` fixture has the files that a page may assume, and Python starts with `X` and `y`.
"""

import contextlib
import doctest
import json
import re
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lukas
from support.engines import postgres
from support.manual_blocks import agrees, blocks, commands, run
from support.office import column, recompute

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These pages work on public tables, so they have tests of their own.
COMMITTEE, PUBLISHED, SCORECARD, VALIDATION = TUTORIALS = [
    ROOT / "docs" / f"{name}.md"
    for name in ("committee", "published-score", "scorecard", "validation")
]
# Installing, the project's own targets, and clusters.
NEEDS_MORE = re.compile(
    r"^(\w+=\S+ )*(make|pip|pipx|uv|git|cd|source|dask|python3? -m (venv|pip|benchmarks\S*))\s"
    r"|--scheduler|\b(from|import) (dask|distributed)\b",
    re.MULTILINE,
)
# `prove` exits with 1 when it refutes a claim.
REFUTED = "does not hold"


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    folder = tmp_path_factory.mktemp("given")
    chance = np.random.default_rng(0)
    cases = pd.DataFrame({"patient_id": range(120), "age": chance.integers(20, 90, 120)})
    cases["smoker"] = chance.choice(["yes", "no"], 120)
    cases["diagnosis"] = np.where((cases.age > 50) & (cases.smoker == "yes"), "sick", "well")
    for name in ("cases", "held-out", "new"):
        cases.to_csv(folder / f"{name}.csv", index=False)
    odors = {"odor": ["almond", "anise", "none", "foul"], "class": ["edible"] * 3 + ["poisonous"]}
    pd.concat([pd.DataFrame(odors)] * 10).to_csv(folder / "mushroom.csv", index=False)
    (folder / "build").mkdir()
    shutil.copytree(ROOT / "examples", folder / "examples")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for command in (
            "python examples/breast_cancer_table.py build/breast-cancer.csv",
            "lukas table 'x and y' -o measured.csv",
            "lukas inject 'x and y -> z' -o network.json",
            "lukas learn cases.csv --effort quick -o model.json > rule.txt",
        ):
            assert run(command)[0] == 0, command
    return folder


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page not in TUTORIALS], ids=lambda page: page.name
)
def test_examples(page, given, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(given, tmp_path / "page"))
    cases = pd.read_csv("cases.csv")
    check_page(page, {"lukas": lukas, "X": cases[["age", "smoker"]], "y": cases["diagnosis"]})


@pytest.fixture(scope="module")
def committee(data_dir, tmp_path_factory):
    """The folder after the page has run in it, and what `predict` gives on its held-out rows."""
    folder = tmp_path_factory.mktemp("committee")
    shutil.copy(data_dir / "times" / "flchain.csv", folder)
    with contextlib.chdir(folder):
        check_page(COMMITTEE, {})
        run("lukas predict model.json held-out.csv --proba -o due.csv")
    return folder, pd.read_csv(folder / "held-out.csv"), pd.read_csv(folder / "due.csv")


def test_the_committee_hears_the_truth(committee):
    folder = committee[0]
    scored = run(f"lukas score {folder}/model.json {folder}/held-out.csv --by sex --json")[1]
    women, men = json.loads(scored)["groups"]
    assert women["c_index"] == pytest.approx(men["c_index"], abs=0.02)
    for group in (women, men):
        assert group["recall"] > 0.8
        assert group["precision"] == pytest.approx(1 / 5, abs=0.06)
        assert group["expected"] == pytest.approx(group["observed"], abs=0.03)
    assert "Numbers at risk" in (folder / "report.html").read_text(encoding="utf-8")


def test_the_committees_view_runs_on_postgres(committee):
    folder, rows, due = committee
    with postgres() as engine:
        engine.load(rows.astype(object).where(rows.notna(), None).to_dict("list"))
        engine.cursor.execute("ALTER TABLE t RENAME TO patients")
        engine.cursor.execute((folder / "view.sql").read_text())
        engine.cursor.execute("SELECT prediction, risk::float8 FROM scored ORDER BY place")
        classes, risks = zip(*engine.cursor.fetchall(), strict=True)
    assert list(classes) == due.prediction.tolist()
    assert list(risks) == pytest.approx(due.probability_died.tolist())


def test_the_committees_workbook_recomputes(committee, tmp_path):
    folder, rows, due = committee
    book, pasted = openpyxl.load_workbook(folder / "score.xlsx"), 200
    for head in book["Many cases"][1]:
        for place, cell in enumerate(rows[head.value][:pasted] if head.value in rows else ()):
            head.offset(row=place + 1).value = None if pd.isna(cell) else cell
    book.save(tmp_path / "pasted.xlsx")
    book = recompute(tmp_path)["pasted"]
    assert list(column(book, "prediction")[:pasted]) == due.prediction[:pasted].tolist()
    assert column(book, "probability")[:pasted] == pytest.approx(due.probability_died[:pasted])


def test_a_published_score_becomes_a_card(data_dir, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(data_dir / "times" / "rotterdam.csv", tmp_path)
    check_page(PUBLISHED, {})
    assert r"nodes & under 1 & 0 & 1,436 & 13.3\% \\" in (tmp_path / "card.tex").read_text()


def test_a_scorecard_is_monotone_and_gives_reasons(data_dir, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(data_dir / "risks" / "taiwan-credit.csv", tmp_path)
    check_page(SCORECARD, {})
    decisions, rows = pd.read_csv("decisions.csv"), pd.read_csv("new.csv")
    declined = decisions[decisions.prediction == "bad"]
    assert len(declined) > 500
    assert declined.reason_1.isin(rows.columns).all()
    assert declined.total.max() < decisions.total[decisions.prediction == "good"].min()
    model = lukas.load("model.json")
    for name in rows.filter(regex=r"PAY_\d").columns:
        risks = [model.predict_proba(rows[:50].assign(**{name: late}))[:, 0] for late in range(9)]
        assert (np.diff(risks, axis=0) >= 0).all()


def test_one_report_answers_a_reviewer(data_dir, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(data_dir / "times" / "rotterdam.csv", tmp_path)
    check_page(VALIDATION, {})
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    parts = {"card", "against", "cut-offs", "calibration", "benefit", "groups", "stability"}
    assert parts <= set(re.findall(r'id="([\w-]+)"', page))
    assert re.search(r"(?s)Does it beat published.txt.*?Its AUC is 0.7\d+ against 0.738", page)
    assert "They are too low." in page


def check_page(page, names):
    for block in blocks(page):
        if block.mark.startswith("not run"):
            continue
        assert not block.mark, f"unknown mark <!-- {block.mark} --> above line {block.line}"
        if block.language in ("console", "sh"):
            for command, shown in commands(block):
                if not NEEDS_MORE.search(command):
                    check_command(command, shown)
        elif block.language in ("python", "pycon") and not NEEDS_MORE.search(block.text):
            check_python(block, names, page)


def check_command(command, shown):
    code, output, errors = run(command)
    if shown is not None and re.search("^lukas: ", shown, re.MULTILINE):
        output = errors + output
    assert code == 0 or REFUTED in output or "lukas: error" in (shown or ""), command + errors
    if shown is not None:
        assert agrees(command, shown, output), f"$ {command}{output}"


def check_python(block, names, page):
    if ">>>" not in block.text:
        exec(compile("\n" * block.line + block.text, page, "exec"), names)
        return
    test = doctest.DocTestParser().get_doctest(block.text, names, page.name, str(page), block.line)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
    names.update(test.globs)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
            assert anchor in anchors, f"{file}#{anchor}"


@pytest.mark.parametrize(
    ("comment", "old", "new", "accepted"),
    [
        ("", "", "", True),
        ("", "3 errors", "4 errors", False),
        ("", "0.5 s", "12 s", False),
        ("# timing varies", "0.5 s", "12 s", True),
        ("# timing varies", "3 errors", "4 errors", False),
        ("# varies by processor", "3 errors", "1 error", True),
        ("# varies by processor", "x > 2", "y", True),
        ("# varies by processor", "90 training", "91 training", False),
        ("# varies by processor", "size", "length", False),
    ],
)
def test_only_what_is_said_to_vary_may_differ(comment, old, new, accepted):
    output = "a if x > 2\notherwise b\n# size 1, 3 errors in 90 training rows, 0.5 s\n"
    assert agrees(f"lukas learn t.csv  {comment}\n", output.replace(old, new), output) == accepted
