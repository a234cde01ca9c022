import pytest
from hypothesis import given, settings, strategies as st

from fractile.instances import InputError
from fractile.instances.model.load_options import FORMATS
from tests.instances.archives import ARCHIVES
from tests.instances.samples import WRITERS

pytestmark = pytest.mark.slow
TEXTS = {
    **{name: writer(5, [(1, 2), (2, 3), (1, 4)]) for name, writer in WRITERS.items()},
    "tree.txt": "3\n0 1 5 6\n1 2 7 8\n",
    "list.txt": "# edges\n1 2 0.5\n2 30 0.5\n",
    "names.csv": 'source,target\nann,"bob b"\nann,cy\n',
    "sides.txt": "% bip\n% 2 2 2\n1 1\n2 1\n",
    "items.csv": "Parts\nitem;mean;std\na;1,5;2\nb;1.200,5;3\nc;4;4\nTotal;1206;9\n",
    "edges.csv": "u,v,mean,variance\na,b,1,2\nb,c,3.5,4e2\n",
}
SAMPLES = {**{name: text.encode() for name, text in TEXTS.items()}, **ARCHIVES}
PIECES = [
    *(bytes([byte]) for byte in b"\n\r\t\x0b\x0c\x1c\0\xff ,;|\"'#%*[]{}<>.-+e019"),
    *(text.encode() for text in ("²", "٣", "\xa0", "\u2028", "\ufeff", "1e999", "nan", "9" * 25)),
    b"7" * 5000,
]
edits = st.tuples(
    st.floats(0, 1), st.sampled_from([0, 0, 1, 1, 3, 20, 9999]), st.sampled_from([b"", *PIECES])
)
options = st.one_of(
    st.just({}),
    st.fixed_dictionaries({"format": st.sampled_from(FORMATS)}),
    st.sampled_from([{"header": True}, {"header": False}, {"columns": "u=1,v=2,mean=3,std=4"}]),
)


@pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=40)
@given(edits=st.lists(edits, min_size=1, max_size=3), options=options, named=st.booleans())
def test_a_mangled_file_loads_or_raises_our_error(read, name, edits, options, named):
    data = SAMPLES[name]
    for where, removed, inserted in edits:
        at = int(where * len(data))
        data = data[:at] + inserted + data[at + removed :]
    file = name if named else "download"
    try:
        instance = read(data, file, k=1 if name == "items.csv" else None, **options)
    except InputError as error:
        assert type(error) is InputError
    else:
        assert len(set(instance.labels)) == len(instance.labels)
        assert (instance.edges[:, 0] != instance.edges[:, 1]).all()
