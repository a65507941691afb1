"""Executables as algorithms."""

import json
import os
import signal
import sys
from pathlib import Path
from threading import Thread

import psutil
import pytest

import distcover as dc
from distcover.sweep.job import load_job
from tests.sweep.support import RING, cli, is_gone, started, wait_for, write

pytestmark = pytest.mark.usefixtures("folder")

TOUR = "a b 007 no a"
GOOD = f"echo {TOUR} > $1"
#: A grandchild in a session of its own, whose parent is gone.
DETACH = f"{sys.executable} -c 'import os, time\nos.fork() and os._exit(0)\nos.setsid()\n{{}}'"
SLEEPER = DETACH.format('open("pid", "w").write(str(os.getpid())); time.sleep(600)')
AWAIT = "while [ ! -s pid ]; do sleep 0.05; done"


def job(*algorithms, **keys):
    run = {"problem": "minmax-tour", "k": 1, "algorithms": list(algorithms)}
    return {"name": "t", "instances": ["ring.csv"], "runs": [run]} | keys


def script(label, text, *arguments):
    write({f"{label}.sh": f"#!/bin/sh\n{text}\n"})
    return {"label": label, "command": [f"./{label}.sh", "{solution}", *arguments]}


def rows(*algorithms, workers=0, **keys):
    results = dc.sweep(job(*algorithms, **keys), workers=workers)
    return {row["algorithm"]: results.run(row["run_id"]) for row in results.runs().to_pylist()}


def test_each_way_to_fail_gives_a_row_that_says_which():
    write({"plain.sh": "true"})
    claim = json.dumps({"parts": [{"walk": TOUR.split()}], "lower_bound": 11})
    failures = {
        "not found in": {"label": "missing", "command": ["./nothing", "{solution}"]},
        "not found on the PATH": {"label": "absent", "command": ["no-such-solver", "{solution}"]},
        "chmod +x": {"label": "plain", "command": ["./plain.sh", "{solution}"]},
        "status 3; its last words: no licence": script("a", f"{GOOD}; echo no licence >&2; exit 3"),
        "crashed: Segmentation fault": script("b", "kill -SEGV $$"),
        "wrote no solution file": script("c", "true"),
        "file is empty": script("d", ": > $1"),
        "garbled: line 2: not JSON": script("e", f"{GOOD}; sleep 0.2; echo '{{\"parts\": [' > $1"),
        "rejects the cover: ": script("f", "echo a b a > $1"),
        "lower bound 11 is above": script("g", f"echo '{claim}' > $1"),
    }
    runs = rows(*failures.values(), script("fine", f"echo hello; {GOOD}"))
    for expected, algorithm in failures.items():
        run = runs[algorithm["label"]]
        assert (run["status"], run["verified"]) == ("error", False)
        assert expected in run["message"]
    assert (runs["fine"]["objective"], runs["fine"]["stdout"]) == (10, "hello\n")
    assert runs["a"]["stderr"] == "no licence\n"
    assert 0 < runs["fine"]["peak_memory"] < 50e6


def test_values_arrive_as_arguments_and_never_through_a_shell():
    name, nasty = "a $(touch x); {k} 'b'.csv", "; touch x #`touch x`{seed}"
    write({name: RING, "stops.txt": "b\nno\n"})
    words = ["{instance}", "--k={k}", "{seed}", "{time_limit}", "{terminals}", "{text}", "{{k}}"]
    mine = script("m", f'{GOOD}; cat "$2"; shift 2; printf "%s\\n" "$@" >&2', "{edges}", *words)
    instance = {"path": name, "terminals": "@stops.txt"}
    keys = {"instances": [instance], "seeds": 7, "time_limit": "1m"}
    run = rows(mine | {"options": {"text": nasty}}, **keys)["m"]
    expected = [str(Path(name).resolve()), "--k=1", "7", "60", "b,no", nasty, "{k}"]
    assert run["stderr"].splitlines() == expected
    assert run["stdout"] == RING.partition("\n")[2].replace(",", "\t")
    assert not Path("x").exists()


def test_a_solution_file_may_state_a_bound_and_any_shape_of_part():
    parts = [{"edges": [["a", "b"], ["b", "007"], ["007", "no"]]}]
    write({"tree.json": json.dumps({"parts": parts, "lower_bound": 6})})
    command = ["cp", "tree.json", "{solution}"]
    result = dc.solve("minmax-tree", dc.read("ring.csv"), k=1, command=command)
    assert (result.status, result.objective) == ("optimal", 6)


def test_a_timeout_keeps_the_last_complete_file_and_ends_a_detached_child(local_ray):
    steps = ["echo a b a no 007 no a > $1", "sleep 0.5", GOOD, "sleep 0.5", "echo a b 00 > $1"]
    stubborn = script("m", "\n".join(["trap '' TERM", SLEEPER + " &", *steps, "sleep 600"]))
    run = rows(stubborn, workers=None, time_limit=3, grace=1)["m"]
    assert (run["status"], run["verified"], run["objective"]) == ("timeout", True, 10)
    assert dc.open_results("results/t").trace()["objective"].to_pylist()[-1] == 10
    assert not Path("pid").exists() or is_gone(int(Path("pid").read_text()))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands us a detached process")
