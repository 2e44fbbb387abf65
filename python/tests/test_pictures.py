import os
import subprocess
import sys
from pathlib import Path

import pytest

import latrect


@pytest.mark.parametrize(
    ("make", "command", "endings"),
    [
        (lambda: latrect.plot(1000), "plot 1000", ["svg", "PNG"]),
        (lambda: latrect.plot(10**5, spectrum=True, store="store"), "plot 1e5 --spectrum", ["svg"]),
        (
            lambda: latrect.plot(900, start=9, spectrum=True, lowest=10, highest=30, size=600),
            "plot 900 --from 9 --spectrum 10..30 --size 600",
            ["svg"],
        ),
        (lambda: latrect.draw(5), "draw 5", ["svg"]),
        (lambda: latrect.draw(4, 3, size=(500, 300)), "draw 4x3 --size 500x300", ["svg", "png"]),
    ],
)
def test_a_picture_shows_and_saves_what_the_command_writes(make, command, endings):
    picture = make()
    for ending in endings:
        subprocess.run(["latrect", *command.split(), "-o", f"theirs.{ending}"], check=True)
        picture.save(Path(f"ours.{ending}"))
        shown = picture._repr_svg_().encode() if ending == "svg" else picture._repr_png_()
        assert Path(f"ours.{ending}").read_bytes() == Path(f"theirs.{ending}").read_bytes() == shown
    assert len(repr(picture)) < 80


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: latrect.plot(1), "at least 2"),
        (lambda: latrect.plot(2**35 + 1), "at most"),
        (lambda: latrect.plot(100).save("law.jpg"), ".svg or .png"),
        (lambda: latrect.plot(100, highest=50), "needs spectrum"),
        (lambda: latrect.draw(-1), "negative"),
        (lambda: latrect.draw(31), "at most 30"),
        (lambda: latrect.draw(3, size=99), "100 to 16384"),
        (lambda: latrect.draw(3, size=(200, 200, 200)), "a pair"),
        (lambda: latrect.draw(3).save(""), "empty"),
    ],
)
def test_a_picture_that_cannot_be_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
    assert not any(Path().iterdir())


def test_a_notebook_gets_a_large_picture_as_svg_alone():
    picture = latrect.plot(10, size=9000)
    assert (picture.size, picture._repr_png_()) == ((9000, 6000), None)


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the size of files")
def test_a_failed_save_leaves_the_old_file():
    Path("a.svg").write_text("old")
    script = (
        "import latrect, resource; picture = latrect.draw(5);"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)); picture.save('a.svg')"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "OSError" in ran.stderr
    assert "a.svg" in ran.stderr.splitlines()[-1]
    assert [(file.name, file.read_text()) for file in Path().iterdir()] == [("a.svg", "old")]


@pytest.mark.skipif(sys.platform == "win32", reason="it makes a link and a pipe")
def test_a_save_follows_a_link_and_replaces_no_pipe():
    picture = latrect.draw(3)
    Path("link.svg").symlink_to("real.svg")
    picture.save("link.svg")
    assert Path("real.svg").read_text(encoding="utf-8") == picture.svg
    os.mkfifo("pipe.svg")
    with open(os.open("pipe.svg", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        picture.save("pipe.svg")
        assert pipe.read() == picture.svg.encode()
    with pytest.raises(FileNotFoundError):
        picture.save("no/a.svg")
