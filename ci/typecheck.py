"""Run mypy on the package as it is installed. mypy does not follow setuptools' mapping from folders to packages."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> int:
    settings, tree = ROOT / "pyproject.toml", ROOT / "build" / "typed"
    shutil.rmtree(tree, ignore_errors=True)
    for package, folder in tomllib.loads(settings.read_text())["tool"]["setuptools"]["package-dir"].items():
        shutil.copytree(ROOT / folder, tree.joinpath(*package.split(".")), dirs_exist_ok=True)
    scripts = [*ROOT.glob("ci/*.py"), *ROOT.glob("bench/*.py")]
    options = f"--config-file={settings}", f"--cache-dir={ROOT / '.mypy_cache'}"
    return subprocess.run([sys.executable, "-m", "mypy", *options, "sortcert", *scripts], cwd=tree).returncode


if __name__ == "__main__":
    sys.exit(main())
