"""Public files against readers of a few lines each."""

import csv
from collections import defaultdict

import pytest

import uniqcover as uc
from uniqcover.io.tables.loading import read_table


def grouped(pairs):
    sets = defaultdict(set)
    for name, element in pairs:
        sets[name].add(element)
    return sets


def lines(rows):
    return {number: set(row.split()) for number, row in enumerate(rows, 1)}


def baskets(rows):
    return {number: {item.strip() for item in row.split(",")} for number, row in enumerate(rows, 1)}


def gmt(rows):
    return {
        cells[0].strip(): {cell.strip() for cell in cells[2:]} - {""} for cells in (row.split("\t") for row in rows)
    }


def edges(rows):
    return grouped((a, b) for row in rows if row[0] != "#" for a in row.split() for b in row.split())


def ratings(rows):
    return grouped((row["movieId"], row["userId"]) for row in csv.DictReader(rows))


def matrix(rows):
    return {row.pop("Identifier"): {gene for gene in row if row[gene] == "1"} for row in csv.DictReader(rows)}


def mtx(rows):
    entries = [tuple(map(int, row.split())) for row in rows if row[0] != "%"][1:]
    return grouped(entries + [entry[::-1] for entry in entries])


def scp(rows):
    numbers = map(int, " ".join(rows).split())
    n_elements, n_sets = next(numbers), next(numbers)
    empty = {name: set() for name, _cost in zip(range(1, n_sets + 1), numbers, strict=False)}
    return empty | grouped((next(numbers), e + 1) for e in range(n_elements) for _ in range(next(numbers)))


def rail(rows):
    return {number: set(map(int, row.split()[2:])) for number, row in enumerate(rows[1:], 1)}


def gset(rows):
    return grouped((int(node), edge) for edge, row in enumerate(rows[1:], 1) for node in row.split()[:2])


@pytest.mark.parametrize(
    ("name", "reference", "options"),
    [
        ("retail.dat", lines, {}),
        ("mushroom.dat", lines, {}),
        ("groceries.csv", baskets, {}),
        ("ReactomePathways.gmt", gmt, {}),
        ("enrichr.GO_Biological_Process_2021.gmt", gmt, {}),
        ("Email-Enron.txt", edges, {}),
        ("CA-GrQc.txt", edges, {}),
        ("facebook_combined.txt", edges, {"format": "edges"}),
        ("movielens-ratings.csv", ratings, {"set_column": "movieId", "element_column": "userId"}),
        ("mutations.csv", matrix, {"set_column": "Identifier"}),
        ("chesapeake.mtx", mtx, {}),
        ("scp41.txt", scp, {"format": "scp"}),
        ("scpnrg1.txt", scp, {"format": "scp"}),
        ("rail507.txt", rail, {"format": "rail"}),
        ("G14.txt", gset, {"format": "gset"}),
        ("G43.txt", gset, {"format": "gset"}),
    ],
)
def test_set_systems(name, reference, options, shared_data):
    expected = reference((shared_data / name).read_text(encoding="utf-8").splitlines())
    instance = uc.read(shared_data / name, **options)
    matrix = instance.to_sparse()
    elements, offsets = instance.element_ids.take(matrix.indices), matrix.indptr.tolist()
    assert {s: set(elements[offsets[i] : offsets[i + 1]]) for i, s in enumerate(instance.set_ids)} == expected
    assert instance.n_elements == len(set().union(*expected.values()))
    if "format" in options:
        with pytest.raises(uc.InputError, match=f'format="{options["format"]}" '):
            uc.read(shared_data / name)


@pytest.mark.parametrize("name", ["ReactomePathways.gmt", "enrichr.GO_Biological_Process_2021.gmt", "groceries.csv"])
def test_content_is_enough_without_the_name(name, shared_data, read):
    assert read((shared_data / name).read_bytes()).description == uc.read(shared_data / name).description


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("CenPop2020_tracts_NY_TR36.txt", "LONGITUDE"),
        ("NYC_Wi-Fi_Hotspot_Locations.csv", "Latitude"),
        ("SF_demand_205_centroid_uniform_weight.csv", "long"),
        ("SF_network_distance_candidateStore_16_censusTract_205_new.csv", "distance"),
        ("opencellid_munich_final_dataset.csv", "range"),
    ],
)
def test_tables(name, column, shared_data):
    with open(shared_data / name, encoding="utf-8-sig", newline="") as file:
        expected = [float(row[column]) for row in csv.DictReader(file)]
    table = read_table(shared_data / name)
    assert table.numbers(table.column(column.swapcase(), "set_column")).tolist() == expected
