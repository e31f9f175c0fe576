import _thread
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import coasp
import pytest
from coasp import Program

# Far too hard to finish, and with no symmetry to break.
HARD = "1 { in(X,1..5) } 1 :- X = 1..161. :- in(X,B), in(Y,B), in(X+Y,B), X <= Y."


@pytest.mark.parametrize("start", [lambda program: program.query("between(1,inf,X), X < 0"), Program.models])
def test_ctrl_c_stops_a_search_and_keeps_the_program(start):
    program = Program.from_text(HARD if start is Program.models else "", "asp" if start is Program.models else "prolog")
    search = start(program)
    # A process that a script starts in the background ignores Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread can run only because the search has released the interpreter's lock.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        next(search)
    with pytest.raises(coasp.Unknown):
        next(search)
    program.add("after.")


def test_threads_share_a_program_while_it_changes():
    program = Program.from_text("double(X,Y) :- n(X), Y is 2*X.")
    program.add_facts("n", [(number,) for number in range(200)])

    def decide(number):
        program.add_facts("seen", [(number,)])
        return [answer["Y"] for answer in program.query("seen(X), double(X,Y)", X=number)]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(decide, range(200))) == [[2 * number] for number in range(200)]


def test_a_panic_is_an_exception():
    with pytest.raises(coasp.InternalError, match="on request"):
        coasp._native.panic()
    assert Program.from_text("p.").query("p")
