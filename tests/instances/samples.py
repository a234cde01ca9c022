"""Graphs for Hypothesis, a plain writer for each format, and instances as plain values."""

import networkx
from hypothesis import strategies as st


@st.composite
def graphs(draw):
    """A number of nodes, and distinct edges between nodes numbered from 1."""
    nodes = draw(st.integers(2, 12))
    pairs = [(u, v) for u in range(1, nodes + 1) for v in range(u + 1, nodes + 1)]
    return nodes, draw(st.lists(st.sampled_from(pairs), unique=True, min_size=1, max_size=20))


def rows(edges, row="{} {}\n"):
    return "".join(row.format(*edge) for edge in edges)


def as_networkx(nodes, edges):
    graph = networkx.empty_graph(range(1, nodes + 1))
    graph.add_edges_from(edges)
    return graph


def metis(nodes, edges, code="", node="", neighbour="{}"):
    graph = as_networkx(nodes, edges)
    lines = [node + " ".join(map(neighbour.format, graph[u])) + "\n" for u in graph]
    return f"% comment\n{nodes} {len(edges)} {code}\n" + "".join(lines)


BANNER = "%%MatrixMarket matrix coordinate pattern symmetric\n"
WRITERS = {
    "plain.mtx": lambda n, e: f"{BANNER}{n} {n} {len(e)}\n{rows(e)}",
    "one-percent.mtx": lambda n, e: f"{BANNER[1:]}% {n} {n} {len(e)}\n{rows(e)}",
    "no-banner.mtx": lambda n, e: f"% {n} {n} {len(e)}\n{rows(e)}",
    "values.mtx": lambda n, e: f"{BANNER}% {n} {n} {len(e)}\n" + rows(e, "{} {} 7\n"),
    "konect.edges": lambda n, e: f"% sym unweighted\n% {len(e)} {n} {n}\n{rows(e)}",
    "snap.txt": lambda n, e: (
        f"# Nodes: {n} Edges: {2 * len(e)}\n" + rows(e, "{0}\t{1}\n{1}\t{0}\n")
    ),
    "dimacs.clq": lambda n, e: f"c hello\np edge {n} {len(e)}\nn 1 5\n" + rows(e, "e {} {}\n"),
    "both-ways.col": lambda n, e: f"p col {n} {len(e)}\n" + rows(e, "e {0} {1}\ne {1} {0}\n"),
    "pace.gr": lambda n, e: f"p ds {n} {len(e)}\nc between\n{rows(e)}",
    "metis.graph": metis,
    "weighted.graph": lambda n, e: metis(n, e, "011 2", "4 5 ", "{} 9"),
    "pajek.net": lambda n, e: f"*Vertices {n}\n*Arcs\n{rows(e[:1])}*Edges\n{rows(e[1:])}",
    "networkx.gml": lambda n, e: "\n".join(networkx.generate_gml(as_networkx(n, e))),
    "networkx.graphml": lambda n, e: "\n".join(networkx.generate_graphml(as_networkx(n, e))),
}


def edge_set(instance):
    return {frozenset(instance.labels[end] for end in edge) for edge in instance.edges.tolist()}


def labelled(edges):
    return {frozenset(map(str, edge)) for edge in edges}


def costs(instance):
    """Each element's label, mean and variance."""
    labels = instance.labels_of(range(instance.size))
    return list(zip(labels, instance.means.tolist(), instance.variances.tolist(), strict=True))
