"""Each layout of a contact file, and the five verbs."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from epiplan.errors import InputError
from epiplan.inputs.demo.network import write_demo
from epiplan.inputs.document import Document, to_toml
from epiplan.inputs.network.load import load_network

CHAIN = np.array([[0, 1, 0, 0], [1, 0, 0.5, 0], [0, 0.5, 0, 0.25], [0, 0, 0.25, 0]])
TIMED = [(1, 2), (2, 1), (1, 2), (1, 2), (2, 3), (3, 2), (3, 4)]
LAYOUTS = {
    "links": "source,target,weight\n1,2,1\n2,3,0.5\n3,4,0.25\n",
    "both ways": "from;to;minutes\n1;2;8\n2;1;8\n2;3;4\n3;4;1\n4;3;3\n",
    "with a total": "source,target,weight\n1,2,1\n2,3,0.5\n3,4,0.25\nSumme,,1.75\n",
    "bare": "1 2 1\n2 3 0.5\n3 4 0.25\n",
    "own names": "carer,resident,visits\n1,2,4\n2,3,2\n3,4,1\n",
    "another weight": "source,target,closeness\n1,2,4\n2,3,2\n3,4,1\n",
    "matrix": ",1,2,3,4\n1,0,1,0,0\n2,1,0,0.5,0\n3,0,0.5,0,0.25\n4,0,0,0.25,0\n",
    "shuffled matrix": "id,4,3,2,1\n1,0,0,1,0\n2,0,0.5,0,1\n3,0.25,0,0.5,0\n4,0,0.25,0,0\n",
    "half a bare matrix": "0,1,0,0\n0,0,0.5,0\n0,0,0,0.25\n0,0,0,0\n",
    "timed": "t,i,j\n" + "".join(f"{20 * t},{i},{j}\n" for t, (i, j) in enumerate(TIMED)),
    "bare timed": "".join(f"{100 + 20 * t} {i} {j}\n" for t, (i, j) in enumerate(TIMED)),
    "numbered matrix": "1,2,3,4\n0,1,0,0\n1,0,0.5,0\n0,0.5,0,0.25\n0,0,0.25,0\n",
    "matrix with a diagonal": "1,1,0,0\n1,1,0.5,0\n0,0.5,1,0.25\n0,0,0.25,1\n",
    "start and end": "source,target,start,end\n1,2,0,30\n2,3,0,20\n2,1,50,60\n3,4,5,15\n",
    "times of day": "i,j,start_time,end_time\n1,2,9:00,11:00\n2,3,9:30,10:30\n3,4,13:00,13:30\n",
    "over midnight": "i,j,begin,stop\n1,2,2020-03-01 23:00,2020-03-02 03:00\n"
    "2,3,2020-03-02T01:00,2020-03-02T03:00\n3,4,2020-03-02 01:00,2020-03-02 02:00\n",
    "timed with groups": "".join(
        f"{20 * t}\t{i}\t{j}\tG{i % 2}\tG{j % 2}\n" for t, (i, j) in enumerate(TIMED)
    ),
}
MEASURED = {
    "Workplace.csv": (92, 755, 19.889, 5),
    "Contacts_Hospital.csv": (75, 1139, 37.045, 4),
    "Primary_School.csv.gz": (242, 8317, 80.248, 11),
    "thiers_2012.csv": (180, 2220, 30.138, 5),
}


def load(folder, text, people=None, **keys):
    (folder / "edges.csv").write_text(text)
    if people:
        (folder / "people.csv").write_text(people)
        keys["people"] = {"file": "people.csv"}
    return load_network(Document({"network": {"file": "edges.csv"}, **keys}, folder))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_network_and_reloads(tmp_path, layout):
    loaded = load(tmp_path, LAYOUTS[layout])
    (tmp_path / "filled.toml").write_text(to_toml(loaded.settings, tmp_path))
    for one in (loaded, load_network(Document.read(tmp_path / "filled.toml"))):
        assert one.scenario.network.ids == ("1", "2", "3", "4")
        assert one.scenario.network.links.toarray() == pytest.approx(CHAIN)


def test_a_list_of_names_without_a_header_keeps_its_first_link(tmp_path):
    network = load(tmp_path, "Ann,Bo\nBo,Cy\nCy,Di\nBo,Cy\n").scenario.network
    assert network.ids == ("Ann", "Bo", "Cy", "Di")
    assert (network.links.toarray() == (CHAIN > 0)).all()


@pytest.mark.parametrize("header", ["a,b,c", "0,1,2", "Ann,Bo,Cy"])
def test_a_matrix_of_three_under_a_header_is_no_list(tmp_path, header):
    network = load(tmp_path, f"{header}\n0,1,0\n1,0,1\n0,1,0\n").scenario.network
    assert network.ids == tuple(header.split(","))
    assert network.links.toarray().tolist() == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


def test_header_false_keeps_a_first_link_that_looks_like_a_header(tmp_path):
    assert "set header = false" in load(tmp_path, "Ann,Bo\nCy,Di\n").readings[0].notes[-1]
    loaded = load(tmp_path, "Ann,Bo\nCy,Di\n", network={"file": "edges.csv", "header": False})
    assert loaded.scenario.network.ids == ("Ann", "Bo", "Cy", "Di")


def test_one_name_in_two_spellings_draws_a_warning_and_a_total_is_nobody(tmp_path):
    loaded = load(tmp_path, "source,target\nAnn,Bo\nANN,Cy\n")
    assert "'Ann' and 'ANN' count as different people" in loaded.readings[0].notes[-1]
    people = "id,wage\n1,1\n2,1\n3,1\n4,1\nTotal,4\n"
    assert len(load(tmp_path, LAYOUTS["links"], people).scenario.network) == 4


def test_an_accent_stored_apart_is_the_same_person(tmp_path):
    network = load(tmp_path, "source,target\nZo\u00e9,Bo\nCy,Zoe\u0301\n").scenario.network
    assert network.ids == ("Zoé", "Bo", "Cy")


def test_a_last_row_that_is_no_sum_is_refused(tmp_path):
    with pytest.raises(InputError, match="row 5, column 'target' is empty"):
        load(tmp_path, LAYOUTS["links"] + "Total,,1\n")


def test_graphml_brings_its_attributes(tmp_path):
    graph = nx.from_numpy_array(CHAIN)
    nx.set_node_attributes(graph, dict(enumerate("aabb")), "department")
    nx.set_node_attributes(graph, dict(enumerate([1.0, 2.0, 3.0, 4.0])), "wage")
    nx.write_graphml(graph, tmp_path / "office.graphml")
    keys = {"network": {"file": "office.graphml"}, "limits": {"groups": "department"}}
    scenario = load_network(Document(keys, tmp_path)).scenario
    assert scenario.network.links.toarray() == pytest.approx(CHAIN)
    assert scenario.ids == ("a", "b")
    assert scenario.network.productivity == pytest.approx([3, 6, 9, 12])


def test_people_are_joined_by_id_and_may_lack_contacts(tmp_path):
    people = "name,id,class,wage\nE,5,b,5\nD,04,b,4\nC,3,a,3\nB,2,a,2\nA,1,a,1\n"
    scenario = load(
        tmp_path, LAYOUTS["links"], people, limits={"min_activity": {"b": 0.5}}
    ).scenario
    assert scenario.network.ids == ("1", "2", "3", "4", "5")
    assert scenario.network.wage.tolist() == [1, 2, 3, 4, 5]
    assert scenario.floors(scenario.lever_of).tolist() == [0, 0, 0, 0.5, 0.5]


@pytest.mark.parametrize(
    ("text", "people", "message"),
    [
        ("source,target,weight\n1,2,-1\n", None, "edges.csv, row 2, column 'weight'"),
        ("source,target,weight\n1,2,1\n2,,1\n", None, "edges.csv, row 3, column 'target' is empty"),
        ("i,j,start,end\n1,2,0,5\n2,3,9,4\n", None, "row 3 ends before it starts"),
        ("i,j,start,end\n1,2,9:00,noon\n", None, "row 2, column 'end': 'noon' is not a time"),
        ("source,weight\n1,1\n2,1\n4,1\n", None, "recognised as the target"),
        ("target,weight\na,1\nb,1\nc,1\n", None, "recognised as the source"),
        ("0\t1\t2\ta\tb\n20\t1\t2\tc\tb\n", None, "row 2 puts 1 in 'c'"),
        (LAYOUTS["links"], "id,group\n1,a\n2,a\n", "people.csv has no row for 3, 4"),
        (LAYOUTS["links"], "id,wage\n1,1\n2,1\n3,1\n4,1\n2,1\n", "row 6 repeats"),
    ],
)
def test_a_bad_file_is_refused_at_its_place(tmp_path, text, people, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text, people)


@pytest.mark.parametrize("name", MEASURED)
def test_each_measured_network_has_its_published_size_and_gets_a_plan(data, name):
    from epiplan.planning.network.planner import plan_network

    keys = {"network": {"file": name}}
    if name == "Workplace.csv":
        keys["people"] = {"file": "Workplace_nodes.csv"}
    network = load_network(Document(keys, data / "contact-networks")).scenario.network
    top = np.linalg.eigvalsh(network.links.toarray() > 0)[-1]
    found = (len(network), network.links.nnz // 2, top, len(set(network.groups)))
    assert found == pytest.approx(MEASURED[name], abs=1e-3)
    plan = plan_network(network, weeks=2)
    assert plan.max_incidence <= 0.01 < plan.baselines["none"].max_incidence
    assert plan.surplus_lost < plan.baselines["uniform"].surplus_lost


def test_the_shortest_scenario_is_planned_verified_and_simulated(tmp_path, epiplan):
    (tmp_path / "edges.csv").write_text("source,target,weight\n=a,b,1\nb,c,0.5\nb,d,1\n")
    scenario, out = tmp_path / "scenario.toml", tmp_path / "out"
    scenario.write_text('format = 1\n[network]\nfile = "edges.csv"\n[goal]\nmax_incidence = 0.01\n')
    summary = epiplan("plan", scenario, "--out", out).summary
    table = pd.read_csv(out / "schedule.csv")
    assert list(table) == ["day", "id", "activity"]
    assert list(table["id"][:4]) == ["'=a", "b", "c", "d"]
    assert 0 < summary["surplus_lost"] < summary["baselines"]["uniform"]["surplus_lost"] < 1
    assert pd.read_csv(out / "trade_off.csv")["surplus_lost"].is_monotonic_decreasing
    assert "4 people, 3 links" in epiplan("check", scenario).out
    assert epiplan("verify", out).status == 0

    replay = ("--plan", out / "schedule.csv", "--set", "simulation.days=168")
    again = epiplan("simulate", scenario, *replay, "--out", tmp_path / "again").summary
    assert again["infections"] == pytest.approx(summary["infections"])

    table.assign(activity=np.minimum(table["activity"] + 0.02, 1)).to_csv(
        out / "schedule.csv", index=False
    )
    refused = epiplan("verify", out)
    assert refused.status == 1
    assert "above the cap" in refused.err


def test_a_generated_network_reopens_group_by_group(tmp_path, epiplan):
    (scenario := tmp_path / "scenario.toml").write_text(
        'format = 1\n[network]\ngenerate = { kind = "segregated", people = 12 }\n'
        "[limits]\ngroups = true\n[schedule]\nreopening = true\nweeks = 4\n"
        "[goal]\nother_caps = []\n"
    )
    run = epiplan("plan", scenario, "--out", tmp_path / "out")
    assert any("generated" in note for note in run.summary["notes"])
    assert set(pd.read_csv(run.folder / "release.csv")["id"]) == {"minority", "majority"}
    assert pd.read_csv(run.folder / "groups.csv")["people"].tolist() == [4, 8]
    assert epiplan("verify", run.folder).status == 0


def test_the_care_home_has_a_plausible_disease(tmp_path):
    write_demo(tmp_path)
    scenario = load_network(Document.read(tmp_path / "scenario.toml")).scenario
    radius = np.linalg.eigvalsh(scenario.network.links.toarray())[-1]
    assert scenario.disease.beta * scenario.disease.days * radius == pytest.approx(2.4, abs=0.05)
