"""A function's jobs run again when anything that it is made of has changed, and only then."""

import json
import os
import subprocess
import sys

from support import write

from lammps_ext import Batch, crystals, pair

HELPERS = "EPS = {0}\ndef coefficient():\n    return {0}\n"
PROGRAM = """
import dataclasses, functools, json, types
import numpy as np
import helpers
from helpers import coefficient
from lammps_ext import crystals, pair
from lammps_ext.batch.fingerprint import function_digest

class Constants:
    eps = {0}

@dataclasses.dataclass
class Model:
    eps: int
    def job(self, sim): return self.eps
    def __call__(self, sim): return self.job(sim)

@functools.cache
def cached(): return {0}

def imports(sim):
    import helpers
    return helpers.EPS

space, steps, names = types.SimpleNamespace(eps={0}), range({0}), {{"a", "b", "{0}"}}
space.itself = space
style, atoms = pair.LjCut({{(1, 1): ({0}, 1)}}, 2.5), crystals.fcc({0}).build(1)
rng, objects = np.random.default_rng({0}), np.array([None, "{0}"], object)
WORK = dict(
    imported=lambda sim: coefficient(), module=lambda sim: helpers.EPS, inside=imports, cached=lambda sim: cached(),
    constant=lambda sim: Constants.eps, method=Model({0}).job, call=Model({0}), partial=functools.partial(print, {0}),
    space=lambda sim: space, steps=lambda sim: steps, names=lambda sim: names, style=lambda sim: style,
    atoms=lambda sim: atoms, rng=lambda sim: rng, objects=lambda sim: objects,
    untouched=lambda sim: np.ones(crystals.fcc(1)),
)
print(json.dumps({{name: function_digest(work) for name, work in WORK.items()}}))
"""


def digests(value, seed):
    write("helpers.py", HELPERS.format(value))
    command = [sys.executable, "-B", write("program.py", PROGRAM.format(value))]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}))


def test_every_change_shows_and_nothing_else():
    first, again, changed = digests(1, "1"), digests(1, "2"), digests(2, "1")
    assert first == again
    assert [name for name in first if first[name] == changed[name]] == ["untouched"]


def test_the_packages_own_files_are_no_inputs():
    def work(sim, a):
        sim.load(crystals.fcc(a).build(2, masses=[1.0]))
        sim.add(pair.Nb3bHarmonic.build(["A"], {("A", "A", "A"): (0.1, 100.0)}, {("A", "A"): 1.4}))
        return sim.run(0)["PotEng"][0]

    results = [Batch(work, {"a": [1.6]}).run("out") for _ in range(2)]
    assert [(result.ok, result.ran) for result in results] == [(True, 1), (True, 0)]
