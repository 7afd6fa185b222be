import signal

import pytest

from lukas.learner import rounds


@pytest.fixture
def press_after_first_fold(monkeypatch, keyboard):
    """Ctrl-C is pressed this many times once a fold is done. Gives the folds that were begun."""
    begun, fit_fold = [], rounds._fit_fold

    def arrange(presses):
        def pressing(*arguments):
            begun.append(arguments)
            fold = fit_fold(*arguments)
            for _ in range(presses):
                signal.raise_signal(signal.SIGINT)
            return fold

        monkeypatch.setattr(rounds, "_fit_fold", pressing)
        return begun

    return arrange


def test_the_best_rule_so_far_is_printed_and_saved(run, cases, press_after_first_fold):
    begun = press_after_first_fold(1)
    result = run("learn", cases, "-o", "model.json", "--jobs", 1)
    assert result.code == 130
    assert len(begun) == 1
    assert "# Ctrl-C cut the run short" in result.out
    assert run("score", "model.json", cases, "--json").json["accuracy"] == 1


def test_a_second_press_gives_up_quietly(run, cases, press_after_first_fold, tmp_path):
    press_after_first_fold(2)
    result = run("learn", cases, "-o", "model.json", "--jobs", 1)
    assert (result.code, result.out) == (130, "")
    assert not (tmp_path / "model.json").exists()


def test_a_model_that_is_there_already_stays(run, cases, press_after_first_fold, tmp_path):
    (tmp_path / "model.json").write_text("the good one")
    press_after_first_fold(1)
    result = run("learn", cases, "-o", "model.json", "--jobs", 1)
    assert "model.json is left as it was" in result.err
    assert (tmp_path / "model.json").read_text() == "the good one"
