import pytest

FILES = {
    "areas.csv": "id,name,population,jobs\n001,Harbour,9000,20000\n002,=Hill,30000,4000\n"
    '003,"Vale, Upper",21000,3000\n',
    "flows.csv": "origin,destination,count\n001,001,70\n001,002,10\n002,002,60\n002,001,40\n"
    "003,003,50\n003,001,25\n003,002,5\n",
    "scenario.toml": 'format = 1\n[areas]\nfile = "areas.csv"\n[flows]\nfile = "flows.csv"\n'
    "[disease]\nr0 = 2.38\n[goal]\nr = 0.9\n[report]\npage = false\n",
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    """The current folder, with three areas, their flows and a scenario."""
    folder = tmp_path / "project"
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(folder)
    return folder
