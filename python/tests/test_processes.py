"""Forks, pickles, threads, Ctrl-C, the command and the notebook."""

import ctypes
import importlib.metadata
import json
import multiprocessing
import os
import pickle
import platform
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


def stop(label, fraction):
    raise KeyboardInterrupt


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(
    "call",
    [
        lambda: lde.System("ising", order=26, cache=False, progress=stop).series(),
        lambda: lde.System("phi4-o2", order=14, cache=False, progress=stop).solve(alpha=-12),
        lambda: lde.System("phi4-o2", order=3, progress=stop).solve(alpha=-12, bits=8000),
        lambda: lde.System("phi4", progress=stop).solve(alpha=-13, vary="j,k,l", bits=8000),
        lambda: lde.System("spin1", order=13, progress=stop).critical_formula(in_alpha=True),
        lambda: lde.extrapolate([n**3 + 3**n + 1 / (n + 1) for n in range(49)], progress=stop),
    ],
)
def test_an_interrupt_ends_the_work(call):
    def running_threads():
        tasks = [
            task for task in Path("/proc/self/task").iterdir() if task.name != str(os.getpid())
        ]
        return sum(
            (task / "stat").read_text().rpartition(")")[2].split()[0] == "R" for task in tasks
        )

    with pytest.raises(KeyboardInterrupt):
        call()
    # Idle threads spin for a moment before they sleep.
    time.sleep(0.2)
    assert running_threads() == 0


def test_a_system_and_a_forked_child_work_after_an_interrupt():
    interrupts = [KeyboardInterrupt]

    def once(label, fraction):
        if interrupts:
            raise interrupts.pop()

    system = lde.System("xy", order=13, cache=False, progress=once)
    with pytest.raises(KeyboardInterrupt):
        system.phi(kappa=0, j=0.5)
    child = multiprocessing.get_context("fork").Process(target=lambda: system.chi(kappa=0, j=0))
    child.start()
    assert system.chi(kappa=0, j=0) == pytest.approx(0.5)
    child.join(timeout=120)
    child.kill()
    assert child.exitcode == 0


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="it asks glibc's allocator")
def test_precise_calls_leak_nothing():
    class Usage(ctypes.Structure):
        _fields_ = [("other", ctypes.c_size_t * 7), ("in_use", ctypes.c_size_t * 3)]

    usage = ctypes.CDLL(None).mallinfo2
    usage.restype = Usage
    ising = lde.System("ising", order=1)

    def after(calls):
        for _ in range(calls):
            ising.free_energy(kappa=0.1, j=0.5, bits=2000)
        return usage().in_use[0]

    before = after(50)
    # MPFR's caches for one thread take over 2 kB at this precision.
    assert after(300) - before < 300 * 200


@pytest.mark.parametrize("ignores", [True, False])
def test_the_command_keeps_an_ignored_interrupt_ignored(ignores):
    def inherit():
        signal.signal(signal.SIGINT, signal.SIG_IGN if ignores else signal.SIG_DFL)

    # Its rows overfill the pipe, so it is sure to be running when the signal comes.
    command = [Path(sys.executable).with_name("lde"), "eval", "--model", "ising", "--kappa", "0.1"]
    command += ["--j", "0..1:5000", "--bits", "53", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=inherit) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    assert process.returncode == (0 if ignores else -signal.SIGINT)


def test_the_notices_name_every_crate():
    script = [sys.executable, ROOT / "python/packaging/notices.py"]
    current = subprocess.run(script, stdout=subprocess.PIPE, check=True).stdout
    path = ROOT / "python/licenses/THIRD-PARTY"
    if "UPDATE_GOLDEN" in os.environ:
        path.write_bytes(current)
    assert path.read_bytes() == current, "rerun with UPDATE_GOLDEN=1, and check `license` too"
    assert all(f"\n{name} (".encode() in current for name in ["pyo3", "rayon", "num-bigint"])


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="other tags have no version")
def test_the_tag_of_the_wheel_names_its_glibc():
    assert "-abi3-manylinux_2_" in importlib.metadata.distribution("lattice-lde").read_text("WHEEL")


def test_the_package_installs_the_command_and_the_notices():
    command = [Path(sys.executable).with_name("lde"), "critical", "--format", "json"]
    run = subprocess.run([*command, "--model", "ising"], capture_output=True, check=True)
    assert json.loads(run.stdout)[0]["exact"] == "413525/1936034"
    assert subprocess.run(command, capture_output=True).returncode == 2
    names = {file.name for file in importlib.metadata.files("lattice-lde")}
    assert {"NOTICE", "LICENSE-LGPL.md", "LICENSE-GPL.md", "THIRD-PARTY"} <= names
    assert {"py.typed", "_native.pyi"} <= names


@pytest.mark.parametrize("name", ["ising", "magnet"])
def test_the_notebook_runs_and_draws(name):
    notebook = nbformat.read(ROOT / f"examples/{name}.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600).execute(cwd=ROOT / "examples")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
