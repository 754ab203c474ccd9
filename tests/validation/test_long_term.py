import numpy as np
import pytest

from benchmarks.yields import long_term

pytestmark = pytest.mark.usefixtures("reference_data")


def test_the_long_term_is_brightwinds():
    mast = "mast_6_months"
    expected = long_term.expected()[mast]
    for case in ("variance_ratio_12_sectors_1h", "ols_12_sectors_1h"):
        assert long_term.slope_error(mast, case) < 1e-4
    found = long_term.corrected(mast).long_term
    assert found.measured_mean_ms == pytest.approx(expected["mean"], abs=1e-5)
    assert found.long_term_mean_ms == pytest.approx(
        expected["variance_ratio_12_sectors_1h"]["long_term_mean"], rel=0.003
    )
    assert found.interannual_variability == pytest.approx(
        long_term.expected()["interannual_variability"], abs=1e-5
    )
    weighed = long_term.wind_of(mast, weigh_months=True).climate
    assert weighed.mean_speed_ms == pytest.approx(expected["mean_of_monthly_means"], abs=1e-5)


def test_the_turbulence_by_speed_is_brightwinds():
    _, count, expected, found = long_term.turbulence_by_speed().T
    assert np.abs(found - expected)[count >= 100].max() < 0.001
