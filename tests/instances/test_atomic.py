import pytest

from maxrwa.instances import InputError
from maxrwa.instances.formats.text.atomic import replacing, write_atomically
from support import needs_posix


def test_a_failed_write_leaves_the_old_file_alone(folder):
    write_atomically("kept", "old")
    with pytest.raises(InputError, match="disk full"), replacing("kept") as scratch:
        scratch.write_text("half")
        raise OSError(28, "disk full")
    assert [(file.name, file.read_text()) for file in folder.iterdir()] == [("kept", "old")]


@needs_posix
def test_writes_through_a_link_and_keeps_the_mode(folder):
    (folder / "real").touch(mode=0o600)
    (folder / "link").symlink_to("real")
    write_atomically("link", "new")
    assert (folder / "real").read_text() == "new"
    assert (folder / "real").stat().st_mode & 0o777 == 0o600
