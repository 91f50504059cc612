import os

import pytest

from pixelbridge.shows.files.draft import NoRoom
from pixelbridge.shows.files.store import BadName, NoSuchShow, ShowInfo
from pixelbridge.shows.fseq.faults import BadShow
from tests.support.fseq import make_fseq

SHOW = make_fseq([b"abcd"] * 8, step_ms=50)
DAMAGED = SHOW[:-6] + b"oops" + SHOW[-2:]


def upload(store, name, data):
    with store.draft(name) as draft:
        for start in range(0, len(data), 1000):
            draft.write(data[start : start + 1000])
        draft.keep_if_sound()


@pytest.mark.parametrize("name", ["a", "Noël <b> & 'co' v1.2", "x" * 200])
def test_a_show_is_uploaded_listed_downloaded_and_deleted(store, name):
    assert store.listing() == [] and not store.folder.exists()
    upload(store, name, SHOW)
    assert store.listing() == [ShowInfo(name, "sequence", len(SHOW), 8, 50, 0.4, 4)]
    with store.download(name) as file, store.open(name) as show:
        store.delete(name)
        assert file.read() == SHOW and show.frame(7) == b"abcd"
    with pytest.raises(NoSuchShow):
        store.open(name)


@pytest.mark.parametrize(
    ("data", "fault"), [(SHOW[:-1], BadShow), (DAMAGED, BadShow), (bytes(190_000), NoRoom)], ids=["cut", "bad", "large"]
)
def test_a_refused_upload_leaves_the_older_show_and_nothing_else(store, small_card, data, fault):
    upload(store, "a", SHOW)
    with pytest.raises(fault):
        upload(store, "a", data)
    assert [path.read_bytes() for path in store.folder.iterdir()] == [SHOW]


def test_damaged_shows_are_listed_with_their_cause(store):
    store.folder.mkdir()
    (store.folder / "a.fseq").write_bytes(SHOW[:-1])
    (store.folder / "b.fseq").write_bytes(DAMAGED)
    cut, bad = store.listing()
    assert cut.kind == bad.kind == "damaged" and "cut short" in cut.problem and "frames 6 to 7" in bad.problem
    upload(store, "b", SHOW)
    assert store.info("b").problem is None


@pytest.mark.parametrize("name", ["", " ", "..", "../a", "/a", "a\\b", ".a", "a\0", "a\nb", "\udc80", "é" * 101])
def test_bad_names_are_refused(store, name):
    for call in (store.open, store.draft, store.delete, store.download, store.info):
        with pytest.raises(BadName):
            call(name)


def test_links_and_pipes_are_not_shows(store, tmp_path):
    store.folder.mkdir()
    (outside := tmp_path / "outside.fseq").write_bytes(SHOW)
    (store.folder / "link.fseq").symlink_to(outside)
    os.mkfifo(store.folder / "pipe.fseq")
    assert store.listing() == []
    for name in ("link", "pipe"):
        for call in (store.open, store.download, store.delete, store.info):
            with pytest.raises(NoSuchShow):
                call(name)
    upload(store, "link", make_fseq([b"new"]))
    assert outside.read_bytes() == SHOW and store.names() == ["link"]


def test_a_name_from_the_network_matches_only_a_stored_show(store):
    upload(store, "a", SHOW)
    heard = ["a.fseq", "a", "b.fseq", "../shows/a.fseq", ""]
    assert [store.match(name) for name in heard] == ["a", "a", None, None, None]


def test_leftovers_go_and_a_running_upload_stays(store):
    with store.draft("a") as running:
        (store.folder / ".pixelbridge-0123.part").write_bytes(b"cut")
        upload(store, "b", SHOW)
        running.write(SHOW)
        running.keep_if_sound()
    assert sorted(path.name for path in store.folder.iterdir()) == ["a.fseq", "b.fseq"]


def test_reading_writes_not_even_an_access_time(store):
    upload(store, "a", SHOW)
    paths = [store.folder, store.folder / "a.fseq"]
    for path in paths:
        os.utime(path, (1, 2))
    assert store.listing()[0].frames == 8
    assert [(path.stat().st_atime, path.stat().st_mtime) for path in paths] == [(1, 2)] * 2
