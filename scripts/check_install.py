"""Install the package as a user would, in new environments outside the checkout, and try it."""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WAYS = ("wheel", "sdist", "git", "oldest")
PROBE = """
import importlib.resources, importlib.util, metro_repro
assert "site-packages" in metro_repro.__file__
assert (importlib.resources.files("metro_repro") / "py.typed").is_file()
assert not any(map(importlib.util.find_spec, ["jupyter_core", "IPython", "sphinx"]))
"""


def requirements(way: str, dist: Path) -> list[str]:
    if way == "git":
        return [f"git+{ROOT.as_uri()}"]
    built = str(next(dist.glob("*.tar.gz" if way == "sdist" else "*.whl")))
    if way != "oldest":
        return [built]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = [project["dependencies"], *project["optional-dependencies"].values()]
    return [built, *(need.replace(">=", "==") for group in wanted for need in group)]


def check(way: str, dist: Path, folder: Path) -> None:
    def run(program: str, *words: object) -> str:
        command = list(map(str, [folder / "bin" / program, *words]))
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True)
        if done.returncode:
            sys.exit(f"{done.stdout}\n{way}: {program} {words[0]} failed")
        return done.stdout

    venv.create(folder, with_pip=True)
    install = "install", "--quiet", "--disable-pip-version-check"
    run("pip", *install, *requirements(way, dist))
    run("python", "-c", PROBE)
    assert json.loads(run("metro-repro", "verify", "--json"))["passed"]
    assert json.loads(run("metro-repro", "analyse", "--json", "--out", "line"))["segments"] == 78
    run("metro-repro", "figures", "--out", "figures")
    assert len(list(folder.glob("figures/*.png"))) == 9
    print(f"{way}: verify, analyse and figures work", flush=True)

    if way in ("wheel", "oldest"):  # the wheel has no numba, so this tests the plain loops
        tools = (ROOT / "requirements" / "tests.txt").read_text(encoding="utf-8")
        pins = re.findall(r"^(?:pytest\S*|hypothesis)==\S+", tools, re.M)
        run("pip", *install, *pins, "scipy", *requirements(way, dist))
        report = run("pytest", "-q", "-n", "2", "-p", "no:cacheprovider", ROOT / "tests")
        print(f"{way}: {report.splitlines()[-1]}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=["wheel"])
    ways = parser.parse_args().ways
    with tempfile.TemporaryDirectory() as scratch:
        dist = Path(scratch) / "dist"
        subprocess.run(
            [sys.executable, "-m", "build", "--quiet", "--outdir", dist, ROOT], check=True
        )
        for way in ways:
            check(way, dist, Path(scratch) / way)


if __name__ == "__main__":
    main()
