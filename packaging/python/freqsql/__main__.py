"""Runs the freqsql command."""

import os
import signal
import subprocess
import sys
from pathlib import Path

COMMAND = str(Path(__file__).with_name("bin") / ("freqsql.exe" if sys.platform == "win32" else "freqsql"))


def main() -> None:
    if sys.platform == "win32":  # which has no exec
        signal.signal(signal.SIGINT, lambda *_: None)  # the command gets Ctrl-C too, and ends by itself
        sys.exit(subprocess.call([COMMAND, *sys.argv[1:]]))
    os.execv(COMMAND, ["freqsql", *sys.argv[1:]])


if __name__ == "__main__":
    main()
