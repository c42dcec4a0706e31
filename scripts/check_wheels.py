"""Resolve requirements.txt for other computers, and fail if one would have to compile anything."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
PLATFORMS = {
    "Linux, x86-64": "x86_64-manylinux_2_28",
    "Linux, Arm": "aarch64-manylinux_2_28",
    "Windows, x86-64": "x86_64-pc-windows-msvc",
    "Mac, Intel": "x86_64-apple-darwin",
    "Mac, Apple silicon": "aarch64-apple-darwin",
}


def resolve(python: str, platform: str) -> subprocess.CompletedProcess[str]:
    """uv does this, since pip would judge each line's condition by this computer."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "requirements.txt"]
    command += ["--python-version", python, "--python-platform", platform]
    command += ["--only-binary", ":all:", "--no-binary", "metro-repro", "--no-python-downloads"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def main() -> int:
    failed = False
    for name, platform in PLATFORMS.items():
        for python in PYTHONS:
            done = resolve(python, platform)
            if done.returncode:
                failed = True
                outcome = f"FAILED\n{done.stderr}"
            else:
                outcome = ", ".join(re.findall(r"^num(?:ba|py)==\S+", done.stdout, re.M))
            print(f"{name}, Python {python}: {outcome}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