def test_time_and_memory_count_every_process(local_ray):
    burn = 'while time.process_time() < 0.5: pass\nopen("pid", "w").write(str(os.getpid()))'
    busy = script("busy", "\n".join([DETACH.format(f"{burn}\ntime.sleep(600)"), AWAIT, GOOD]))
    hoard = DETACH.format('x = b"x" * 60_000_000; time.sleep(600)')
    greedy = script("greedy", "\n".join([hoard] * 3 + ["sleep 600"]))
    runs = rows(busy, greedy, workers=None, memory_limit="150MB")
    assert runs["busy"]["verified"]
    assert runs["busy"]["cpu_seconds"] >= 0.5
    assert is_gone(int(Path("pid").read_text()))
    assert "out of memory under the memory limit of 150 MB" in runs["greedy"]["message"]
    assert runs["greedy"]["peak_memory"] > 150e6


def test_a_command_outlives_neither_a_cancelled_worker_nor_a_killed_sweep(local_ray):
    waiting, failing = script("m", f"{SLEEPER}\nsleep 600"), script("f", f"{AWAIT}; exit 1")
    assert len(dc.sweep(job(waiting, failing), fail_fast=True).runs()) == 1
    wait_for(lambda: is_gone(int(Path("pid").read_text())))

    Path("pid").unlink()
    Path("job.yaml").write_text(json.dumps(job(waiting)))
    sweep = started("sweep", "job.yaml", "--workers", "0")
    pid = int(wait_for(lambda: Path("pid").exists() and Path("pid").read_text(), sweep))
    assert psutil.pid_exists(pid)
    sweep.send_signal(signal.SIGKILL)
    sweep.communicate()
    wait_for(lambda: is_gone(pid))


def test_the_files_that_were_hashed_are_the_ones_that_run():
    text = "import os, sys, time, words\nopen('%s/began', 'w')\n" % os.getcwd()  # noqa: UP031
    text += f"while not os.path.exists('{os.getcwd()}/go'): time.sleep(0.02)\n"
    write({"bin/m.py": text + "open(sys.argv[1], 'w').write(words.TOUR)"})
    write({"bin/words.py": f"TOUR = '{TOUR}'"})
    content = job({"command": [sys.executable, "bin/m.py", "{solution}"]}, seeds=[0, 1])
    (sweep := Thread(target=dc.sweep, args=[content], kwargs={"workers": 0})).start()
    wait_for(Path("began").exists)
    write({"bin/words.py": "TOUR = 'a b a no 007 no a'", "go": ""})
    sweep.join()
    before = dc.open_results("results/t").runs()
    assert (before["objective"].to_pylist(), before["algorithm"][0].as_py()) == ([10, 10], "m.py")
    after = dc.sweep(content, workers=0, redo="m.py").runs()
    assert after["objective"].to_pylist() == [16, 16]
    assert after["run_id"] == before["run_id"]
    assert after["algorithm_hash"][0] != before["algorithm_hash"][0]


def test_a_new_label_redoes_nothing_and_new_arguments_are_a_new_version(notes):
    mine = script("m", GOOD)
    before = rows(mine)["m"]
    after = rows(mine | {"label": "Mine"})["Mine"]
    assert after == before | {"algorithm": "Mine", "label": "Mine"}
    faster = mine | {"label": "Mine", "command": [*mine["command"], "--fast"]}
    assert len(dc.sweep(job(faster), workers=0).runs()) == 2
    assert "Mine is stored in 2 versions" in notes[-1]
    results = dc.sweep(job(faster), workers=0, redo="Mine")
    assert results.runs()["command"].to_pylist() == [faster["command"]]
    repeat = cli("show", "results/t", results.runs()["run_id"][0]).splitlines()[-1]
    assert repeat.endswith("--k 1 --command './m.sh '\"'\"'{solution}'\"'\"' --fast' --seed 0")


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        ("{command: ./m.sh {solution}}", "this is not YAML"),
        ("{command: './m.sh {solution}'}", "line 4: a command is a list of arguments"),
        ("{command: [./m.sh]}", "line 4: the command is not told where"),
        (
            "{command: [./m.sh, {solution}, '{sed}']}",
            "line 4: .*{sed} has no value. Did you .*seed",
        ),
        (
            "{command: [./m.sh, {solution}, {time_limit}]}",
            "{time_limit} has no value for 'ring.csv'",
        ),
        ("{command: [./m.sh, {solution}, {roots}]}", "{roots} has no value for 'ring.csv'"),
        ("{command: [./m.sh, {solution}], options: {a: 1}}", "line 4: m.sh has no option 'a'"),
        ("{command: [./m.sh, {solution}], files: [lib.so]}", "line 4: no file matches 'lib.so'"),
        ("{command: [./m.sh, {solution}], name: auto}", "line 4: .*either `name` or `command`"),
        ("{name: auto, lable: A}", "line 4: .*Did you mean 'label'"),
        ("{name: even, options: {x: 1}}", "line 4: even has no option 'x'"),
    ],
)
def test_a_faulty_algorithm_is_named_with_its_line(algorithm, message):
    head = "instances: ring.csv\nruns:\n- {problem: minmax-tour, k: 1, algorithms: [\n"
    write({"job.yaml": f"{head}  {algorithm}]}}"})
    with pytest.raises(dc.InputError, match=message):
        load_job("job.yaml")
