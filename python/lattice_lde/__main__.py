"""The `lde` command."""

import signal
import sys

from ._native import command


def main() -> int:
    # Python's own handler would wait for the command to end. A job in the background has no such
    # handler: its shell has it ignore the signal.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command(["lde", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
