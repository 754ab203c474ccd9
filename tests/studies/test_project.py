import os
import tomllib
from pathlib import Path

import pytest

import ridgewind
from ridgewind import InputError

SAMPLE = Path(__file__).parents[1] / "samples" / "format_1" / "project.toml"


def test_a_project_of_format_1_opens_whole_and_runs():
    project = ridgewind.load_project(SAMPLE)
    assert project.settings.model_dump(exclude_unset=True) == tomllib.loads(SAMPLE.read_text())
    result = ridgewind.optimize(project)
    assert [row.count for row in result.counts] == [3, 4]
    assert result.net_aep_mwh == pytest.approx(result.aep_mwh * 0.97 * 0.98 * 0.99)
    assert not result.violations


def test_a_project_of_format_1_with_rans_flow_opens_whole_and_runs():
    sample = SAMPLE.with_name("rans.toml")
    project = ridgewind.load_project(sample)
    assert project.settings.model_dump(exclude_unset=True) == tomllib.loads(sample.read_text())
    result = ridgewind.optimize(project)
    assert (len(result.turbines), result.violations, result.convergence[0].converged) == (3, (), True)


def test_defaults():
    settings = ridgewind.new_project().settings
    assert (settings.site.roughness, settings.wind.north, settings.wind.profile) == (0.03, "true", "log")
    assert (settings.flow.model, settings.wake.model, settings.wake.superposition) == (
        "linear",
        "particle",
        "local",
    )
    search = settings.optimize
    assert (search.method, search.objective, search.mesh, search.seed) == ("auto", "energy", "square", 0)


def test_saving_keeps_comments_and_changes_only_what_was_changed(tmp_path):
    text = "# my site\nformat = 1\n\n[optimize]\ncount = 12  # from the grid connection\nseed = 1\n"
    (tmp_path / "p.toml").write_text(text)
    ridgewind.load_project(tmp_path / "p.toml").changed({"optimize.count": 14, "optimize.seed": None}).save()
    assert (tmp_path / "p.toml").read_text() == text.replace("12", "14").replace("seed = 1\n", "")


def test_lists_can_grow_and_shrink():
    project = ridgewind.new_project({"turbines.0.library": "a", "site.exclusions.0": {"file": "b.shp"}})
    project = project.changed(
        {"turbines.1": {"library": "c"}, "site.exclusions.1": {"file": "d.shp", "buffer": 5}}
    )
    settings = project.changed(
        {"turbines.0": None, "site.exclusions.0": None, "wake.model": "jensen"}
    ).settings
    assert ([one.library for one in settings.turbines], [one.file for one in settings.site.exclusions]) == (
        ["c"],
        ["d.shp"],
    )
    assert project.changed({"turbines.1": None}).changed({"turbines.0": None}).settings.turbines == []


def test_saving_in_another_folder_keeps_the_same_files(project):
    moved = project.save(project.folder / "a" / "b" / "copy.toml")
    assert moved.settings.site.terrain == "../../hill.tif"
    assert ridgewind.load_project(moved.path).input_files[:-1] == project.input_files[:-1]


def test_a_failed_save_leaves_the_project_as_it_was(project, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    before = sorted(project.folder.iterdir())
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="no space left"):
        project.changed({"optimize.count": 9}).save()
    assert (project.path.read_text(), sorted(project.folder.iterdir())) == (project.text, before)


def test_a_project_in_a_code_page_is_refused_rather_than_garbled(tmp_path):
    (tmp_path / "p.toml").write_bytes("# ветер\nformat = 1\n".encode("cp1251"))
    with pytest.raises(InputError, match="Save it as UTF-8"):
        ridgewind.load_project(tmp_path / "p.toml")


def test_a_project_never_replaces_one_of_its_inputs(project):
    with pytest.raises(InputError, match="one of the project's inputs"):
        project.save(project.folder / "turbine.csv")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[site]\nroughness = 1", '"format" is missing'),
        ("format = 2", "newer Ridgewind"),
        ("format = 1\n[site", "not a valid project file.*line 2"),
        ('format = 1\n[site]\nterrain = "C:\\data\\x.tif"', "forward slashes"),
        ("format = 1\n[site]\nroughnes = 1", r'site\.roughnes is not a known key. Did you mean "roughness"'),
        ("format = 1\n[optimise]\ncount = 1", 'Did you mean "optimize"'),
        ("format = 1\n[wind]\nroughness = 1", r"belongs under \[site\]"),
        (
            'format = 1\n[[turbines]]\nlibrary = "a"\nhub_height = 80',
            r'turbines\[1\]\.hub_height.*"hub_heights"',
        ),
        ('format = 1\n[site]\nexclusions = [{file = "a", bufer = 2}]', 'Did you mean "buffer"'),
        ('format = 1\n[wake]\nmodel = "jenson"', r'wake\.model cannot be "jenson". Did you mean "jensen"'),
        ('format = 1\n[wake]\noverlap = "x"', "Choose from: area, energy, hub"),
        ("format = 1\n[site]\nroughness = -1", r"site\.roughness must be greater"),
        ("format = 1\n[site]\nroughness = nan", r"site\.roughness must be"),
        ('format = 1\n[wind]\nheight = "80 m"', r"wind\.height must be a number"),
        ("format = 1\n[wind]\ncases = [[270, 8]]", r"wind\.cases must be a list of"),
        ("format = 1\n[optimize]\ncount = [9, 3]", r"optimize\.count must be a whole number"),
        ("format = 1\n[losses]\navailability = 0.97", "the share that is lost"),
        ("format = 1\n[optimize]\ncount = true", r"optimize\.count must be a whole number"),
        ('format = 1\n[turbines]\nlibrary = "a"', r"\[\[turbines\]\]"),
        ("format = 1\n[[turbines]]\ndiameter = 80", "either file or library"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_cure(tmp_path, text, words):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=rf"p\.toml: .*{words}"):
        ridgewind.load_project(tmp_path / "p.toml")
