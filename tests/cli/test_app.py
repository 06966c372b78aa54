from importlib import metadata

import talb


def test_the_version_is_the_installed_one(cli):
    outcome = cli("--version")
    assert talb.__version__ == metadata.version("talb")
    assert outcome.status == 0 and outcome.out.startswith(f"talb {talb.__version__} (python ")
