"""How the command line of ``python -m latrect.cluster`` is read."""

import pytest

from latrect import _native


def parsed(line):
    return _native.parse_cluster_command(["latrect.cluster", *line.split()])


@pytest.mark.parametrize(
    "line",
    [
        "value 5 2^4 --workers 2 --memory 1M --sequence oblique --check --quiet",
        "value --workers=2 --memory 1M --sequence=A113751 --check -q -- 5 16",
    ],
)
def test_flags_may_be_joined_to_their_values(line):
    request = parsed(line)
    assert (request.ns, request.workers, request.memory) == ([5, 16], 2, 2**20)
    assert (request.sequence, request.check, request.quiet) == ("oblique", True, True)
    assert (request.scheduler, request.checkpoint, request.table) == (None, None, None)


def test_a_table_is_printed_by_the_command_with_the_same_flags(tmp_path):
    line = "table --store=-1 4..5 --format csv --mod 7 -qob.txt --scheduler A --memory 1"
    request = parsed(line)
    last, store, printing = request.table
    assert (last, store, request.scheduler, request.memory) == (5, "-1", "A", 1)
    assert _native.main(printing) == 0
    assert (tmp_path / "b.txt").read_text().splitlines()[1:] == [f"4,{44 % 7}", f"5,{130 % 7}"]
    assert (tmp_path / "-1").is_dir()


@pytest.mark.parametrize(
    "line",
    [
        "",
        "value",
        "value 3x4",
        "value -1",
        "value 5 --work 1",
        "value 5 --workers 1 --workers 2",
        "value 5 --threads 1",
        "value 5 --workers 1025",
        "value 5 --workers 1 --scheduler A",
        "value 5 --sequence triangle",
        "value 5 6 --checkpoint f",
        "table 5 --st s",
        "table 5 --store s -o b289832.txt",
        "table 5 --store s -o t.parquet",
        "table 5 --store s --check",
        "table 5 --store s --mod 1",
        "table 5 --store s --sequence triangle",
    ],
)
def test_a_mistake_exits_2(line, capfd):
    with pytest.raises(SystemExit) as ended:
        parsed(line)
    out, err = capfd.readouterr()
    assert (ended.value.code, out, bool(err)) == (2, "", True)


@pytest.mark.parametrize(
    ("line", "text"),
    [("--help", "130"), ("-h", "Examples"), ("value -h", "second"), ("table --help", "jsonl")],
)
def test_the_help_exits_0(line, text, capfd):
    with pytest.raises(SystemExit) as ended:
        parsed(line)
    assert ended.value.code == 0
    assert text in capfd.readouterr().out
