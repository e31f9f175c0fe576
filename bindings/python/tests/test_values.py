import datetime
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy
import pandas
import polars
import pytest
from coasp import Program, Term


def through(value):
    [answer] = Program.from_text("same(X,X).").query("same(In,Out)", In=value)
    return answer["Out"]


@pytest.mark.parametrize(
    "value",
    [
        "ann",
        "X",
        "it's a), fail. % \n😀",
        "",
        "007",
        -7,
        pytest.param(-(10**5000) - 1, id="huge"),
        Fraction(-1, 3),
        [],
        [1, ["a", []], Fraction(1, 2)],
        datetime.date(2024, 2, 29),
        datetime.datetime.fromisoformat("2024-02-29T13:05:09"),
        Term("order", "Ann Lee", [1, Term("f", 2)]),
        Term("date", 2023, 2, 29),
        Term.string('a "b"'),
    ],
)
def test_a_value_comes_back_as_it_went_in(value):
    program = Program.from_text("#defined cell/1.")
    program.add_facts("cell", [(value,)])
    for found in through(value), next(program.query("cell(X)"))["X"], pickle.loads(pickle.dumps(value)):
        assert found == value and type(found) is type(value)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (Decimal("1234.50"), Fraction(2469, 2)),
        (Decimal("1E+3"), 1000),
        (0.1, Fraction(1, 10)),
        (1e-7, Fraction(1, 10**7)),
        (True, "true"),
        (None, "none"),
        ((1, "a"), Term("()", 1, "a")),
        (numpy.int64(5), 5),
        (numpy.bool_(False), "false"),
        (numpy.float32(0.1), Fraction(1, 10)),
        (pandas.Timestamp("2020-01-02"), datetime.date(2020, 1, 2)),
        (numpy.datetime64("2020-01-02", "ns"), datetime.date(2020, 1, 2)),
    ],
)
def test_other_values_go_in_exactly(value, expected):
    assert through(value) == expected


@pytest.mark.parametrize("value", [float("nan"), Decimal("Infinity"), datetime.datetime(2020, 1, 2, 3, tzinfo=datetime.timezone.utc), {1}, b"x"])
def test_a_value_with_no_term_is_refused_with_its_row(value):
    program = Program.from_text("#defined p/2.")
    with pytest.raises((TypeError, ValueError), match="row 2, column 2"):
        program.add_facts("p", [(1, 1), (2, value)])
    assert not program.query("p(_,_)")


def test_a_text_is_no_row():
    with pytest.raises(TypeError, match="row 1"):
        Program.from_text("").add_facts("p", ["ab"])


def test_depth_ends_no_interpreter():
    cycle = []
    cycle.append(cycle)
    with pytest.raises(RecursionError):
        through(cycle)
    nest = Program.from_text("n(0,[],z). n(N,[L],s(T)) :- N > 0, M is N-1, n(M,L,T).")
    answer = next(nest.query("n(50000,L,T)"))
    assert len(answer["L"]) == 1 and answer["T"].args[0].name == "s"


def test_a_free_variable_is_a_term():
    [answer] = Program.from_text("p(a).").query("not p(X)")
    assert (answer["X"].kind, answer["X"].name, answer.constraints) == ("variable", "X", ["X \\= a"])


def test_terms_match_and_parse():
    match Term.parse("owes('Bo', 1/2)"):
        case Term("owes", (who, amount)):
            assert (who, amount) == ("Bo", Fraction(1, 2))
        case other:
            pytest.fail(repr(other))


@pytest.mark.parametrize("make", [pandas.DataFrame, polars.DataFrame])
def test_a_data_frame_gives_its_rows(make):
    born = datetime.date(1990, 5, 1)
    program = Program.from_text("")
    program.add_facts("person", make({"id": ["ann", None], "born": [born, None], "hours": [37.5, None], "n": [1, 2]}))
    rows = [tuple(answer.values()) for answer in program.query("person(A,B,C,D)")]
    assert rows == [("ann", born, Fraction(75, 2), 1), ("none", "none", "none", 2)]
