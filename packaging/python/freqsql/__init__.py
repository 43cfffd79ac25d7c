"""freqsql's functions and live tables for Python's sqlite3."""

import sqlite3
import sys
from pathlib import Path

__all__ = ["load", "loadable_path"]


def loadable_path() -> str:
    """Return the path of the extension, for another binding of SQLite."""
    suffix = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
    return str(Path(__file__).with_name("bin") / f"freqsql{suffix}")


def load(connection: sqlite3.Connection) -> None:
    """Add the functions to a connection, unless it has them. Loading other extensions is then turned off."""
    if not hasattr(connection, "enable_load_extension"):
        if not isinstance(connection, sqlite3.Connection):
            raise TypeError(f"want a connection, as sqlite3.connect gives it, and not {type(connection)}")
        raise sqlite3.NotSupportedError(
            "this Python's sqlite3 cannot load extensions; use a Python from Debian, Homebrew or conda-forge, "
            "or build yours with --enable-loadable-sqlite-extensions. The freqsql command works without"
        )
    if connection.execute("SELECT 1 FROM pragma_function_list WHERE name = 'summary_merge'").fetchall():
        return
    connection.enable_load_extension(True)
    try:
        connection.load_extension(loadable_path())
    finally:
        connection.enable_load_extension(False)
