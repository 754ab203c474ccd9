from pathlib import Path

import pytest

from tests.public_surface import surface

RELEASES = sorted((Path(__file__).parents[1] / "samples" / "public_surface").glob("*.txt"))
#: The default wake was wrong on land. The right one has another sum; other models keep theirs.
CORRECTED = {'project key: wake.superposition = "squared"': 'project key: wake.superposition = "local"'}


@pytest.mark.usefixtures("plain_example", "blank_pictures")
def test_every_name_command_flag_and_key_of_each_release_still_works(tmp_path):
    today = set(surface(tmp_path))
    today |= {line.removesuffix(" number") for line in today}  # a key that was null may have a figure now
    assert RELEASES
    for release in RELEASES:
        assert [
            line for line in release.read_text().splitlines() if CORRECTED.get(line, line) not in today
        ] == [], release.name
