"""`windcosim init`, and the project that it writes."""

import json
import shlex

import jsonschema
import nbformat
import pytest
import yaml
from click.testing import CliRunner
from nbclient import NotebookClient
from support.runs import windcosim

from windcosim import Results, Scenario, compare
from windcosim.cli import main


def init(folder):
    return CliRunner().invoke(main, ["init", str(folder)])


@pytest.fixture
def project(tmp_path):
    assert init(tmp_path / "project").exit_code == 0
    return tmp_path / "project"


def test_what_it_says_to_type_works(tmp_path):
    said = windcosim("init", "my farm/é 100%", cwd=tmp_path).stdout
    (cd, folder), run, *others = map(shlex.split, said.split("type:\n")[1].splitlines()[:3])
    assert (cd, folder) == ("cd", "my farm/é 100%")
    for words in (run, *others):
        done = windcosim(*words[1:], cwd=tmp_path / folder)
        assert (done.returncode, done.stderr) == (0, "")
    (report,) = (tmp_path / folder).glob("results/*/report.html")
    results = Results.load(report.parent)
    assert results.farm["controller.integral"].std() > 0
    assert results.metrics["blade_flap_del"] > 0


def test_the_scenario_is_the_trusted_plant_and_fits_the_schema_beside_it(project):
    text = (project / "farm.yaml").read_text(encoding="utf-8")
    schema = project / text.splitlines()[0].removeprefix("# yaml-language-server: $schema=")
    jsonschema.validate(yaml.safe_load(text), json.loads(schema.read_text(encoding="utf-8")))
    scenario = Scenario.load(project / "farm.yaml")
    assert scenario.wake.model == "dwm"
    assert scenario.wind.rotor_sampling
    assert scenario.wind.shear > 0
    assert scenario.sensors.estimates


def test_the_controller_beats_the_open_loop_baseline(project, monkeypatch):
    monkeypatch.chdir(project)
    controllers = ["scheduler", "my_controller.py:MyController"]
    cases = compare(Scenario.load("farm.yaml"), controllers, seeds=3, workers=0).cases
    errors = cases.pivot(index="seed", columns="controller", values="tracking_rmse")
    assert (errors[controllers[1]] < errors["scheduler"]).all()


def test_the_notebook_runs_and_draws(project):
    notebook = nbformat.read(project / "explore.ipynb", as_version=4)
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": project}}).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in cells:
        shown = {kind for output in cell.outputs for kind in output.get("data", {})}
        wanted = "application/vnd.plotly.v1+json" if ".plot" in cell.source else "text/html"
        assert wanted in shown, cell.source
        assert not [output for output in cell.outputs if output.get("name") == "stderr"]


@pytest.mark.parametrize(
    "name", ["farm.yaml", "my_controller.py", "explore.ipynb", "scenario.schema.json"]
)
def test_a_users_file_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    done = init(tmp_path)
    assert done.exit_code == 2
    assert name in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_a_folder_with_other_files_will_do(tmp_path, monkeypatch):
    (tmp_path / "notes.txt").write_text("mine")
    monkeypatch.chdir(tmp_path)
    done = init(".")
    assert done.exit_code == 0
    assert "  cd " not in done.stdout
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_file_in_the_folders_place_is_named(tmp_path):
    (tmp_path / "farm").write_text("mine")
    done = init(tmp_path / "farm")
    assert done.exit_code == 2
    assert "is a file" in done.stderr
