"""What users wrote or stored with each release. See tests/released/README.md."""

import subprocess
import sys
from pathlib import Path

RELEASED = Path(__file__).parents[2] / "tests/released"


def test_the_program_and_the_pickles_of_590d00b_still_work():
    program = [sys.executable, RELEASED / "590d00b/program.py"]
    run = subprocess.run(program, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
