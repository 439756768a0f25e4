"""`make reproduce` notices a difference, and says where it starts."""

import json
import runpy
from pathlib import Path

from click.testing import CliRunner

main = runpy.run_path(str(Path(__file__).parents[1] / "ci" / "reproduce.py"))["main"]


def test_a_mismatch_names_the_goal_and_the_first_stage(tmp_path):
    manifest = tmp_path / "manifest.json"

    def reproduce(*flags):
        return CliRunner().invoke(main, ["--manifest", str(manifest), "--only", "5", *flags])

    assert reproduce().exit_code == 1
    assert reproduce("--write").exit_code == reproduce().exit_code == 0
    hashes = json.loads(manifest.read_text())
    for stage in "certgen", "network", "search":
        hashes["5"][stage] = "0" * 64
        manifest.write_text(json.dumps(hashes))
        result = reproduce()
        assert result.exit_code == 1
        assert f"certify 5: MISMATCH, the {stage} stage is the first that differs" in result.output
