"""Three areas as files, for tests of the command."""

FILES = {
    "areas.csv": "id,population,jobs\n01,200000,150000\n02,100000,20000\n03,50000,9000\n",
    "flows.csv": "origin,destination,count\n01,01,9\n01,02,1\n02,01,4\n02,02,6\n03,01,3\n03,03,7\n",
    "cases.csv": "id,date,cumulative\n"
    + "".join(f"0{k},2021-01-0{d},{40 * k * d}\n" for k in (1, 2, 3) for d in range(1, 6)),
    "scenario.toml": '[areas]\nfile = "areas.csv"\n[flows]\nfile = "flows.csv"\n',
}


def write_town(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder / "scenario.toml"
