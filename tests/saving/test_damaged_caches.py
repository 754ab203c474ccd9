import numpy as np
import pytest

from engine import jit, kernel_cache
from ridgewind.interactive import warm_up
from ridgewind.runtime.flow_cache import FieldCache

DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    # Within the machine code, where pickle finds nothing wrong.
    "garbled": lambda content: content[:400] + bytes(255 - one for one in content[400:420]) + content[420:],
}


def doubled(value):
    return 2 * value


def is_compiled_anew(value=21):
    kernel = jit.kernel(doubled)
    assert kernel(value) == 2 * value
    return bool(kernel.stats.cache_misses)


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    for module in (kernel_cache, warm_up):
        monkeypatch.setattr(module, "CACHE_FOLDER", tmp_path / "kernels")
    return tmp_path / "kernels"


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_kernel_is_compiled_again_once(kernels, suffix, damage):
    assert is_compiled_anew()
    (file,) = kernels.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [is_compiled_anew(), is_compiled_anew()] == [True, False]


def test_code_for_other_arguments_is_never_run(kernels):
    assert [is_compiled_anew(1), is_compiled_anew(0.25)] == [True, True]
    for_integers, for_floats = sorted(kernels.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert is_compiled_anew(0.25)


def test_kernels_run_where_their_cache_cannot_be_written(kernels):
    kernels.write_text("in the way")
    assert is_compiled_anew()
    assert not warm_up.is_needed(warm_up.COMMON)


def test_the_window_compiles_in_the_background_again_after_damage(kernels):
    is_compiled_anew()
    warm_up._marker(warm_up.COMMON).touch()
    assert not warm_up.is_needed(warm_up.COMMON)
    next(kernels.rglob("*.nbc")).write_bytes(b"")
    assert warm_up.is_needed(warm_up.COMMON)


def test_a_flow_field_is_read_whole_or_not_at_all_whichever_byte_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("RIDGEWIND_CACHE", str(tmp_path))
    cache, arrays = FieldCache(), {"ratios": [1.0, 1.5], "convergence": [3.0]}
    cache.save("key", {name: np.array(values) for name, values in arrays.items()})
    (file,) = cache.folder.iterdir()
    content = file.read_bytes()
    assert cache.load("key").keys() == arrays.keys()
    for index in range(len(content)):
        file.write_bytes(content[:index] + bytes([content[index] ^ 0x55]) + content[index + 1 :])
        found = cache.load("key")
        assert found is None or {name: one.tolist() for name, one in found.items()} == arrays


def test_a_flow_field_that_cannot_be_kept_leaves_nothing(tmp_path, monkeypatch, hold):
    monkeypatch.setenv("RIDGEWIND_CACHE", str(tmp_path))
    cache = FieldCache()
    hold(cache.folder / "key.npz")
    cache.save("key", {"ratios": np.ones(2)})
    assert not list(cache.folder.iterdir())
