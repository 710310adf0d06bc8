"""A Windows PC of the tests' own, made with Wine."""

from __future__ import annotations

import os
import shutil
import subprocess
import time
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT
from typing import Any

PATIENCE_S = 600

# Wine 8 lacks this library, which wheels written in Rust need. Windows has it, so it is no part of the zip.
_RANDOM_NUMBERS = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


class WindowsPc:
    """Everything is under `home`. Root may write anywhere, so root runs the programs as a user without rights."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self.user = "nobody" if os.geteuid() == 0 else None
        self.drive = home / "wine" / "drive_c"
        self.environment = {
            "HOME": str(home),
            "LC_ALL": "C.UTF-8",
            "PATH": f"{home}{os.pathsep}{os.environ['PATH']}",
            "WINEDEBUG": "-all",
            "WINEPREFIX": str(home / "wine"),
            # NumPy needs Microsoft's C runtime, which Windows has and Wine takes from the zip.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=;ucrtbase=n,b",
        }

    def boot(self) -> None:
        """Wine hands pages to xdg-open. This one only notes them."""
        (self.home / "xdg-open").write_text(f'#!/bin/sh\necho "$1" >> "{self.home}/opened"\n')
        (self.home / "xdg-open").chmod(0o755)
        # Wine's services start now and stay, so that they hold no later program's pipes open.
        self.drive.parent.mkdir()
        (self.home / "Documents").mkdir()
        self.give(self.home)
        server = ["wineserver", "--persistent"]
        subprocess.run(server, env=self.environment, user=self.user, stdout=DEVNULL, stderr=DEVNULL, check=True)
        assert self.start("winecfg", "-v", "win10", stdout=DEVNULL).wait(PATIENCE_S) == 0
        self.run("reg", "add", "HKCR\\.html", "/ve", "/d", "htmlfile", "/f")
        (self.home / "random.def").write_text(_RANDOM_NUMBERS)
        library = self.drive / "windows" / "system32" / "bcryptprimitives.dll"
        if not library.exists():
            link = ["ld", "-m", "i386pep", "--shared", "-e", "0", "-o", library, self.home / "random.def"]
            subprocess.run(link, check=True)

    def shut_down(self) -> None:
        """End every program of this PC, and of no other."""
        subprocess.run(["wineserver", "--kill"], env=self.environment, user=self.user)

    def give(self, folder: Path) -> None:
        """Let the user write in a folder."""
        for path in (folder, *folder.rglob("*")) if self.user else ():
            shutil.chown(path, self.user)

    def name_of(self, path: Path) -> str:
        """A path on the drive, as Windows writes it."""
        return "C:\\" + str(path.relative_to(self.drive)).replace("/", "\\")

    def start(self, *command: object, **options: Any) -> subprocess.Popen[bytes]:
        """Paths are translated. The streams are pipes, as Python under Wine takes no files for them."""
        words = [self.name_of(word) if isinstance(word, Path) else str(word) for word in command]
        options = {"cwd": self.home, "stdin": PIPE, "stdout": PIPE, "stderr": STDOUT} | options
        return subprocess.Popen(["wine", *words], env=self.environment, user=self.user, **options)

    def run(self, *command: object, status: int = 0, **options: Any) -> str:
        """What a program prints, up to a pipe's 64 kB. It must end with this status."""
        process = self.start(*command, **options)
        with process.stdout:
            process.stdin.close()
            ended = process.wait(PATIENCE_S)
            # Not to the pipe's end: Wine's desktop may have started meanwhile, and holds it open.
            os.set_blocking(process.stdout.fileno(), False)
            text = (process.stdout.read() or b"").decode("cp1252", "replace")
        assert ended == status, text
        return text

    def opened_page(self, ending: str) -> str:
        """Wait until the browser is asked for a page whose address ends so."""
        deadline, notes = time.monotonic() + PATIENCE_S / 10, self.home / "opened"
        while True:
            pages = notes.read_text("utf-8").splitlines() if notes.exists() else []
            if found := [page for page in pages if page.endswith(ending)]:
                return found[-1]
            assert time.monotonic() < deadline, f"Only these were opened: {pages}"
            time.sleep(0.2)
