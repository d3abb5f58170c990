"""What the releases promised. Each one's own output, in its folder, is never regenerated."""

import json
import subprocess
from pathlib import Path

import pytest

FIRST, SECOND = RELEASES = ("be98379", "eb71598")
PAPERS = ("browne", "coleman", "eschenfeldt", "pearce")
SAMPLES = {release: Path(__file__).with_name(release) for release in RELEASES}


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def git(*words):
    done = subprocess.run(["git", *words], cwd=Path(__file__).parents[2], capture_output=True)
    if done.returncode:
        pytest.skip(f"this copy lacks the history back to {FIRST}")  # .ci/run demands it
    return done.stdout


def released_files(release, folder):
    return git("ls-tree", "-r", "--name-only", release, folder).decode().split()
