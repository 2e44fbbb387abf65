"""Plans, and the settings that calls share."""

import os

import pytest

import latrect


def test_a_plan_tells_the_memory_that_its_call_needs():
    for function, sides in [("table", [10**6]), ("kernels", [10**5]), ("grid", [2000, 900])]:
        refused = latrect.plan(function, *sides, memory="20M", threads=1)
        assert isinstance(refused.refusal, MemoryError)
        enough = {"memory": refused.memory_bytes, "threads": 1}
        assert latrect.plan(function, *sides, **enough).refusal is None
        getattr(latrect, function)(*sides, **enough)


def test_a_plan_writes_nothing():
    plan = latrect.plan("iter_table", 10**5, store="s", threads=3)
    assert plan.disk_bytes > 10**5
    assert (plan.threads, plan.refusal) == (3, None)
    assert latrect.plan("value", 10**6, checkpoint="c").seconds > 0
    assert os.listdir() == []


def test_a_plan_refuses_bad_arguments():
    with pytest.raises(ValueError, match="no plan of 'tabel'"):
        latrect.plan("tabel", 5)
    with pytest.raises(TypeError, match="as grid"):
        latrect.plan("grid", 5)
    with pytest.raises(ValueError, match="square grids only"):
        latrect.plan("value", 5, 4, store="s")


@pytest.mark.parametrize("call", [latrect.table, latrect.iter_table, latrect.value])
def test_an_empty_path_is_refused_and_leaves_nothing(call):
    with pytest.raises(ValueError, match="path of the store is empty"):
        call(5, store="")
    assert os.listdir() == []


def test_a_cluster_refuses_an_empty_path(client):
    import latrect.cluster

    with pytest.raises(ValueError, match="path of the store is empty"):
        latrect.cluster.table(client, 100, store="")
    with pytest.raises(ValueError, match="path of the checkpoint is empty"):
        latrect.cluster.value(client, 100, checkpoint="")
    assert os.listdir() == []


def test_a_message_names_a_setting_as_python_writes_it():
    with pytest.raises(ValueError, match=r'latrect\.table\(N, store="absent"\)'):
        latrect.value(5, store="absent")


def test_kernels_take_the_check():
    assert latrect.kernels(500, check=True).h.tolist() == latrect.kernels(500).h.tolist()
