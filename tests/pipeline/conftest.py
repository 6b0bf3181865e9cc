import shutil

import pytest

from tests.pipeline.runner import call, small_workspace


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    folder = small_workspace(tmp_path_factory.mktemp("first") / "작업 폴더; a'b")
    return folder, call(folder, "infraplan", "run")


@pytest.fixture
def workspace(first_run, tmp_path):
    """A workspace whose results are all current."""
    return shutil.copytree(first_run[0], tmp_path / "내 계획 (2)", symlinks=True)
