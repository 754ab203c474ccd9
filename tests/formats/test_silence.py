"""A library's warnings are hidden in one thread, whatever the others do."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pyogrio
import pytest
import shapely

from ridgewind.base.silence import silenced
from ridgewind.formats.writers.vector import write_layer


def warn(category=RuntimeWarning):
    warnings.warn("from a library", category, stacklevel=1)


@pytest.mark.filterwarnings("error::UserWarning")
def test_threads_that_overlap_keep_their_own_silence():
    with ThreadPoolExecutor(1) as other:
        theirs = ExitStack()
        other.submit(theirs.enter_context, silenced()).result()
        with pytest.raises(RuntimeWarning):
            warn()
        with silenced(RuntimeWarning):
            other.submit(theirs.close).result()
            warn()
            assert isinstance(other.submit(warn).exception(), RuntimeWarning)
            with pytest.raises(UserWarning):
                warn(UserWarning)
    with pytest.raises(RuntimeWarning):
        warn()


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("name", "kept"), [("a.shp", 126), ("a.gpkg", 200)])
def test_a_long_text_is_cut_between_characters_only_in_a_shapefile(tmp_path, name, kept):
    write_layer(tmp_path / name, "a", [shapely.Point(0, 0)], {"name": ["x" + "ø" * 200]}, None)
    assert pyogrio.raw.read(tmp_path / name)[3][0].tolist() == ["x" + "ø" * kept]
