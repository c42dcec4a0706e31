# Install the book's package, unless this Python has it already.
import importlib.util
import subprocess
import sys
from pathlib import Path

WHEEL = ""  # an address on the book's site, or the name of a file beside this notebook


def install(extras: str) -> None:
    source = WHEEL if "://" in WHEEL else Path(WHEEL).resolve().as_uri()
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--only-binary=:all:"]
    done = subprocess.run([*pip, f"metro-repro[{extras}] @ {source}"], capture_output=True)
    if done.returncode:
        raise RuntimeError(
            f"pip could not install {WHEEL}:\n{done.stderr.decode(errors='replace')}"
        )


found = importlib.util.find_spec("metro_repro")
if found is None or found.origin is None:  # a mere folder of that name has no origin
    if "://" not in WHEEL and not Path(WHEEL).exists():
        raise FileNotFoundError(
            f"Put {WHEEL} in {Path.cwd()}, and run this cell again. "
            "It is under the download button on the book's site, as .whl."
        )
    print("Installing metro_repro and what it needs. This can take a few minutes.")
    try:
        install("fast,explore")
    except RuntimeError:  # numba is not made for every computer, and only saves time
        install("explore")
        print("numba could not be installed, so long simulations will be slow.")
    importlib.invalidate_caches()
    print("Done.")
