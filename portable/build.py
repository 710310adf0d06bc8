"""Build dist/fabricate-windows.zip: Python, fabricate and the samples, to be unpacked and run without installing.

It is built on Linux, with micromamba for Python itself and uv for the libraries that pyproject.toml names.
"""

from __future__ import annotations

import compileall
import io
import py_compile
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.resources import files
from pathlib import Path

from portable import licences

ROOT = Path(__file__).resolve().parent.parent
ZIP = ROOT / "dist" / "fabricate-windows.zip"

# The version that runs this, so that the bytecode which it compiles is right for the zip.
_MAJOR, _MINOR = sys.version_info[:2]
_RUNTIME = ("python.exe", "python3*.dll", "ucrtbase.dll", "vcruntime*.dll", "msvcp*.dll", "vcomp*.dll", "zlib*.dll")
_LIBRARIES = ("ffi*", "lib*", "sqlite3", "zlib*", "zstd*")
_UNUSED_MODULES = ("test", "_test*", "*_test.pyd", "*tkinter*", "turtle*", "idlelib", "ensurepip", "lib2to3", "venv")


def build(archive: Path = ZIP) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        whole_python, folder = Path(scratch, "conda"), Path(scratch, "stage", "fabricate")
        site = folder / "python" / "Lib" / "site-packages"
        _fetch_python(whole_python)
        _copy_python(whole_python, folder / "python")
        _install_fabricate(site)
        licences.gather(whole_python, site, folder / "licences")
        _compile(folder / "python" / "Lib")
        shutil.copytree(site / "pipeline" / "shipped" / "samples", folder / "samples")
        (folder / "fabricate.exe").write_bytes(_launcher())
        (folder / "READ ME.txt").write_text((ROOT / "portable" / "READ ME.txt").read_text("utf-8"), newline="\r\n")
        archive.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(shutil.make_archive(str(Path(scratch, "whole")), "zip", folder.parent), archive)
    print(f"{archive}: {archive.stat().st_size / 1e6:.0f} MB")


def _fetch_python(prefix: Path) -> None:
    if not shutil.which("micromamba"):
        raise SystemExit("micromamba is needed to fetch Python for Windows. Install it, and try again.")
    options = ["--quiet", "--yes", "--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
    subprocess.run(["micromamba", "create", *options, "--prefix", prefix, f"python={_MAJOR}.{_MINOR}"], check=True)


def _copy_python(source: Path, target: Path) -> None:
    for name in ("Lib", "DLLs"):
        ignored = shutil.ignore_patterns(*_UNUSED_MODULES, "__pycache__", "site-packages")
        shutil.copytree(source / name, target / name, ignore=ignored)
    # Beside the program, where Windows finds them with nothing added to PATH.
    for pattern in (*_RUNTIME, *(f"Library/bin/{name}.dll" for name in _LIBRARIES)):
        for path in source.glob(pattern):
            shutil.copy(path, target)
    # This file also makes Python ignore the registry and the environment, and so any other Python on the computer.
    (target / f"python{_MAJOR}{_MINOR}._pth").write_text("Lib\nDLLs\nLib\\site-packages\n")


def _install_fabricate(site: Path) -> None:
    """With uv, as pip would choose the dependencies for this system and not for Windows."""
    windows = ["--python-platform", "x86_64-pc-windows-msvc", "--python", sys.executable]
    options = ["--quiet", "--link-mode", "copy", "--refresh-package", "fabricate-pipeline", "--target", site]
    subprocess.run([sys.executable, "-m", "uv", "pip", "install", *windows, *options, ROOT], check=True)
    for unused in (site / "bin", *site.rglob("tests")):
        shutil.rmtree(unused, ignore_errors=True)
    for note in site.glob("*.dist-info/direct_url.json"):  # It names the folder that this was built in.
        note.unlink()


def _compile(library: Path) -> None:
    """A read-only folder could not keep its own bytecode. It is not tied to file times, which unpacking changes."""
    unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
    if not compileall.compile_dir(library, stripdir=str(library), quiet=1, workers=0, invalidation_mode=unchecked):
        raise SystemExit("A module could not be compiled.")


def _launcher() -> bytes:
    """The kind of program that pip makes for a command: distlib's launcher, the Python to start, and a script."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr("__main__.py", "from pipeline.cli.desktop import main\n\nmain()\n")
    python = b"#!<launcher_dir>\\python\\python.exe\r\n"
    return files("distlib").joinpath("t64.exe").read_bytes() + python + script.getvalue()


if __name__ == "__main__":
    build()
