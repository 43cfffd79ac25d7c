"""Builds the wheels, the npm packages and the archives: build.py VERSION FOLDER TARGET...

zig is the C compiler for Linux and Windows, since it can link against an old C library. macOS needs a Mac.
"""

import base64
import hashlib
import io
import json
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SUMMARY = "The most frequent items in SQL, in one pass and bounded memory, with an error bar on every count"

Files = dict[str, bytes]


@dataclass(frozen=True)
class Target:
    compiler: str
    wheel_tag: str
    node_os: str
    node_cpu: str
    command: str = "freqsql"
    extension: str = "freqsql.so"

    def npm_name(self) -> str:
        return f"freqsql-{self.node_os}-{self.node_cpu}"


TARGETS = {
    "linux-amd64": Target("zig cc -target x86_64-linux-gnu.2.17", "manylinux2014_x86_64", "linux", "x64"),
    "linux-arm64": Target("zig cc -target aarch64-linux-gnu.2.17", "manylinux2014_aarch64", "linux", "arm64"),
    "windows-amd64": Target(
        "zig cc -target x86_64-windows-gnu", "win_amd64", "win32", "x64", "freqsql.exe", "freqsql.dll"
    ),
    "darwin-arm64": Target(
        "clang -mmacosx-version-min=12.0", "macosx_12_0_arm64", "darwin", "arm64", extension="freqsql.dylib"
    ),
}


def compile_programs(name: str, version: str) -> Files:
    target = TARGETS[name]
    system, processor = name.split("-")
    environment = {**os.environ, "CGO_ENABLED": "1", "GOOS": system, "GOARCH": processor, "CC": target.compiler}
    for flags in ("CFLAGS", "CPPFLAGS", "LDFLAGS", "CGO_LDFLAGS"):  # which are for this machine
        environment.pop(flags, None)
    # The programs are stripped, so making debugging information would only cost time.
    environment["CGO_CFLAGS"] = "-O2 -g0"
    go_build = ["go", "build", "-trimpath", "-gcflags=all=-dwarf=false"]
    stamp = f"-s -X github.com/freqsql/freqsql/cmd/internal/cli/version.stamped={version}"
    programs = {}
    with tempfile.TemporaryDirectory() as folder:
        for file, mode, package in [
            (target.command, "default", "./cmd/freqsql"),
            (target.extension, "c-shared", "./sqlite/extension"),
        ]:
            path = Path(folder, file)
            build = [*go_build, "-ldflags", stamp, f"-buildmode={mode}", "-o", str(path), package]
            subprocess.run(build, cwd=ROOT, env=environment, check=True)
            programs[file] = path.read_bytes()
    return programs


def read_folder(folder: Path) -> Files:
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def under(folder: str, files: Files) -> Files:
    return {f"{folder}/{name}": content for name, content in files.items()}


def mode_of(name: str) -> int:
    return 0o755 if Path(name).name in ("freqsql", "command.js") else 0o644


def write_archive(path: Path, files: Files) -> None:
    if path.suffix in (".zip", ".whl"):
        with zipfile.ZipFile(path, "w") as zipped:
            for name, content in files.items():
                entry = zipfile.ZipInfo(name)
                entry.external_attr = (0o100000 | mode_of(name)) << 16
                zipped.writestr(entry, content, zipfile.ZIP_DEFLATED)
        return
    with tarfile.open(path, "w:gz", compresslevel=6) as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size, member.mode = len(content), mode_of(name)
            tar.addfile(member, io.BytesIO(content))


def notices(readme: str = "packaging/README.md") -> Files:
    return {"LICENSE": (ROOT / "LICENSE").read_bytes(), "README.md": (ROOT / readme).read_bytes()}


def write_wheel(folder: Path, number: str, target: Target, programs: Files) -> None:
    tag, info = f"py3-none-{target.wheel_tag}", f"freqsql-{number}.dist-info"
    metadata = (
        f"Metadata-Version: 2.1\nName: freqsql\nVersion: {number}\nSummary: {SUMMARY}\nLicense: MIT\n"
        "Requires-Python: >=3.10\nProvides-Extra: spark\nRequires-Dist: pyspark[sql]>=4; extra == 'spark'\n"
    )
    files = read_folder(ROOT / "packaging/python") | under("freqsql/bin", programs) | under(info, notices())
    files[f"{info}/METADATA"] = metadata.encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: freqsql\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\nfreqsql = freqsql.__main__:main\n"
    record = ""
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        record += f"{name},sha256={digest},{len(content)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    write_archive(folder / f"freqsql-{number}-{tag}.whl", files)


def write_npm(folder: Path, number: str, name: str, files: Files, fields: dict[str, object]) -> None:
    manifest = {"name": name, "version": number, "description": SUMMARY, "license": "MIT", **fields}
    files = files | notices() | {"package.json": json.dumps(manifest, indent=2).encode()}
    write_archive(folder / f"{name}-{number}.tgz", under("package", files))


def build(version: str, folder: Path, names: list[str]) -> None:
    # Packages take only a plain number, so an untagged commit is 0.0.0 to them.
    number = version[1:] if re.fullmatch(r"v\d+\.\d+\.\d+", version) else "0.0.0"
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        target, programs = TARGETS[name], compile_programs(name, version)
        write_wheel(folder, number, target, programs)
        write_npm(folder, number, target.npm_name(), programs, {"os": [target.node_os], "cpu": [target.node_cpu]})
        sample = {"testdata/requests.csv": (ROOT / "testdata/requests.csv").read_bytes()}
        files = under("bin", programs) | under("docs", read_folder(ROOT / "docs")) | notices("README.md") | sample
        stem = f"freqsql-{version}-{name}"
        write_archive(folder / (stem + (".zip" if target.node_os == "win32" else ".tar.gz")), under(stem, files))
    platforms = {target.npm_name(): number for target in TARGETS.values()}
    fields: dict[str, object] = {
        "bin": {"freqsql": "command.js"},
        "types": "index.d.ts",
        "optionalDependencies": platforms,
    }
    write_npm(folder, number, "freqsql", read_folder(ROOT / "packaging/npm"), fields)
    sums = [
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in sorted(folder.glob("freqsql-*"))
    ]
    (folder / "SHA256SUMS").write_text("".join(sums))


if __name__ == "__main__":
    if len(sys.argv) < 4 or not set(sys.argv[3:]) <= set(TARGETS):
        sys.exit(f"usage: build.py VERSION FOLDER TARGET...; the targets are {', '.join(TARGETS)}")
    build(sys.argv[1], Path(sys.argv[2]), sys.argv[3:])
