import pytest


@pytest.fixture
def small_site(tmp_path):
    from solver import compile_kernels
    from tests.daemon.sites import SmallSite

    compile_kernels()
    return SmallSite(tmp_path)
