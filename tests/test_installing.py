"""The script that installs the locked versions, with a real pip and a folder of made-up wheels for its index."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[1] / "ci" / "pip-install.sh"


def write_wheel(folder, version, platform):
    with zipfile.ZipFile(folder / f"sample-{version}-py3-none-{platform}.whl", "w") as wheel:
        info = f"sample-{version}.dist-info"
        wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: sample\nVersion: {version}\n")
        wheel.writestr(f"{info}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-{platform}\n")
        wheel.writestr(f"{info}/RECORD", "")


@pytest.mark.parametrize(("locked", "installed"), [(1, 1), (3, 2)])
def test_the_lock_gives_way_only_where_it_has_no_wheel(tmp_path, locked, installed):
    pytest.importorskip("pip")
    for version, platform in (1, "any"), (2, "any"), (3, "win32"):
        write_wheel(tmp_path, version, platform)
    (tmp_path / "requirements.lock").write_text(f"sample=={locked}\n")
    (tmp_path / "ci").mkdir()
    command = [shutil.copy(SCRIPT, tmp_path / "ci"), sys.executable, "--target", tmp_path / "site", "sample"]
    offline = os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
    result = subprocess.run(command, env=offline, capture_output=True, text=True, check=True)
    assert [path.name for path in (tmp_path / "site").iterdir()] == [f"sample-{installed}.dist-info"]
    assert ("Trying the ranges" in result.stderr) == (locked != installed)
