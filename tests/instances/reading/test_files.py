import gzip
import tracemalloc

import pytest

from fractile.instances import InputError, load
from fractile.instances.base import limits
from tests.instances.archives import ARCHIVES, PATH, zipped
from tests.instances.samples import BANNER, edge_set, labelled

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("kind", ARCHIVES)
def test_archives_are_told_by_content_and_must_be_whole(read, kind):
    assert edge_set(read(ARCHIVES[kind], "download")) == labelled([(1, 2), (2, 3)])
    with pytest.raises(InputError, match="download: the archive is cut short"):
        read(ARCHIVES[kind][:-9], "download")


def test_an_archive_of_several_files_needs_a_choice(read):
    archive = zipped({"in/a.txt": PATH, "in/b.txt": b"1 2\n"})
    with pytest.raises(InputError, match=r"--member: 'in/a.txt' or 'in/b.txt'"):
        read(archive)
    assert read(archive, member="b.txt").size == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zipped({"[Content_Types].xml": b"<a/>"}), "no workbook"),
        (zipped({}), "holds no graph"),
        (bytes(range(256)), "binary file"),
        ("<html><title>404".encode("utf-16"), "web page"),
        (b"\xef\xbb\xbf \r\n", "empty"),
    ],
    ids=range(5),
)
def test_what_is_no_text_of_ours_is_named(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="folder"):
        load(tmp_path)


def test_western_code_pages_are_read_aloud(read):
    with pytest.warns(UserWarning, match="line 2: .*Windows-1252.*--encoding"):
        instance = read("item;mean;var\nCafé Größe;1;2\n".encode("cp1252"), k=1)
    assert list(instance.labels) == ["Café Größe"]


@pytest.mark.parametrize(
    ("label", "encoding"), [("Насос", "cp1251"), ("水泵", "gbk"), ("Łódź", "cp1250")]
)
def test_other_code_pages_are_not_guessed(read, label, encoding):
    data = f"item,mean,var\n{label},1,2\n".encode(encoding)
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        read(data, k=1)
    assert list(read(data, k=1, encoding=encoding).labels) == [label]


def test_the_code_page_of_a_comment_does_not_matter(read):
    assert read("% Эрдёш\n".encode("cp1251") + PATH).size == 3


def test_composed_and_decomposed_accents_are_one_label(read):
    assert list(read("caf\u00e9 a\ncafe\u0301 b\n").labels) == ["a", "b", "café"]


def test_the_limits_are_well_above_real_use():
    assert limits.MAX_NODES >= 5 * 10**6
    assert limits.MAX_EDGES >= 50 * 10**6


@pytest.fixture
def peak_bytes():
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.mtx", BANNER + "{0} {0} 1\n1 2\n"),
        ("a.mtx", BANNER + "2 2 {0}\n1 2\n"),
        ("a.txt", "% {0} {0} 1\n1 2\n"),
        ("a.edges", "% 1 {0} {0}\n1 2\n"),
        ("a.txt", "# Nodes: {0} Edges: 1\n1 2\n"),
        ("a.gr", "p ds {0} 1\n1 2\n"),
        ("a.graph", "{0} 1\n2\n1\n"),
        ("a.net", "*Vertices {0}\n*Edges\n1 2\n"),
        ("a.txt", "{0}\n0 1 1 1\n"),
    ],
)
def test_a_huge_declared_size_is_refused_before_memory_is_taken(read, peak_bytes, name, text):
    with pytest.raises(InputError, match=r"line \d: 1,000,000,000,000 .* above the limit"):
        read(text.format(10**12), name)
    assert peak_bytes() < 2**21


def test_a_sparse_id_costs_nothing(read, peak_bytes):
    assert list(read(f"1 {10**12}\n").labels) == ["1", "1000000000000"]
    assert peak_bytes() < 2**21


def test_an_archive_that_unpacks_without_end_is_refused_early(read, peak_bytes):
    ten_gigabytes = gzip.compress(gzip.compress(b"1 2\n" * 2**18) * 10_000, 1)
    tracemalloc.reset_peak()
    with pytest.raises(InputError, match="unpacks to more than"):
        read(ten_gigabytes)
    assert peak_bytes() < 2**27


def test_a_long_bomb_is_stopped_at_its_start(read):
    # Reading on to the damaged end would give another message.
    with pytest.raises(InputError, match="unpacks to more than"):
        read(gzip.compress(b"1 2\n" * 2**18) * 100 + b"damaged" * 10**5)


def test_archives_nested_without_end_are_refused(read):
    data = PATH
    for _ in range(20):
        data = gzip.compress(data)
    with pytest.raises(InputError, match="nested deeper"):
        read(data)
