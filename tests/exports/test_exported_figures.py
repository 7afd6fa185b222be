"""LaTeX, dot and SVG show the whole rule, and users' text stays text in them."""

import itertools
import re
import subprocess
import unicodedata
from xml.etree import ElementTree

import pytest
from hypothesis import given

import lukas
from lukas.logic.formula import OneOf
from lukas.logic.rule import Branch, Rule
from support.programs import lacking, program
from support.strategies import examples, rules

HOSTILE = ("</svg><script>", "]]>&amp;", '\\"]; a -> b', "\\input{x}", "50% $_#^^5c~}", "\\N")
SCORE = "a if at least -2 points from (8 if age > 40..70, -3 if smoker = yes) otherwise b"
SUM = "cost = 2400 plus (12000 if age > 40..70, -0.5 if smoker = yes)"
NETWORK = lukas.Network(
    ["a", "unused", "<b>"], [([[1, 0, -1], [0.5, 0, 0]], [0, 2]), ([[1, 1]], [-1])]
)


def rule_with(text):
    return Rule((Branch(text, OneOf(text, (text,))),), "no")


def shown(text):
    value = '"' + text.replace('"', '""') + '"'
    return f"{value} `{text}` = {value}"


def elements(svg, tag):
    return ElementTree.fromstring(svg).findall(f".//{{*}}{tag}")


def words(svg):
    return " ".join(element.text for element in elements(svg, "text"))


@examples(100)
@given(rules())
def test_svg_is_well_formed_and_its_boxes_lie_apart(rule):
    svg = lukas.export(rule, to="svg")
    assert elements(svg, "title")[0].text
    page, *boxes = (
        [float(rect.get(key)) for key in ("x", "y", "width", "height")]
        for rect in elements(svg, "rect")
    )
    for box, axis in itertools.product(boxes, (0, 1)):
        assert page[axis] < box[axis] < box[axis] + box[axis + 2] < page[axis] + page[axis + 2]
    for a, b in itertools.combinations(boxes, 2):
        assert any(a[i] + a[i + 2] <= b[i] or b[i] + b[i + 2] <= a[i] for i in (0, 1))


@pytest.mark.parametrize("text", HOSTILE)
def test_svg_keeps_text_as_text(text):
    svg = lukas.export(rule_with(text), to="svg")
    assert all(part in words(svg) for part in shown(text).split())
    assert not elements(svg, "script")


def test_a_right_to_left_name_does_not_turn_its_comparison_around():
    drawing = lukas.export(lukas.parse_rule("a if גיל < 1..3 otherwise b"), "svg")
    assert "גיל\u200e &lt; 1..3" in drawing


def test_a_network_shows_its_links_and_only_what_reaches_the_output():
    svg, dot = (lukas.export(NETWORK, to) for to in ("svg", "dot"))
    assert words(svg) == "a `<b>` ψ 0 ψ 2 0.5 ψ −1"
    assert len(elements(svg, "polyline")) == dot.count(" -> ") == 5
    assert svg.count("dasharray") == dot.count("dashed") == 1


@pytest.mark.parametrize("text", HOSTILE)
def test_graphviz_shows_text_as_text(text):
    dot = lukas.export(rule_with(text), to="dot")
    drawn = subprocess.run(
        [program("dot"), "-Tsvg"], input=dot.encode(), capture_output=True, check=True
    )
    assert all(part in words(drawn.stdout) for part in shown(text).split())
    assert sum(group.get("class") == "node" for group in elements(drawn.stdout, "g")) == 3


@pytest.mark.parametrize("text", HOSTILE)
def test_no_text_leaves_its_quotes_in_dot(text):
    def outside_quotes(rule):
        return re.sub(r'"(?:[^"\\]|\\.)*"', "", lukas.export(rule, to="dot"))

    assert outside_quotes(rule_with(text)) == outside_quotes(rule_with("plain"))


@pytest.mark.parametrize("text", [*HOSTILE, "two\n\nlines"])
def test_no_text_becomes_a_command_in_latex(text):
    def commands(rule):
        signs = r"\\text(backslash|asciicircum|asciitilde|asciigrave)\{\}|\\symbol\{34\}|\\[^a-z]"
        latex = re.sub(signs, "", lukas.export(rule, to="latex")).replace("{}", "")
        return re.findall(r"\\[a-z]+|[{}$&#%^_~\n]", latex)

    assert commands(rule_with(text)) == commands(rule_with("plain"))


# Each text, and how it reads in the PDF. Stacked accents come back in pieces.
TYPESET = {
    **{text: text for text in ("Łódź", "18–24", "“x”", "ę", "größe", "€5", "a--b", "50% $_#^~}")},
    **{text: text for text in ("≥65", "≤5", "TNF-α", "\\input{x}", "it's")},
    **{"e\u0301": "é", "CO₂": "CO2", "Nguyễn": "Nguy"},
}


def test_latex_compiles_and_reads_as_it_was_written(tmp_path):
    if subprocess.run([program("kpsewhich"), "lmodern.sty"], capture_output=True).returncode:
        lacking("LaTeX's font package lmodern")
    subjects = [*map(rule_with, TYPESET), lukas.parse_rule(SCORE), lukas.parse_rule(SUM)]
    body = "".join(lukas.export(each, "latex") for each in subjects)
    (tmp_path / "a.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath,lmodern}\usepackage[T1]{fontenc}"
        rf"\begin{{document}}{body}\end{{document}}",
        encoding="utf-8",
    )
    command = [program("pdflatex"), "-halt-on-error", "-no-shell-escape", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout[-1000:].decode(errors="replace")
    assert b"Missing character" not in (tmp_path / "a.log").read_bytes()
    page = subprocess.check_output([program("pdftotext"), "-raw", tmp_path / "a.pdf", "-"]).decode()
    page = unicodedata.normalize("NFC", "".join(page.split()))
    for text in [*TYPESET.values(), "atleast−2pointsfrom", "cost=2400", "−0.5·(smoker=yes)"]:
        assert text.replace(" ", "") in page


def test_a_score_and_a_quantity_are_drawn_with_each_term():
    for text, terms in [(SCORE, ["+8 if", "-3 if"]), (SUM, ["cost = 2400 plus", "-0.5 if"])]:
        subject = lukas.parse_rule(text)
        dot = lukas.export(subject, "dot").encode()
        drawn = subprocess.check_output([program("dot"), "-Tsvg"], input=dot)
        for svg in (drawn, lukas.export(subject, "svg")):
            assert all(part in words(svg) for part in [*terms, "age > 40..70", "smoker = yes"])


def test_latex_of_a_known_rule():
    rule = lukas.parse_rule("sick if age >= 50 and not (x or y)\notherwise 0")
    assert lukas.export(rule, to="latex").splitlines()[1:3] == [
        r"  \texttt{sick} \quad & \text{if } (\texttt{age} \ge 50) "
        r"\otimes \neg (\texttt{x} \oplus \texttt{y}) \\",
        r"  0 \quad & \text{otherwise}",
    ]


@pytest.mark.parametrize(
    ("subject", "to", "cause"),
    [
        (NETWORK, "sql", "dot or svg"),
        (NETWORK, "png", "must be one of"),
        ("a if x", "sql", "not a str"),
        (lukas.RuleClassifier(), "sql", "unfitted"),
    ],
)
def test_bad_arguments(subject, to, cause):
    with pytest.raises(lukas.InputError, match=cause):
        lukas.export(subject, to)
