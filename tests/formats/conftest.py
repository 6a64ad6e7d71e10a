import pytest

import gillespie_net as gn


@pytest.fixture
def write(tmp_path):
    """Saves text or bytes, and gives the path."""

    def write(content, name="network"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    """Reads text or bytes from a file whose name says nothing."""
    return lambda content, name="network", **options: gn.read_network(
        write(content, name), **options
    )


@pytest.fixture(scope="session")
def ties():
    """The edges of a network as {"a-b": weight}, with "a>b" if directed and "a-b/layer"."""

    def ties(net):
        found = {}
        weights, layers = net.weights, net.edge_layers
        for k, ends in enumerate(net.edges.tolist()):
            names = [str(net.names[end]) for end in ends]
            key = ">".join(names) if net.directed else "-".join(sorted(names))
            key += "" if layers is None else f"/{layers[k]}"
            found[key] = 1 if weights is None else float(weights[k])
        return found

    return ties
