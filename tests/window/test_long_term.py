from tests.wind_records import REFERENCE, SUMMER, TRUTH, YEAR_H, weather, write


def test_a_dropped_reference_corrects_the_wind_and_a_poor_one_is_refused(user, project):
    folder = project.folder
    write(folder / "a reference.csv", REFERENCE)
    write(folder / "mast.csv", SUMMER)
    write(folder / "elsewhere.csv", weather(YEAR_H, seed=2))
    user.opens(project.changed({"turbines": None}).save().path)
    user.picks("Long-term reference")
    user.drops(folder / "a reference.csv", folder / "mast.csv")
    wind, page = user.model.project.settings.wind, user.window.steps.pages["Wind"]
    assert (wind.file, wind.reference) == ("mast.csv", "a reference.csv")
    figures = user.find("long term:figures")
    assert dict(figures.rows)["Long-term wind"].startswith(f"{TRUTH.speed_ms.mean():.2f} m/s")
    assert user.find("scatter").content().long_term.correlation > 0.9
    user.types("wind.reference_shift", "2")
    user.waits()
    assert dict(figures.rows)["Time shift"] == "+2 h; best none"
    user.drops(folder / "elsewhere.csv")
    assert user.states["Wind"] == "fault"
    assert "is too poor" in page.detail.text()
    user.find("wind.reference:clear").click()
    user.waits()
    assert not figures.rows
    assert "the record is short" in page.warnings.text()
