"""The traits that papers group instances by."""

import shutil
from dataclasses import replace

import pytest

from shopbench import bench
from shopbench.instances import from_arrays, generate, load, save
from shopbench.instances.catalogue import references
from shopbench.instances.catalogue.designs import traits_of
from shopbench.instances.model.traits import measured_traits


def test_traits_are_measured_as_papers_define_them():
    line = from_arrays([[2, 4], [6, 4]], due=[3, 9], changeovers=[[0, 1], [3, 0]])
    # The mean time is 4 and the mean changeover 2. Either machine then bounds the makespan by ...
    bound = max(8 + 2 * 2 + 4, 2 + 8 + 2 * 2)
    assert measured_traits(line) == (0.5, 1 - 6 / bound, 6 / bound)
    assert measured_traits(load("ta001")) == (0, None, None)


def test_a_drawn_instance_has_the_traits_that_it_was_drawn_with():
    line = generate("line", orders=200, changeover=49, tightness=0.25, due_range=0.6)
    assert traits_of(line) == (0.5, 0.25, 0.6)
    assert measured_traits(line) == pytest.approx(traits_of(line), abs=0.07)
    assert traits_of(replace(line, name="I_0,4_1_50_10_1"))[1:] == (0.4, 1)
    assert traits_of(replace(line, name="SDST125_ta001")).setup_ratio == 1.25


def test_a_record_of_ours_is_no_published_value():
    published, records = (
        {entry.instance: entry for entry in references.read_entries(references.FOLDER / name)}
        for name in ("published-ruiz.jsonl", "records-ruiz.jsonl")
    )
    name, record = next(iter(records.items()))
    instance = generate("line", orders=3)
    vars(instance)["fingerprint"] = record.fingerprint
    assert references.reference_of(instance).objective == record.objective
    assert references.published_reference(instance).objective == published[name].objective


def test_the_values_of_ruizs_largest_serve_as_a_list_beside_their_files(tmp_path):
    shutil.copy(references.FOLDER / "ruiz-500.csv", tmp_path / "references.csv")
    save(generate("line", orders=3, objective="makespan"), tmp_path / "SDST125_ta120.json")
    runs = bench.run(tmp_path, "spt", reference="published", progress=False)
    assert runs["reference"].item() == 52118
