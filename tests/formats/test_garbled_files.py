"""Every format that we parse ourselves, cut and garbled: always a result, or our own error."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ridgewind
from ridgewind.studies.results import to_json
from tests.formats import test_place_files, test_tables, test_turbine_files
from tests.formats.wind import test_wind_files
from tests.formats.wind.wind_samples import SAMPLES

_OWN_FORMS = (
    *("site.epw", "isd.csv", "010010-99999-2019.isd", "town.akterm", "town.tm2", "knmi.txt", "windpro.txt"),
    *("first.sta", "era5.csv", "heights in rows.csv", "units in columns.csv"),
)
CORNERS = "<coordinates>1,50,10 1.1,50,20 1.1,50.1,30 1,50,10</coordinates>"
FILES = {
    "turbine.csv": test_tables.CLEAN,
    "european.csv": test_tables.EUROPEAN,
    "wind.srw": test_tables.SRW,
    "sectors.csv": "sector,f,A,k\n0,0.5,8,2\n180,0.5,7,2.2\n",
    "cases.csv": "wd,ws,probability\n0,8,0.5\n180,7,0.5\n",
    "layout.csv": "id,x,y,hub_height_m,type\nA,1,2,80,t\nB,3,4,90,t\n",
    "lease.kml": f"<kml><Placemark><Polygon>{CORNERS}</Polygon></Placemark></kml>",
    "lease.wkt": "POLYGON ((0 0, 9 0, 9 9, 0 0))",
    "a.tab": test_wind_files.TAB,
    "a.lib": test_wind_files.LIB,
    "a.map": test_place_files.MAP,
    "project.toml": 'format = 1\n[[turbines]]\nlibrary = "a"\n[optimize]\ncount = [2, 4]\n[[imports]]\nfile = "a"\nunits = { speed = "mph" }\n',
    **{name: text.replace("Scale Factor:\t1.0\n", "") for name, text in test_wind_files.LOGGERS.items()},
    **{name: SAMPLES[name].text(hours=6) for name in _OWN_FORMS},
    "a.wrg": "1 1 4 5 1\nGridPoint 4 5 50 80.0 9.5 2.0 700.1 2 250 80 200 750 100 200\n",
    **test_turbine_files.FILES,
    **test_place_files.POINTS,
}
noise = st.text('0123456789.,;:"-e \t\n#%[]<>=/\x00é°N', max_size=4) | st.sampled_from(
    ["nan", "inf", "1e308", "-1e-320", "9" * 30, " 0 "]
)


@pytest.mark.parametrize("name", FILES)
@given(start=st.floats(0, 1), cut=st.integers(0, 30) | st.just(10**6), noise=noise)
@settings(max_examples=40)
def test_a_garbled_file_gives_a_result_or_our_own_error(tmp_path, name, start, cut, noise):
    place, path = int(start * len(FILES[name])), tmp_path / name
    path.write_text(FILES[name][:place] + noise + FILES[name][place + cut :], encoding="utf-8")
    with contextlib.suppress(ridgewind.InputError):
        if name.endswith(".toml"):
            assert ridgewind.load_project(path).settings.format == 1
        else:
            assert '"kind"' in to_json(ridgewind.inspect(path).to_dict())
