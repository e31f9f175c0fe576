import datetime
from fractions import Fraction

import coasp
import dask.dataframe
import pandas
import pytest
from coasp import Program
from dask.distributed import Client

GRANT = "#defined person/2. grant(P,A) :- person(P,I), I < 30000, A is (30000-I)/8."


def test_each_case_has_its_row():
    rules = Program.from_text(GRANT)
    rules.add_facts("person", [("ann", 29999), ("bo", None), ("cy", 45000)])
    frame = rules.for_each("person(P,_)", "grant(P,A)", threads=2).to_frame()
    assert list(frame.columns) == ["P", "result", "A", "reason"]
    assert frame.iloc[:, :3].values.tolist() == [["ann", "yes", Fraction(1, 8)], ["bo", "unknown", None], ["cy", "no", None]]
    assert [reason is None for reason in frame["reason"]] == [True, False, True]


def test_a_case_keeps_all_its_answers_and_their_constraints():
    rules = Program.from_text("k(a). r(a,1). r(a,X) :- X #> 5.")
    first, second = rules.for_each("k(K)", "r(K,X)", answers=0)
    assert (first["X"], second["reason"]) == (1, "where X #> 5")


def test_a_table_is_read_by_its_settings(tmp_path):
    (tmp_path / "t.csv").write_text("Due,ID\n01/02/2020,007\n")
    rules = Program.from_text("#input bill(id:text, due:date).")
    with pytest.raises(coasp.Error):
        rules.add_table("bill", tmp_path / "t.csv")
    rules.add_table("bill", tmp_path / "t.csv", date_order={"due": "mdy"})
    assert list(rules.query("bill(I,D)")) == [{"I": "007", "D": datetime.date(2020, 1, 2)}]


def test_an_interview_ends_with_its_verdict():
    rules = Program.from_text("#askable age(P,Y), resident(P). votes(P) :- resident(P), age(P,Y), Y >= 18.")
    assert [it.literal for it in rules.query("votes(P)", P="ann", given=["resident(ann)"]).questions] == ["age(ann,_)"]
    interview = rules.interview("votes(P)", P="ann")
    while question := interview.question:
        interview.reply(True if question.kind == "yes_no" else question.read("18"))
    assert interview.verdict == "yes" and "age(ann,18)" in str(interview.explain())
    interview.back()
    interview.reply(None)
    assert (interview.verdict, interview.question, len(interview.replies)) == ("unknown", None, 2)
    with pytest.raises(coasp.Unknown):
        interview.explain()


def test_a_cluster_gives_the_rows_of_a_single_process():
    def decide(part, rules):
        rules = rules.copy()
        rules.add_facts("person", part)
        return rules.for_each("person(P,_)", "grant(P,A)").to_frame()

    rules = Program.from_text(GRANT + " grant(P,0) :- person(P,_), exempt(P).")
    rules.add_facts("exempt", [("p60",)])
    people = pandas.DataFrame({"id": [f"p{n}" for n in range(400)], "income": [n * 7919 % 60000 for n in range(400)]})
    with Client(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None):
        parts = dask.dataframe.from_pandas(people, npartitions=5)
        spread = parts.map_partitions(decide, rules, meta=decide(people[:0], rules)).compute()
    assert spread.values.tolist() == decide(people, rules).values.tolist()
    assert spread["result"].nunique() == 2
