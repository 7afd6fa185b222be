import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lukas import InputError, parse_rule
from lukas.files.atomic import atomic_writer
from lukas.model.model import Alternative, Estimate, Model
from lukas.model.model_file import load_model, save_model
from lukas.model.probabilities import Level, Probabilities
from lukas.tables.readings import DateOrder, DecimalMark, Kind, Reading
from support.strategies import examples, rules, texts

RULE = parse_rule('"say ""no""" if größe > 0.00001 and `a b` in {1, "1"}\notherwise 0')
LEVELS = (Level(0.0, ((0, 2.0), (1, 1.5))), Level(1.0, ((0, 4.0),)))
FRONT = (
    Alternative(parse_rule("otherwise 0"), 0.5, Probabilities((LEVELS,))),
    Alternative(RULE, 1.0, Probabilities((LEVELS, LEVELS)), Estimate(0.9, 0.01, 5)),
)
MODEL = Model(RULE, "class", (0, 'say "no"'), FRONT)
FIXTURES = Path(__file__).parents[1] / "fixtures"


def front_with(probabilities):
    return {
        "front": [{"rule": ["otherwise 0"], "train_accuracy": 1, "probabilities": probabilities}]
    }


@pytest.fixture
def saved(tmp_path):
    save_model(MODEL, tmp_path / "model.json")
    return tmp_path / "model.json"


def test_a_saved_model_loads_the_same(saved):
    assert load_model(saved) == MODEL


@st.composite
def models(draw):
    values = texts | st.integers(-(10**20), 10**20) | st.floats(-1e300, 1e300)
    classes = tuple(draw(st.lists(values, min_size=2, max_size=4, unique=True)))
    counts = st.lists(st.tuples(st.integers(0, len(classes) - 1), st.floats(0, 1e9)), max_size=2)
    levels = st.tuples(st.builds(Level, st.floats(-9, 9), counts.map(tuple)))
    estimates = st.none() | st.builds(Estimate, st.floats(0, 1), st.floats(0, 1), st.integers(2, 9))
    front = tuple(
        Alternative(
            rule,
            draw(st.floats(0, 1)),
            Probabilities(tuple(draw(levels) for _ in rule.labels)),
            draw(estimates),
        )
        for rule in draw(st.lists(rules(labels=st.sampled_from(classes)), min_size=1, max_size=2))
    )
    readings = st.builds(
        Reading,
        texts,
        st.sampled_from([None, *Kind]),
        st.lists(values, max_size=3).map(tuple),
        st.lists(texts, max_size=2).map(tuple),
        st.sampled_from([None, *DecimalMark]),
        st.none() | st.booleans(),
        st.sampled_from([None, *DateOrder]),
        st.none() | st.booleans(),
    )
    columns = draw(st.lists(readings, max_size=3, unique_by=lambda reading: reading.name))
    return Model(front[-1].rule, draw(texts), classes, front, tuple(columns))


@examples(60)
@given(models())
def test_any_model_loads_as_it_was_saved(tmp_path_factory, model):
    path = tmp_path_factory.getbasetemp() / "any-model.json"
    save_model(model, path)
    assert load_model(path) == model


@pytest.mark.parametrize("name", ["1", "2-score", "2-sum"])
def test_a_file_of_each_version_opens_whole(tmp_path, name):
    kept = FIXTURES / f"model-version-{name}.json"
    save_model(load_model(kept), tmp_path / "again.json")
    then, now = (json.loads(path.read_bytes()) for path in (kept, tmp_path / "again.json"))
    assert {key: now[key] for key in then} | {"version": int(name[0])} == then


def test_files_of_version_2_predict_what_their_text_says():
    rows = {"age": [30, 60, 80], "glucose": [None, 100, 150]}
    score = load_model(FIXTURES / "model-version-2-score.json")
    assert score.rule.predict(rows).tolist() == ["well", "well", "stroke"]
    assert score.predict_proba(rows)[:, 0].tolist() == [0.075, 0.18, 0.67]
    total = load_model(FIXTURES / "model-version-2-sum.json")
    assert total.rule.predict(rows).tolist() == [1150, 2450, 4800]


def test_the_file_is_readable_json(saved):
    text = saved.read_text(encoding="utf-8")
    document = json.loads(text)
    assert (document["format"], document["version"]) == ("lukas-model", 2)
    assert "\n".join(document["rule"]) == str(RULE)
    assert "größe" in text


def test_rule_text_is_a_model(tmp_path):
    (tmp_path / "rule.txt").write_text(f"# a comment\n{RULE}\n", encoding="utf-8")
    assert load_model(tmp_path / "rule.txt") == Model(RULE)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not a model file"),
        ({"columns": [{"name": "x", "kind": "colour"}]}, "'kind' is not one of"),
        ({"columns": [{"name": "x", "values": [[]]}]}, "'values' is not a list"),
        ({"columns": [3]}, "'name' is missing"),
        ({"version": 4}, "version 4.*upgrade"),
        ({"version": "1"}, "'version'"),
        ({"target": 3}, "'target'"),
        ({"rule": None}, "'rule'"),
        ({"rule": [1]}, "'rule'"),
        ({"rule": ["a if"]}, "'rule'"),
        ({"front": [7]}, "'rule'"),
        ({"classes": [0, [1]]}, "'classes'"),
        ({"classes": [1, 2]}, "not among 'classes'"),
        (front_with([]), "'probabilities'"),
        (front_with([[{"start": 0, "counts": [[2, 1]]}]]), "'counts'"),
        (front_with([[{"start": 0, "counts": [[0, -1]]}]]), "'counts'"),
        (front_with([[{"start": float("nan"), "counts": []}]]), "'start'"),
    ],
)
def test_a_damaged_model_is_refused(saved, change, message):
    saved.write_text(json.dumps(json.loads(saved.read_bytes()) | change))
    with pytest.raises(InputError, match=f"model.json: .*{message}"):
        load_model(saved)


def test_a_cut_off_model_is_refused(saved):
    saved.write_bytes(saved.read_bytes()[:40])
    with pytest.raises(InputError, match=r"not valid JSON.*line 3"):
        load_model(saved)


def test_a_failed_write_leaves_the_old_model_and_no_draft(saved):
    def write_half():
        with atomic_writer(saved) as stream:
            stream.write("{")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert load_model(saved) == MODEL
    assert list(saved.parent.iterdir()) == [saved]


def test_saving_keeps_a_link_and_the_permissions(saved):
    saved.chmod(0o600)
    link = saved.with_name("link.json")
    link.symlink_to(saved)
    save_model(Model(RULE), link)
    assert link.is_symlink()
    assert load_model(saved) == Model(RULE)
    assert saved.stat().st_mode & 0o777 == 0o600
