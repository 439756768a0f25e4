"""Progress on a terminal and in a log, and the cost of a stage."""

import io
import re
import subprocess
import sys
import threading

import pytest

from sortcert.host.meter import measured
from sortcert.host.progress import Display, _Work
from sortcert.host.units import format_time


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_log_gets_whole_lines_and_only_when_one_is_due():
    log = io.StringIO()
    with Display(log) as display:
        for steps in range(1001):
            display("search", steps * 5, 20_000)
        assert log.getvalue() == ""
        display.show()
    line = r"search: 5,000 steps, [\d,]+/s, [\d.]+ s, memory [\d.]+ .iB, about 25% done, [\d.]+ s left\n"
    assert re.fullmatch(line, log.getvalue())


def test_the_time_left_goes_by_this_run_alone():
    assert _Work("search", 0, first=0, done=250, total=1000).describe(60, 1).endswith("25% done, 3.0 min left")
    assert _Work("search", 0, first=600, done=800, total=1000).describe(30, 1).endswith("80% done, 30.0 s left")
    assert _Work("search", 0, first=600, done=601, total=1000).describe(30, 1).endswith("60% done")


def test_a_silent_stage_is_shown_by_the_clock():
    written = threading.Event()
    log = io.StringIO()
    log.flush = written.set
    with Display(log, seconds=0.01) as display:
        display("certgen", 0, None)
        assert written.wait(60)
    assert log.getvalue().startswith("certgen: ")
    assert "done" not in log.getvalue()


def test_a_terminal_gets_a_bar_that_gives_way_to_lines():
    terminal = Terminal()
    with Display(terminal, seconds=3600) as display:
        display("checking", 50, 100)
        display.show()
        display.say("finished")
    assert re.search(r"\r\|.{12}\| checking: 50 steps", terminal.getvalue())
    assert terminal.getvalue().endswith("\rfinished\n")
    assert terminal.getvalue().count("\n") == 1


def test_compiling_is_announced_at_once_and_once():
    log = io.StringIO()
    with Display(log) as display:
        for stage in "compiling the checker", "search", "compiling the checker":
            display(stage, 0, None)
    assert log.getvalue().count("compiling the checker") == 1


def test_times():
    assert [format_time(seconds) for seconds in (1.26, 150, 3599, 7380)] == [
        "1.3 s",
        "2.5 min",
        "1 h 0 min",
        "2 h 3 min",
    ]


def test_each_stage_has_its_own_peak():
    script = """if True:
        from sortcert.host.meter import measured
        for size in 200 << 20, 0:
            with measured("stage", lambda stage: print(stage.peak_bytes)):
                b"x" * size
    """
    b"x".ljust(300 << 20)  # the peak of this process must not count
    large, small = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert small < 100 << 20 < 200 << 20 < large


def test_a_stage_that_fails_is_not_reported():
    stages = []
    with pytest.raises(KeyboardInterrupt), measured("stage", stages.append):
        raise KeyboardInterrupt
    assert stages == []
