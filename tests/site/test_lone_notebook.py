"""A downloaded notebook, in a new environment that has only JupyterLab."""

import os
import re
import secrets
import shutil
import subprocess
import time
import venv
from pathlib import Path

import nbformat
import pytest

from browser import served
from package_wheel import VERSION, WHEEL, build_wheel, wheel_name, write_latest
from plain_markdown import Page, read_book
from reader_notebooks import reader_notebook

ROOT = Path(__file__).parents[2]
PATIENCE = 600_000  # milliseconds; pip may have much to fetch


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """The folder of its programs."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    pin = re.search(r"^jupyterlab==\S+", (ROOT / "requirements/lab.txt").read_text(), re.M)[0]
    subprocess.run([folder / "bin" / "pip", "install", "--quiet", pin], check=True)
    return folder / "bin"


@pytest.fixture
def bare(environment):
    """The same, without what an earlier test's notebook installed of ours."""
    remove = "uninstall", "--quiet", "--yes", "metro-repro", "plotly"
    subprocess.run([environment / "pip", *remove], check=True, capture_output=True)
    return environment


def download(name, site, folder):
    """The notebook of a site with this address for its pages."""
    notebook = reader_notebook(Page(read_book(ROOT / "book", site=site), name))
    nbformat.write(notebook, folder / f"{name}.ipynb")


def start_lab(programs, folder):
    """The process, and the address of its file browser."""
    token, log = secrets.token_hex(), folder.parent / f"{folder.name}.log"
    options = [
        "--no-browser",
        "--allow-root",
        "--expose-app-in-browser",
        "--ip=127.0.0.1",
        f"--IdentityProvider.token={token}",
        f"--LabApp.workspaces_dir={folder.parent / 'workspaces'}",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with log.open("w") as output:
        lab = subprocess.Popen([programs / "jupyter-lab", *options], cwd=folder, stderr=output)
    while not (address := re.search(r"http://127\.0\.0\.1:\d+/lab", log.read_text())):
        assert lab.poll() is None, log.read_text()
        time.sleep(0.2)
    return lab, f"{address[0]}/tree/{{}}?token={token}"


@pytest.fixture
def published(tmp_path_factory):
    """The address of a site that has been built again since the notebook was downloaded."""
    folder, later = tmp_path_factory.mktemp("site"), "99.0"
    build_wheel(ROOT, folder / "notebooks", later)
    with served(folder) as address:
        write_latest(folder / "notebooks", f"{address}notebooks/{wheel_name(later)}")
        yield address


def python(programs, code):
    return subprocess.check_output([programs / "python", "-c", code], cwd=programs, text=True)


def execute(programs, path, **settings):
    command = [programs / "jupyter-execute", path.name, "--inplace"]
    env = os.environ | settings
    return subprocess.run(command, cwd=path.parent, env=env, capture_output=True, text=True)


def test_from_the_published_site_in_jupyterlab(bare, browser, published, tmp_path):
    """The page is opened before plotly is installed, so it lacks plotly's extension."""
    download("06-phases", f"{published}book/", tmp_path)
    lab, address = start_lab(bare, tmp_path)
    page = browser.new_page(viewport={"width": 1200, "height": 30_000})  # Lab draws what it shows
    page.set_default_timeout(PATIENCE)
    try:
        page.goto(address.format("06-phases.ipynb"))
        page.get_by_text(re.compile(r"Python 3.*\| Idle")).wait_for()
        page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
        outputs = page.locator(".jp-OutputArea-output")
        failure = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        outputs.get_by_text("not answered yet").or_(failure).first.wait_for()
        assert failure.all_inner_texts() == []
        assert outputs.locator("img").count() == 4

        explorer = page.locator(".jp-RenderedHTML .explorer")
        before = explorer.locator(".gtitle").text_content()
        slider = explorer.get_by_role("slider", name="trains")
        position = int(slider.input_value())
        for key in "ArrowRight", "ArrowUp", "ArrowUp", "ArrowDown":  # Lab has uses for these too
            slider.press(key)
        explorer.locator(".gtitle").filter(has_not_text=before).wait_for(timeout=10_000)
        assert int(slider.input_value()) == position + 2
        assert explorer.bounding_box()["height"] > 300
    finally:
        page.close()
        lab.terminate()
        lab.wait()
    assert python(bare, "import metro_repro; print(metro_repro.__version__)") == "99.0\n"
    assert python(bare, "import importlib.util as u; print(u.find_spec('numba'))") == "None\n"


def test_from_a_wheel_beside_it(bare, site, tmp_path):
    download("paper", "../book/", tmp_path)
    refused = execute(bare, tmp_path / "paper.ipynb")
    assert refused.returncode and f"Put {WHEEL} in {tmp_path}" in refused.stderr

    shutil.copy(site / "notebooks" / WHEEL, tmp_path)
    done = execute(bare, tmp_path / "paper.ipynb")
    assert done.returncode == 0, done.stderr
    saved = (tmp_path / "paper.ipynb").read_text(encoding="utf-8")
    assert saved.count('"image/png"') == 7


def test_an_older_package_is_replaced(bare, site, tmp_path):
    build_wheel(ROOT, tmp_path, "1.0.0")
    subprocess.run([bare / "pip", "install", "-q", tmp_path / wheel_name("1.0.0")], check=True)
    download("figure-2", "../book/", tmp_path)
    shutil.copy(site / "notebooks" / WHEEL, tmp_path)
    done = execute(bare, tmp_path / "figure-2.ipynb")
    assert done.returncode == 0, done.stderr
    assert python(bare, "import metro_repro; print(metro_repro.__version__)") == f"{VERSION}\n"


def test_where_pip_must_use_a_new_folder_of_the_readers(bare, site, tmp_path):
    """As on a JupyterHub whose Python is read-only."""
    download("figure-2", "../book/", tmp_path)
    shutil.copy(site / "notebooks" / WHEEL, tmp_path)
    config = bare.parent / "pyvenv.cfg"
    isolated = config.read_text()
    config.write_text(isolated.replace("packages = false", "packages = true"))  # allows that folder
    try:
        yours = {"PYTHONUSERBASE": str(tmp_path / "yours"), "PIP_USER": "1"}
        done = execute(bare, tmp_path / "figure-2.ipynb", **yours)
    finally:
        config.write_text(isolated)
    assert done.returncode == 0, done.stderr
    assert list(tmp_path.glob("yours/**/metro_repro/cli.py"))
