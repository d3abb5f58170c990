import pytest


@pytest.fixture(autouse=True)
def in_a_folder_with_an_accent(tmp_path, monkeypatch):
    (folder := tmp_path / "my café").mkdir()
    monkeypatch.chdir(folder)
