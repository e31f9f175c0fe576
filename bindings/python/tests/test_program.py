import doctest
import itertools
import pickle
import subprocess
import sysconfig
from pathlib import Path

import coasp
import pytest
from coasp import Program, Term

ROOT = Path(__file__).parents[3]
BIRDS = "#pred bird(X) :: '@(X) is a bird'. bird(tweety). bird('<b>'). odd(pingu). flies(X) :- bird(X), not odd(X)."


def test_the_examples_in_the_manual_and_the_docstrings(monkeypatch):
    monkeypatch.chdir(ROOT)
    for results in doctest.testmod(coasp), doctest.testfile("docs/python.md", module_relative=False):
        assert results.attempted > 0 and results.failed == 0


def test_an_error_has_its_place():
    with pytest.raises(coasp.Error) as raised:
        Program.from_text("p.\nq :- p,, r.", "asp")
    for error in raised.value, pickle.loads(pickle.dumps(raised.value)):
        assert (error.file, error.line, error.column) == ("<text>", 2, 8)


def test_an_undecided_search_never_looks_empty():
    answers = Program.from_text("big(X) :- X > 3.").query("big(X)")
    for look in list, bool, next:
        with pytest.raises(coasp.Unknown) as raised:
            look(answers)
    assert (pickle.loads(pickle.dumps(raised.value)).kind, raised.value.line) == ("undecided", 1)
    with pytest.raises(coasp.Unknown, match="time limit"):
        list(Program.from_text("").query("between(1,inf,X), X < 0", timeout=0.01))


def test_truth_is_that_of_the_query():
    birds = Program.from_text(BIRDS)
    answers = birds.query("flies(tweety)")
    assert answers and next(answers) and answers and not birds.query("flies(pingu)")


def test_an_answer_is_explained_after_its_search_and_a_change():
    birds = Program.from_text(BIRDS)
    answers = list(birds.query("flies(X)"))
    birds.add("odd(tweety).")
    assert "flies(tweety)" in answers[0].model and "flies(tweety)" not in answers[1].model
    assert "tweety is a bird" in answers[0].explain().english()
    assert "stops at not odd(tweety)" in str(birds.why_not("flies(X)", X="tweety"))
    assert birds.why_not("flies(X)") is None


def test_a_notebook_shows_a_tree_whose_text_stays_text():
    markup = next(Program.from_text(BIRDS).query("flies(X)", X="<b>")).explain()._repr_html_()
    assert "&lt;b&gt;" in markup and "<b>" not in markup
    assert markup.count("<details") == markup.count("</details>") > 0


def test_a_cautious_query_has_its_counter_model():
    answers = Program.from_text("p :- not q. q :- not p.").query("p", cautious=True)
    assert not answers and answers.counter_model == ["not p", "q"]


def test_models_are_lazy_sets():
    assert len(set(itertools.islice(Program.from_text("{ p(1..100) }.", "asp").models(), 3))) == 3
    cheapest = Program.from_text("#const n = 9. 2 { p(1..n) }. #minimize { X : p(X) }.", "asp", constants={"n": 3})
    [model] = cheapest.models(engine="branch")
    assert (model, model.costs, model.terms[0]) == ({"p(1)", "p(2)"}, [3], Term("p", 1))


def test_a_warning_is_given_only_if_its_cause_remains():
    program = Program.from_text("p :- given(1), missing.")
    program.add_facts("given", [[1]])
    with pytest.warns(coasp.ProgramWarning) as caught:
        assert not program.query("p")
    assert len(caught) == 1 and "missing/0" in str(caught[0].message)


def test_a_pickle_has_the_files_and_the_changes(tmp_path):
    files = {tmp_path / "main.lp": '#include "part.lp". #external on. r(X) :- p(X), on.', tmp_path / "part.lp": "p(1). p(n)."}
    for path, text in files.items():
        path.write_text(text)
    program = Program.from_files([tmp_path / "main.lp"], constants={"n": 2})
    program.add_facts("p", iter([(3,)]))
    program.retract("p(1).")
    with pytest.raises(coasp.Error):
        program.retract("p(9).")
    program.assign_external("on", True)
    for path in files:
        path.unlink()
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(program))))
    assert {answer["X"] for answer in copy.query("r(X)")} == {2, 3}


def test_a_pickle_of_the_first_format_opens():
    program = Program.__new__(Program)
    changes = [("add_facts", pickle.dumps(("p", [(2,)])))]
    state = {"paths": [], "text": ("<text>", "p(1)."), "dialect": "asp", "constants": {}, "files": [], "changes": changes}
    program.__setstate__({"version": 1, **state})
    assert len(list(program.query("p(X)"))) == 2


def test_the_command_is_installed():
    command = [Path(sysconfig.get_path("scripts")) / "coasp", ROOT / "examples/move_win.lp", "-q"]
    runs = [subprocess.run([*command, query], capture_output=True, text=True, check=False) for query in ["win(a)", "win(f)"]]
    assert [(run.returncode, run.stdout.split()[-1]) for run in runs] == [(0, "yes"), (1, "no")]


def test_output_goes_to_pythons_stream_once(capsys):
    [answer] = Program.from_text("greet(X) :- write(hello), X = 1.").query("greet(X)")
    assert "greet(1)" in str(answer.explain()) and capsys.readouterr().out == "hello"
