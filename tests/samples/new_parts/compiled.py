"""Runs in the same copy as the trial. It compiles the new wake, and prints the speeds along a row."""

import gc
import json
import sys
from concurrent.futures import ThreadPoolExecutor

from engine.wakes import registry


def speeds_ms(places):
    from engine.layout import Layout
    from engine.work import finish
    from tests import sites

    wedge, layout = registry.WAKE_MODELS["wedge"](depth=0.4), Layout(*zip(*places, strict=True), [0] * 4)
    with ThreadPoolExecutor(1) as executor:
        return finish(sites.farm(executor, wedge, [[270, 8, 1]]).evaluate(layout)).speed_ms.tolist()


gc.disable()
sys.path.append(sys.argv[1])  # for the tests' sites
# Most of the time would go to compiling the other models again, so only one stays beside the new one.
registry.WAKE_FORMS = tuple(form for form in registry.WAKE_FORMS if form.__name__ in ("Jensen", "Wedge"))
print(json.dumps(speeds_ms(json.loads(sys.argv[2]))))
