import pytest

from tests.lsp.editor import Editor


@pytest.fixture(scope="session")
def running_editor():
    editor = Editor()
    yield editor
    assert editor.leave() == 0


@pytest.fixture
def editor(running_editor, tmp_path):
    """One server serves all tests, each with its own folder."""
    running_editor.folders(added=[tmp_path])
    yield running_editor
    for uri in list(running_editor.texts):
        running_editor.close(uri)
    running_editor.folders(removed=[tmp_path])


@pytest.fixture
def chain(write):
    """The path of a spec that is not on disk, beside its tables."""
    write(
        "plant,shop,km,toll\nleeds,york,40,1\nleeds,Süd 🚲,90,2\ndover,york,400,3\ndover,Süd 🚲,70,4\n",
        "lanes.csv",
    )
    write("plant,rate,Max Output\nleeds,3,70\ndover,4,80\n", "plants.csv")
    return write("", "empty.txt").with_name("chain.pdp")
