import re

from ruamel.yaml import YAML

from tests.support import ROOT


def test_every_rule_has_memory_and_time_on_slurm_that_grow_with_each_attempt():
    profile = YAML(typ="safe").load(ROOT / "profiles" / "slurm" / "profile.yaml")
    rules = {name for path in ROOT.glob("rules/*.smk") for name in re.findall(r"^rule (\w+):", path.read_text(), re.M)}
    assert profile["set-resources"].keys() == rules
    assert profile["retries"] >= 1
    for resources in profile["set-resources"].values():
        for name in ("mem_mb", "runtime"):
            first, second = (eval(resources[name], {"attempt": attempt}) for attempt in (1, 2))
            assert 0 < first < second
