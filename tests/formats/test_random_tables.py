"""Small random networks in the tables that people keep them in."""

import datetime as dt
import random
import warnings

import pytest

import gillespie_net as gn

USUAL = ["source,target", "Source,Target", "FROM,TO", "ego,alter", "i,j", "node1,node2", "u,v"]
USUAL += ["sender,receiver", "person_a,person_b", "from_id,to_id", "id1,id2", "origin,destination"]
UNUSUAL = [
    "a,b",
    "x,y",
    "who,whom",
    "cow,calf",
    "seller,buyer",
    "index_case,contact",
    "Kind,Freund",
]
UNUSUAL += ["tag,seen_tag", "farm_out,farm_in", "case,infector", "student,lab partner"]
FIRST_NAMES = "Ada Ben Cat Dev Eli Fay Gil Hana Ian Joy Kai Liv Max Noa Omar Pia Quin Raj Sue Tom"


def some_ids(rng, n):
    return rng.choice(
        [
            range(n),
            range(1, n + 1),
            rng.sample(range(1, 100), n),
            rng.sample(range(1100, 1900), n),
            FIRST_NAMES.split()[:n],
            [f"P{k:02}" for k in range(1, n + 1)],
            [chr(65 + k) for k in range(n)],
        ]
    )


def some_pairs(rng, ids, rows):
    """Contacts that repeat, or the edges of a simple graph: shuffled, sorted or grown as a tree."""
    shape = rng.choice(["contacts", "simple", "sorted", "tree"])
    n = len(ids)
    if shape == "contacts":
        pairs = [rng.sample(range(n), 2) for _ in range(rows)]
    elif shape == "tree":
        pairs = [(rng.randrange(k), k) for k in range(1, min(n, rows + 1))]
    else:
        every = [(u, v) for v in range(n) for u in range(v)]
        pairs = rng.sample(every, min(rows, len(every)))
        pairs = sorted(pairs) if shape == "sorted" else [rng.sample(pair, 2) for pair in pairs]
    return [(ids[u], ids[v]) for u, v in pairs]


def some_columns(rng, rows):
    """Columns of times, ids and counts, each as the names that it may have and its cells."""
    steps = sorted(rng.randrange(rng.choice([4, rows, 10 * rows])) for _ in range(rows))
    if rng.random() < 0.25:
        rng.shuffle(steps)
    moments = [dt.datetime(2019, 5, 13, 8) + dt.timedelta(hours=7 * step) for step in steps]
    first = rng.choice([0, 1, 101])
    return {
        "t,time,day,wave,round,period": [step + 1 for step in steps],
        "t,contact_time,sec": [31_220 + 20 * step for step in steps],
        "ts,timestamp,when": [1_400_000_000 + 86_413 * step for step in steps],
        "year,season": [2001 + step % 20 for step in steps],
        "date,seen,Datum": [m.strftime("%Y-%m-%d") for m in moments],
        "date,moved": [m.strftime("%Y%m%d") for m in moments],
        "time,onset,at": [m.strftime("%H:%M") for m in moments],
        "datetime,logged": [m.isoformat() for m in moments],
        ",id,row,edge_id,record": range(first, first + rows),
        "ref,batch,event_id": rng.sample(range(10**5, 10**6), rows),
        "code,event": [f"E{k}" for k in rng.sample(range(100, 999), rows)],
        "weight,n,count,calls": [1 + int(rng.expovariate(0.4)) for _ in steps],
        "minutes,pigs,duration": [rng.randint(1, 200) for _ in steps],
        "weight,strength,distance": [round(rng.uniform(0.1, 9), 2) for _ in steps],
        "setting,type": [rng.choice(["home", "school", "other"]) for _ in steps],
    }


def random_table(seed):
    """The text, the kind of its header, and its true edges."""
    rng = random.Random(seed)
    pairs = some_pairs(rng, some_ids(rng, rng.randint(4, 20)), rng.randint(3, 30))
    kind = rng.choice(["usual", "unusual", "none"])
    extras = rng.sample(list(some_columns(rng, len(pairs)).items()), rng.randint(0, 3))
    columns = {rng.choice(names.split(",")): cells for names, cells in extras}
    table = [[name, *cells] for name, cells in columns.items()]
    at = rng.choice([0, rng.randint(0, len(table))])
    names = rng.choice(USUAL if kind == "usual" else UNUSUAL).split(",")
    table[at:at] = zip(names, *pairs, strict=True)
    separator = rng.choice([",", ", ", ";", "\t", " ", "|"])

    def written(cell):
        if isinstance(cell, float) and separator == ";":
            return str(cell).replace(".", ",")
        quoted = isinstance(cell, str) and (seed % 5 == 0 or " " in cell or not cell)
        return f'"{cell}"' if quoted else str(cell)

    lines = [separator.join(map(written, row)) for row in zip(*table, strict=True)]
    above = rng.choice([[], [], ["% exported by hand"], ["Study 2", ""] * (kind != "none")])
    text = rng.choice(["\n", "\r\n"]).join(above + lines[kind == "none" :] + [""])
    return text, kind, {"-".join(sorted(map(str, pair))) for pair in pairs}


def test_none_is_read_wrong_in_silence(read, ties):
    usual, silently_wrong = [], []
    for seed in range(600):
        text, header, edges = random_table(seed)
        try:
            with warnings.catch_warnings(action="error"):
                right = set(ties(read(text))) == edges
            silently_wrong += [seed] * (not right)
        except (gn.InputError, UserWarning):
            right = False
        usual += [right] * (header == "usual")
    assert silently_wrong == []
    assert sum(usual) >= 0.95 * len(usual)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "row", ["{u} {v}", "{u} {v} {weight}", "{u} {v} {step}", "{t} {u} {v}", "{t} {u} {v} {a} {b}"]
)
def test_ordinary_lists_give_no_warning(read, ties, row):
    for seed in range(15):
        rng = random.Random(seed)
        ids = rng.choice([range(40), range(1, 41), rng.sample(range(1100, 1900), 40)])
        pairs = some_pairs(rng, ids, rng.randint(40, 100))
        lines = [
            row.format(
                u=u,
                v=v,
                weight=rng.randint(1, 9),
                step=k // 2,
                t=140 + k // 3 * 20,
                a="ABC"[u % 3],
                b="ABC"[v % 3],
            )
            for k, (u, v) in enumerate(pairs)
        ]
        assert set(ties(read("\n".join(lines)))) == {"-".join(sorted(map(str, p))) for p in pairs}


@pytest.mark.filterwarnings("error")
def test_a_start_and_an_end_do_not_pass_for_nodes(read, ties):
    for seed in range(15):
        rng = random.Random(seed)
        pairs = some_pairs(rng, range(1, 16), 25)
        starts = sorted(rng.randrange(100) for _ in pairs)
        spells = [f"{start} {start + rng.randint(1, 6)}" for start in starts]
        rows = [(f"{u} {v}", spell) for (u, v), spell in zip(pairs, spells, strict=True)]
        net = read("\n".join(f"{pair} {spell}" for pair, spell in rows))
        assert set(ties(net)) == {"-".join(sorted(map(str, pair))) for pair in pairs}
        with pytest.raises((gn.InputError, UserWarning), match="source=1, target=2"):
            read("\n".join(f"{spell} {pair}" for pair, spell in rows))
