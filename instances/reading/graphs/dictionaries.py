"""The dictionaries of attributes that networkx writes after an edge. Nothing is evaluated."""

import re

DICTIONARY = re.compile(r"[ \t,;|](\{[ ]*(?:['\"0-9].*)?\})[ \t]*$")
_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|[^'"()\[\]{},:]+|.""")
_WRAPPED_NUMBER = re.compile(r"(?:np\.\w+|Decimal)\('?([^()']*)'?\)")


def attributes_in(line: str) -> dict[str, str]:
    """
    >>> attributes_in("a b {'mean': np.float64(1.5), 'via': {'mean': 'x, y'}}")
    {'mean': '1.5', 'via': "{'mean': 'x, y'}"}
    """
    if line.endswith("{}") or not (found := DICTIONARY.search(line)):
        return {}
    attributes, key, text, depth = {}, "", "", 0
    for token in _TOKEN.findall(found[1][1:-1] + ","):
        depth += (token in "([{") - (token in ")]}")
        if depth == 0 and token == ":":
            key, text = text, ""
        elif depth == 0 and token == ",":
            attributes[_bare(key)], text = _bare(text), ""
        else:
            text += token
    return attributes


def _bare(text: str) -> str:
    text = text.strip()
    if wrapped := _WRAPPED_NUMBER.fullmatch(text):
        return wrapped[1]
    return text[1:-1] if text[:1] in ("'", '"') else text
