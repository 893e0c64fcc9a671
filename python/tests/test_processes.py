"""Forks, pickles, threads, Ctrl-C, the command and the notebook."""

import importlib.metadata
import json
import multiprocessing
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import lattice_lde as lde
import nbclient
import nbformat
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


def work(system):
    batch = system.free_energy(kappa=0.1, j=np.linspace(0, 1, 5000))
    return batch[-1], system.estimate(kappa=[0.1, 0.12]).chi[1], system.extrapolate().gamma


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_works_after_the_parent_has_used_its_threads(method):
    system = lde.System("ising", order=11, cache=False)
    expected = work(system)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(work, [system] * 2).get(timeout=120) == [expected] * 2


def test_a_pickle_outlives_the_files_of_its_system(tmp_path):
    path = shutil.copy(ROOT / "examples/files/kagome.toml", tmp_path)
    system = lde.System("spin1", path, order=4, progress=lambda label, fraction: None)
    stored = pickle.dumps(system)
    Path(path).unlink()
    assert pickle.loads(stored).series() == system.series()


def test_other_threads_run_during_long_work_and_an_exception_stops_it():
    ticks, seen = [], []

    def tick():
        while len(seen) < 5:
            ticks.append(len(seen))
            time.sleep(0.005)

    def progress(label, fraction):
        seen.append(label)
        if len(seen) == 5:
            raise InterruptedError

    threading.Thread(target=tick, daemon=True).start()
    with pytest.raises(InterruptedError):
        lde.System("ising", order=24, cache=False, progress=progress).series()
    assert len(ticks) > 2 * len(seen)


@pytest.mark.parametrize(
    "call",
    [
        "System('ising', order=24, cache=False).estimate(kappa=0.2)",
        "System('phi4', order=15).free_energy(alpha=1, j=numpy.zeros(10**8))",
        "System('phi4').solve(alpha=numpy.linspace(-14, -13, 10**4), bits=2000)",
    ],
)
def test_ctrl_c_stops_long_work_that_shows_progress(call):
    # A job in the background of a shell starts with the signal ignored.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    code = f"{listen}; import numpy; from lattice_lde import System; {call}"
    program = [sys.executable, "-c", code]
    with subprocess.Popen(program, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "%" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def test_the_package_installs_the_command_and_the_notices():
    command = [Path(sys.executable).with_name("lde"), "critical", "--format", "json"]
    run = subprocess.run([*command, "--model", "ising"], capture_output=True, check=True)
    assert json.loads(run.stdout)[0]["exact"] == "413525/1936034"
    assert subprocess.run(command, capture_output=True).returncode == 2
    names = {file.name for file in importlib.metadata.files("lattice-lde")}
    assert {"NOTICE", "LICENSE-LGPL.md", "LICENSE-GPL.md", "py.typed", "_native.pyi"} <= names


def test_the_notebook_runs_and_draws():
    notebook = nbformat.read(ROOT / "examples/ising.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
