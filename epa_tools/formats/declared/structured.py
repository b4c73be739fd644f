"""Graph formats whose syntax a library parses: graph6, sparse6, GML and GraphML."""

import re
from collections.abc import Hashable, Sequence
from xml.etree import ElementTree

import networkx as nx
from networkx.readwrite.graph6 import data_to_n

from epa_tools.formats.containers import choose
from epa_tools.formats.entries import Entries, assemble, labelled
from epa_tools.formats.source import UNREAD_WEIGHTS, Source

# A string, a comment, or a key together with an opening bracket or a value that is not finite.
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|\b([A-Za-z]\w*)(?:(\s*\[)|(\s+[+-]?(?:inf|infinity|nan)\b))?', re.IGNORECASE
)
_GML_BLOCKS = ("graph", "node", "edge")
_GML_KEYS = ("id", "label", "source", "target", "directed")
# Where weights may stand: in an edge, as a default for all edges, or as in the related GEXF.
_XML_WEIGHTS = (".//{*}edge/*", "{*}key[@for='edge']/{*}default", ".//{*}edge[@weight]")


def read_graph6(source: Source) -> Entries:
    """graph6 or sparse6, which hold one graph to a line."""
    lines = {str(k): line for k, line in enumerate(source.lines(), 1)}
    line, text = lines[choose(source, list(lines))]
    code = re.sub(r"^>>(graph|sparse)6<<", "", text.strip())
    kind = "sparse6" if code.startswith(":") else "graph6"
    if not re.fullmatch(r":?[?-~]+", code):
        raise source.error(f"not valid {kind}: a character lies outside ? to ~", line)
    source.check_entries(len(code), line)
    with source.parsing(kind):
        n, _ = data_to_n([ord(c) - ord("?") for c in code.lstrip(":")[:8]])
        source.check_shape(n, n, line)
        parse = nx.from_sparse6_bytes if kind == "sparse6" else nx.from_graph6_bytes
        edges = list(parse(code.encode()).edges())
    return assemble(n, edges, symmetry="symmetric")._replace(index_base=0, how=kind)


def read_gml(source: Source) -> Entries:
    """Vertices take their labels if all have distinct ones, and otherwise their ids."""
    source.check_entries(source.text.count("["))
    with source.parsing("GML"):
        graph = nx.parse_gml(_plain_gml(source.text), label=None)
    if any(attributes for *_, attributes in graph.edges(data=True)):
        source.lose(UNREAD_WEIGHTS)
    names = [label for _, label in graph.nodes(data="label")]
    usable = all(isinstance(name, str | int) for name in names) and len(set(names)) == len(names)
    entries = labelled(source, list(graph), graph.edges())
    return entries._replace(labels=tuple(names)) if usable else entries


def _plain_gml(text: str) -> str:
    """GML as NetworkX wants it: ASCII, its own keys in lower case, and repeated edges declared."""
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    spellings = {match[1] for match in _GML_TOKEN.finditer(text)}

    def respell(match: re.Match[str]) -> str:
        key, bracket, not_finite = match.groups("")
        lower = key.lower()
        if bracket and lower in _GML_BLOCKS:
            return lower + bracket + " multigraph 1 " * (lower == "graph")
        # Beside `label`, `Label` is an attribute of the user's.
        key = lower if lower in _GML_KEYS and lower not in spellings else key
        return key + bracket + " NAN" * bool(not_finite) if key else match[0]

    return _GML_TOKEN.sub(respell, text)


def read_graphml(source: Source) -> Entries:
    """NetworkX's reader skips nested graphs, and fails on attributes that do not matter here."""
    if "<!ENTITY" in source.text:
        raise source.error("XML entity declarations are not accepted")
    source.check_entries(source.text.count("<"))
    try:
        root = ElementTree.fromstring(source.text.strip())
    except ElementTree.ParseError as error:
        ended = "no element found" in str(error) or "unclosed token" in str(error)
        cause = (
            "the XML ends before its elements are closed" if ended else f"not valid XML: {error}"
        )
        raise source.error(cause, error.position[0]) from None
    if len(graphs := root.findall("{*}graph")) != 1:
        raise source.error(f"expected one GraphML graph, found {len(graphs)}")
    if root.find(".//{*}hyperedge") is not None:
        raise source.error("hyperedges are not supported")
    nodes: Sequence[Hashable] = [node.get("id") for node in root.iterfind(".//{*}node")]
    edges = [(edge.get("source"), edge.get("target")) for edge in root.iterfind(".//{*}edge")]
    names = list(dict.fromkeys([*nodes, *(end for edge in edges for end in edge)]))
    if None in names:
        raise source.error("a node lacks its id, or an edge its source or target")
    if any(root.find(place) is not None for place in _XML_WEIGHTS):
        source.lose(UNREAD_WEIGHTS)
    return labelled(source, names, edges)
