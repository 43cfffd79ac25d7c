"""Installs the built packages as a user would: outside the checkout, and with no Go on the PATH."""

import atexit
import functools
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = Path(os.environ["PACKAGES"]).resolve()
TOP_URL = "/images/logo.png"


def new_folder():
    folder = Path(tempfile.mkdtemp(prefix="freqsql test "))
    atexit.register(shutil.rmtree, folder)
    shutil.copytree(ROOT / "testdata", folder / "testdata")
    return folder


def package(pattern):
    (path,) = PACKAGES.glob(pattern)
    return path


def run(folder, *command, stdin="", **variables):
    path = [
        folder / "site/bin",
        folder / "node_modules/.bin",
        Path(sys.executable).parent,
        *os.environ["PATH"].split(":"),
    ]
    without_go = [str(entry) for entry in path if not Path(entry, "go").exists()]
    environment = {**os.environ, "PATH": ":".join(without_go), "PYTHONPATH": str(folder / "site"), **variables}
    done = subprocess.run(
        [str(word) for word in command],
        cwd=folder,
        env=environment,
        input=stdin.encode(),
        capture_output=True,
        timeout=600,
    )
    assert done.returncode == 0, f"{command}:\n{done.stdout.decode()}\n{done.stderr.decode(errors='replace')[-5000:]}"
    return done.stdout.decode()


@functools.cache
def installed():
    """A folder with the wheel and the npm package for this machine."""
    folder = new_folder()
    run(
        folder,
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--find-links",
        PACKAGES,
        "--target",
        "site",
        "freqsql",
    )
    platform = run(folder, "node", "-p", "process.platform + '-' + process.arch").strip()
    (folder / "package.json").write_text("{}")
    run(
        folder,
        "npm",
        "install",
        "--offline",
        "--no-audit",
        package("freqsql-[0-9]*.tgz"),
        package(f"freqsql-{platform}-*.tgz"),
    )
    return folder


def follow_page(test, page, language, *command):
    """Runs a page's blocks of one language as one program. Its comments with an arrow are what it must print."""
    code = "".join(re.findall(rf"(?ms)^```{language}\n(.*?)^```$", (ROOT / page).read_text()))
    wanted = re.findall(r"(?:#|//) → (.*)", code)
    test.assertTrue(wanted)
    test.assertEqual(run(installed(), *command, stdin=code).splitlines(), wanted)
