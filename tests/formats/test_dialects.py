"""Small files in each dialect open with no options and no help from their names."""

import pytest

import gillespie_net as gn

PATH = "1-2 2-3 3-4"
NAMED = "Ann-Bob Bob-Cy Cy-Di"
LOOSE = "Ann,Bob\nCy,Di\nDi,Eve\nEve,Cy\n"
DL = "dl n=4 format={}\ndata:\n{}"

# What the file is: its text, the number of nodes, and the edges.
FILES = {
    "one edge": ("1 2", 2, "1-2"),
    "one named edge": ("a b\n", 2, "a-b"),
    "gaps in the ids": ("10 20\n20 700\n", 3, "10-20 20-700"),
    "leading zeros": ("007 7\n7 07\n", 3, "007-7 07-7"),
    "negative and huge ids": ("-1 99999999999999999999\n-1 5\n", 3, "-1-99999999999999999999 -1-5"),
    "ids with a point": ("1.1 1.10\n1.10 2.5\n", 3, "1.1-1.10 1.10-2.5"),
    "numpy.savetxt": ("1.0e+00 2.0e+00\n2.0e+00 3.0e+00\n3.0e+00 4.0e+00\n", 4, PATH),
    "R's 1e+05": ("100000 1\n1e+05 2\n", 3, "1-100000 100000-2"),
    "NA as initials": ("NA,BO\nBO,NULL\n", 3, "BO-NA BO-NULL"),
    "letters that could be a header": ("i j\nj k\nk l\n", 4, "i-j j-k k-l"),
    "words that could be a header": ("from to\nto be\n", 3, "from-to be-to"),
    "numbered names": ("node1 node2\nnode3 node4\n", 4, "node1-node2 node3-node4"),
    "a lone first pair": (LOOSE, 5, "Ann-Bob Cy-Di Di-Eve Cy-Eve"),
    "hashtags": ("#a,#b\n#b,#c\nx,#a\n", 4, "#a-#b #b-#c #a-x"),
    "SNAP": ("# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2 3\n3\t4\n", 4, PATH),
    "header in a comment": ("# weight, source, target\n9,1,2\n8,2,3\n7,3,4\n", 4, PATH),
    "comments among the rows": ("1 2 # first\n# 1 3\n#1 4\n2 3\n% end\n3 4\n", 4, PATH),
    "KONECT with tabs": ("% asym posweighted\n1 2\t5\n2 3\t1\n3 4\t1\n", 4, PATH),
    "KONECT with isolated nodes": ("% sym unweighted\n% 3 6 6\n1 2\n2 3\n3 4\n", 6, PATH),
    "KONECT bipartite": ("% bip unweighted\n1 1\n2 1\n", 3, "left:1-right:1 left:2-right:1"),
    "a year": ("1 2 2005\n2 3 2005\n3 4 2006\n", 4, PATH),
    "small weights": ("1 2 3\n2 3 1\n3 4 2\n", 4, PATH),
    "weights that look like ids": ("0 1 5\n0 4 5\n1 3 4\n2 3 4\n", 5, "0-1 0-4 1-3 2-3"),
    "two weighted edges": ("1 3 3\n2 3 4\n", 3, "1-3 2-3"),
    "a pair twice, with weights": ("1 2 3\n1 2 4\n2 3 1\n3 4 2\n", 4, PATH),
    "ids like Unix times": (
        "1000000001 1000000003 5\n1000000002 1000000001 7\n",
        3,
        "1000000001-1000000003 1000000001-1000000002",
    ),
    "a first column of floats": ("1.0,2,7\n2.0,3,9\n3.0,4,8\n", 4, PATH),
    "a star with weights": ("1 2 3\n1 3 4\n1 4 2\n", 4, "1-2 1-3 1-4"),
    "decimal commas and spaces": ("1 2 0,5\n2 3 1,5\n3 4 2\n", 4, PATH),
    "decimal commas and semicolons": ("1;2;0,5\n2;3;1,5\n3;4;2,5\n", 4, PATH),
    "commas and spaces": ("from,to\n1, 2\n2, 3\n3, 4\n", 4, PATH),
    "bars": ("1|2\n2|3\n3|4\n", 4, PATH),
    "a line of counts": ("4 3\n1 2 .5\n2 3 .5\n3 4 .5\n", 4, PATH),
    "Matrix Market without banner": ("4 4 3\n1 2\n2 3\n3 4\n", 4, PATH),
    "a title in words": ("Who knows whom\n\nego alter\n1 2\n2 3\n3 4\n", 4, PATH),
    "a title and no header": ("Who knows whom, 2024\n1 2\n2 3\n3 4\n", 4, PATH),
    "a title and an unknown header": ("Survey,,\nKind,Vriend,n\n1,2,1\n2,3,1\n3,4,1\n", 4, PATH),
    "Excel's separator line": ("sep=;\nVon;Nach\n1;2\n2;3\n3;4\n;\n", 4, PATH),
    "an empty first column": (",,\n,From,To\n,1,2\n,2,3\n,3,4\n", 4, PATH),
    "columns in any order": ("Weight,TARGET,source\n5,2,1\n5,3,2\n5,4,3\n", 4, PATH),
    "ids before names": (
        "source_name,target_name,source_id,target_id\nx,y,1,2\ny,x,2,3\nx,z,3,4\n",
        4,
        PATH,
    ),
    "R write.csv": ('"","V1","V2"\n"1",1,2\n"2",2,3\n"3",3,4\n', 4, PATH),
    "R write.table": ('"V1" "V2"\n"1" "Ann" "Bob"\n"2" "Bob" "Cy"\n"3" "Cy" "Di"\n', 4, NAMED),
    "R without row names": ("V1,V2\nAnn,Bob\nBob,Cy\nCy,Di\n", 4, NAMED),
    "pandas with its index": (",0,1\n0,1,2\n1,2,3\n2,3,4\n", 4, PATH),
    "a numbered row": ("No,Kid,Pal\n1,Ann,Bob\n2,Bob,Cy\n3,Cy,Di\n", 4, NAMED),
    "a numbered row and no header": ("1,Ann,Bob\n2,Bob,Cy\n3,Cy,Di\n", 4, NAMED),
    "a row number called #": ("Survey\n#,ego,alter\n1,1,2\n2,2,3\n3,3,4\n", 4, PATH),
    "names made of other names": ("A,A B\nB,B A\n", 4, "A-A B|B-B A"),
    "a header of usual words": ("Name,Friend\nAnn,Bob\nBob,Cy\nCy,Di\n", 4, NAMED),
    "names with commas": ('"Lee, A","Roe, B"\n"Roe, B",Cy\n', 3, "Lee, A-Roe, B|Cy-Roe, B"),
    "names with spaces": ("A Lee\tB Roe\nB Roe\tC de Wit\n", 3, "A Lee-B Roe|B Roe-C de Wit"),
    "a remark of two lines": ('from,to,note\n1,2,"a\nb"\n2,3,\n3,4,c\n', 4, PATH),
    "empty cells left out": ("from,to,note\n1,2\n2,3,x\n3,4\n", 4, PATH),
    "contacts": ("20 1 2\n20 2 3\n40 1 2\n80 3 4\n", 4, PATH),
    "contacts with classes": ("20\t1\t2\tA\tA\n40\t2\t3\tA\tB\n60\t3\t4\tB\tB\n", 4, PATH),
    "contacts in Unix time": ("1385982020 1 2\n1385982021 2 3\n1385982033 3 4\n", 4, PATH),
    "shuffled Unix times": ("1385982033 3 4\n1385982020 1 2\n1385982021 2 3\n", 4, PATH),
    "shuffled fractional times": ("2.5 1 2\n0.5 3 4\n", 4, "1-2 3-4"),
    "contacts with dates": (
        "2024-05-01 09:00,1,2\n2024-05-01 09:01,2,3\n2024-05-02 08:00,3,4",
        4,
        PATH,
    ),
    "contacts with grouped digits": (
        "980\t1,157\t1,232\n1,000\t1,232\t1,191\n",
        3,
        "1,157-1,232 1,191-1,232",
    ),
    "full-width digits": ("1,2\n２,3\n3,4\n", 4, PATH),
    "a large star with weights": (
        "".join(f"0 {k} {k * 7 % 40 + 1}\n" for k in range(1, 41)),
        41,
        " ".join(f"0-{k}" for k in range(1, 41)),
    ),
    "a star with its hub second": (
        "".join(f"{k} 0 {k % 3 + 1}\n" for k in range(1, 41)),
        41,
        " ".join(f"0-{k}" for k in range(1, 41)),
    ),
    "contacts with a header": ("t i j\n1 1 2\n2 2 3\n3 3 4\n", 4, PATH),
    "contacts with the time last": ("1 2 1082040961\n2 3 1082155839\n3 4 1082414391\n", 4, PATH),
    "all pairs": ("a,b,tie\n1,2,1\n1,3,0\n1,4,0\n2,3,1\n2,4,0\n3,4,0\n", 4, "1-2 2-3"),
    "all pairs in words": ("i,j,x\n1,2,TRUE\n1,3,FALSE\n2,3,TRUE\n", 3, "1-2 2-3"),
    "0 and 1 as a kind of edge": ("i,j,kin\n1,2,0\n2,3,1\n3,4,0\n", 4, PATH),
    "networkx edge list": ("1 2 {}\n2 3 {'weight': 2, 'a': 'b c'}\n3 4 {}\n", 4, PATH),
    "adjacency list": ("1 2\n2 3 1\n3 4 2\n4\n5\n6\n", 6, PATH),
    "adjacency list with colons": ("1: 2\n2: 1 3\n3: 2 4\n4:\n", 4, PATH),
    "neighbours in one cell": ("1\t2\n2\t1,3\n3\t2,4\n4\t3\n", 4, PATH),
    "friends in one cell": ("id,pals\nAnn,Bob\nBob,Ann; Cy\nCy,Bob; Di\n", 4, NAMED),
    "a survey of friends": (
        "id,pal1,pal2\n1,2,3\n2,3,4\n3,NA,NA\n4,1,2\n5,,\n",
        5,
        "1-2 1-3 2-3 2-4 1-4",
    ),
    "all pairs with strengths": (
        "i,j,x\n1,2,.5\n1,3,0\n1,4,0\n2,3,2\n2,4,0\n3,4,0\n",
        4,
        "1-2 2-3",
    ),
    "spells": ("start_time,end_time,p,q\n1,2,1,2\n1,3,2,3\n2,3,3,4\n", 4, PATH),
    "matrix": ("0 1 0\n1 0 1\n0 1 0\n", 3, "0-1 1-2"),
    "weighted matrix": ("0 2 0 0\n0 0 3 0\n0 0 0 4\n0 0 0 0\n", 4, "0-1 1-2 2-3"),
    "matrix with labels": (",Ann,Bob,Cy\nAnn,0,1,0\nBob,1,0,1\nCy,0,1,0\n", 3, "Ann-Bob Bob-Cy"),
    "matrix of two": (",Ann,Bob\nAnn,0,3\nBob,3,0\n", 2, "Ann-Bob"),
    "matrix with row labels": ("Ann 0 1 0\nBob 1 0 1\nCy 0 1 0\n", 3, "Ann-Bob Bob-Cy"),
    "matrix with numbered labels": ("id;1;2;3\n1;0;1;0\n2;1;0;1\n3;0;1;0\n", 3, "1-2 2-3"),
    "matrix with numbered columns": ("1,2,3\n0,1,0\n1,0,1\n0,1,0\n", 3, "1-2 2-3"),
    "matrix without a corner": ("1 2 3\n1 0 1 0\n2 1 0 1\n3 0 1 0\n", 3, "1-2 2-3"),
    "matrix from R": ('"","X7","X8","X9"\n"7",NA,1,0\n"8",1,NA,1\n"9",0,1,NA\n', 3, "7-8 8-9"),
    "matrix with blanks": (",Ann,Bob,Cy\nAnn,-,1,\nBob,,-,1\nCy,,,-\n", 3, "Ann-Bob Bob-Cy"),
    "matrix in another order": (
        ",Cy,Ann,Bob\nAnn,0,0,1\nBob,1,1,0\nCy,0,0,1\n",
        3,
        "Ann-Bob Bob-Cy",
    ),
    "GML on one line": ('graph[node[id 1]node[id 2 label "a]b"]edge[source 1 target 2]]', 2, "1-2"),
    "GML with edges first": (
        '# by hand\nCreator "x"\ngraph [ edge [ target "b" source "a" graphics [ w 1 ] ]\n'
        'node [ id "a" ] node [ id "b" ] node [ id "c" ] ]',
        3,
        "a-b",
    ),
    "Pajek lists": ("*Vertices 5\n*Arcslist\n2 1 3\n*Edgeslist\n3 4\n", 5, PATH),
    "Pajek from 0": ('*Vertices 3\n0 "a"\n1 "b"\n*Links 1\n0 2\n', 3, "0-2"),
    "Pajek matrix": ("*vertices 3\n1 a\n*matrix\n0 1 0\n0 0 1.5\n0 0 0\n", 3, "1-2 2-3"),
    "Pajek two-mode matrix": ("*Vertices 3 1\n*Matrix\n1 1\n", 3, "1-2 1-3"),
    "Pajek project": (
        '% note\n*Network x.net\n*Vertices 4\n1 "a b" 0.1 0.2 ic Red\n*Edges :1 "kin"\n1 2 c Blue\n'
        "2 3 1 [1-4]\n1: 3 4\n*Partition age.clu\n*Vertices 4\n1\n1\n2\n2\n",
        4,
        PATH,
    ),
    "DL matrix": ("DL N = 3\nData:\n0 1 0 1 0\n1 0 1 0\n", 3, "1-2 2-3"),
    "DL export": (
        "DL\nNR=3, NC=3\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\nA\nB\nN\n"
        "COLUMN LABELS:\nA\nB\nN\nDATA:\n0 1 0\n1 0 1\n0 1 0\n",
        3,
        "1-2 2-3",
    ),
    "DL lower half": (DL.format("lowerhalf diagonal absent", "1\n0 1\n0 0 1"), 4, PATH),
    "DL upper half": (DL.format("uh", "0 1 0 0\n0 1 0\n0 1\n0"), 4, PATH),
    "DL without diagonal": (
        DL.format("fullmatrix diagonal=absent", "1 0 0 0 1 0 0 0 1 0 0 0"),
        4,
        PATH,
    ),
    "DL node list": (DL.format("nodelist1", "2 1 3\n3,4\n4\n"), 4, PATH),
    "DL counted node list": (DL.format("nodelist1b", "0\n2 1 3\n1 4\n0\n"), 4, PATH),
    "DL labels embedded": (
        DL.format("edgelist1\nlabels embedded:", "Ann Bob\nbob Cy 2\nCy Di"),
        4,
        NAMED,
    ),
    "DL matrix with labels": (
        "dl n=3 labels embedded\ndata:\nAnn Bob Cy\nAnn 0 1 0\nBob 1 0 1\nCy 0 1 0\n",
        3,
        "Ann-Bob Bob-Cy",
    ),
    "DL two-mode": (
        "dl nr=2 nc=2 format=edgelist2 row labels embedded col labels embedded "
        "data:\na x\nb x\nb y",
        4,
        "a-x b-x b-y",
    ),
    "Network Repository": (
        "%MatrixMarket matrix coordinate pattern symmetric\n5 5 3\n2 1\n3 2\n4 3\n",
        5,
        PATH,
    ),
    "Matrix Market array": (
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n0\n0\n1\n0\n",
        3,
        "1-2 2-3",
    ),
    "Matrix Market with zeros": (
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 -1\n2 3 0\n",
        3,
        "1-2",
    ),
    "Matrix Market rectangle": (
        "%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n",
        3,
        "left:1-right:1",
    ),
    "D3 by position": (
        '{"nodes": [{"name": "Ann"}, {"name": "Bob"}], "links": [{"source": 1, "target": 0}]}',
        2,
        "Ann-Bob",
    ),
    "D3 with equal names": (
        '{"nodes": [{"name": "x"}, {"name": "x"}], "links": [{"source": 1, "target": 0}]}',
        2,
        "0-1",
    ),
    "D3 after drawing": (
        '{"nodes": [{"id": "a"}, {"id": "b"}], '
        '"links": [{"source": {"id": "a"}, "target": {"id": "b"}}]}',
        2,
        "a-b",
    ),
    "JSON Graph Format": (
        '{"graph": {"nodes": {"a": {}, "b": {}, "c": {}}, '
        '"edges": [{"source": "a", "target": "b"}]}}',
        3,
        "a-b",
    ),
    "JSON pairs": ("[[1, 2], [2, 3], [3, 4]]", 4, PATH),
    "GraphML nested, with prefixes": (
        '\n<?xml version="1.0"?><g:graphml xmlns:g="x"><g:graph><g:node id="a"><g:graph>'
        '<g:node id="b"/></g:graph></g:node><g:edge source="a" target="b"/></g:graph></g:graphml>',
        2,
        "a-b",
    ),
}


@pytest.mark.parametrize("kind", FILES)
def test_dialect(read, ties, kind):
    text, n_nodes, edges = FILES[kind]
    net = read(text)
    assert ties(net) == dict.fromkeys(edges.split("|" if "|" in edges else " "), 1)
    assert net.n_nodes == n_nodes
    assert not net.weighted and not net.directed


RING = "".join(f"{k},{k % 9 + 1}\n" for k in range(1, 10))
NAMES = ["Ann", "Bob", "Cy", "Di", "Eve", "Flo", "Gus", "Hal", "Ivy"]
NAMED_RING = "".join(f"{NAMES[k - 1]},{name}\n" for k, name in enumerate(NAMES))
PAIRS = [(i, j) for i in range(1, 8) for j in range(1, 8)]

# What is unclear: the text, the option that the error names, its value, and the number of edges.
AMBIGUOUS = {
    "header or edge": ("Kid,Pal\n" + NAMED_RING, {"header": True}, 9),
    "a first row in lower case": ("kid,pal\nAnn,Bob\nBob,Cy\nCy,Di\n", {"header": True}, 3),
    "row number or node": (
        "0 1 2\n1 2 3\n2 3 1\n3 1 4\n4 4 2\n5 3 4",
        {"source": 2, "target": 3},
        6,
    ),
    "two contacts": ("140 1157 1232\n160 1157 1191\n", {"source": 2, "target": 3}, 2),
    "shuffled contacts": (
        "500 1157 1159\n140 1157 1232\n560 1159 1191\n",
        {"source": 2, "target": 3},
        3,
    ),
    "a layer first": (
        "1 1 2\n1 1 3\n1 1 4\n1 2 5\n1 3 6\n1 3 2\n2 4 1\n",
        {"source": 2, "target": 3},
        6,
    ),
    "a relation between the nodes": ("a pp b\nb pp c\nc pd d\n", {"source": 1, "target": 3}, 3),
    "a year between the nodes": (
        "1 2009 2\n2 2010 3\n3 2009 1\n1 2011 4\n",
        {"source": 1, "target": 3},
        4,
    ),
    "a weight between the nodes": ("1 0.5 2\n3 0.25 4\n", {"source": 1, "target": 3}, 2),
    "a pair of unknown columns": ("n,dog_1,dog_2\n5,a,b\n5,c,d\n", {"source": 2, "target": 3}, 2),
    "two events": (",x,y\na,1,0\nb,1,1\nc,0,1\n", {"bipartite": True}, 4),
    "matrix or edges": ("0 1 5\n1 0 3\n2 1 0\n", {"format": "edge-table"}, 2),
    "comment or row": ("a,b\n#c,a\nb,c\n", {"comment": False}, 3),
    "ragged edges": ("a b\nb c 2\na c\nc d\n", {"format": "edge-table"}, 4),
    "padded lists": ("a,b,c\nb,c,d\nc,d,e\nd,e,a\n", {"format": "adjacency-list"}, 8),
    "two modes": (",x,y,z\na,1,0,1\nb,0,1,0\n", {"bipartite": True}, 3),
    "two modes in a square": (",x,y,z\na,1,0,1\nb,0,1,0\nc,0,0,1\n", {"bipartite": True}, 4),
    "two ties": (
        "i,j,work,kin\n" + "".join(f"{i},{j},{int(i == 1)},{int(i + j == 3)}\n" for i, j in PAIRS),
        {"tie": "work"},
        6,
    ),
    "some pairs": (
        "i,j,tie\n" + "".join(f"{i},{j},{int(i == 1)}\n" for i, j in PAIRS[:20]),
        {"tie": "tie"},
        6,
    ),
    "fewer edges than declared": ("# Nodes: 9 Edges: 18\n" + RING, {"check_counts": False}, 9),
    "another code page": ("Аня,Борис\nБорис,Вера\n".encode("cp1251"), {"encoding": "cp1251"}, 2),
    "one word among numbers": (
        "".join(f"{k} {k + 1}\n" for k in range(30)) + "3 4x\n",
        {"format": "edge-table"},
        31,
    ),
    "a day and an hour": (
        "1,900,71,72\n1,920,72,73\n2,940,73,71\n2,980,71,72\n",
        {"source": 3, "target": 4},
        3,
    ),
    "two networks in a project": (
        "*Network a\n*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 3\n*Edges\n1 2\n2 3\n"
        "*Partition c\n*Vertices 3\n1\n1\n2\n",
        {"part": "a"},
        1,
    ),
    "an unusual separator": ("1:2\n2:3\n", {"separator": ":"}, 2),
}


@pytest.mark.parametrize("kind", AMBIGUOUS)
def test_an_unclear_file_names_the_option_that_settles_it(read, kind):
    text, options, n_edges = AMBIGUOUS[kind]
    with pytest.raises(gn.InputError) as error:
        read(text)
    for name, value in options.items():
        assert f"{name}={value!r}" in str(error.value)
    assert read(text, **options).n_edges == n_edges


GML = "graph [\nnode [ id 1 ]\nnode [ id 2 ]\n{}\n]"
MARKET = "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n"

DAMAGED = {
    "empty": ("", "empty"),
    "only comments": ("# nothing\n", "no rows"),
    "only a header": ("source,target\n", "Line 1: this header has no rows"),
    "a cut row": ("1 2\n2 3\n3 4\n5", "Line 4.*cut off"),
    "a cut cell": ("1,2\n2,3\n3,", "Line 3: a node is missing"),
    "a short row": ("1 2 5\n1 3 5\n23 5\n3 4 5\n", "Line 3"),
    "two rows run together": ("1 2\n1 3\n2 33 4\n4 5\n", "Line 3"),
    "a missing node": ("from,to\n1,2\n\n2,NA\n3,4\n", "Line 4: 'NA'"),
    "a spreadsheet's error": ("from,to\n1,2\n#N/A,3\n3,4\n", "Line 3: '#N/A'"),
    "an open quote": ('a,b\n"b,c\nc,d\n', "Line 2: a quote"),
    "totals": ("from,to\n1,2\n2,3\nTotal,5\n", "Line 4.*totals"),
    "two tables joined": ("from,to\n1,2\nfrom,to\n2,3\n", "Line 3.*repeats the header"),
    "a missing column": ("source,weight\n1,2\n", "source= and target="),
    "a node table": ("".join(f"{k}\t{'AB'[k % 2]}\tF\n" for k in range(100, 120)), "nodes="),
    "a small node table": ("Id,Label\n1,Ann\n2,Bob\n", "nodes="),
    "a failed download": ("404: Not Found", "download"),
    "DIMACS": ("c x\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
    "TGF": ("1 Ann\n2 Bob\n#\n1 2\n", "Trivial Graph"),
    "a multiline adjacency list": ("#x\n# GMT x\n# \n0 1\n1 {}\n1 0\n", "multiline"),
    "a matrix in JSON": ("[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", "matrix"),
    "Pajek cut in a row": ("*Vertices 20\n*Edges\n" + "1 12 5\n" * 10 + "2 1", "Line 13.*cut off"),
    "DL cut in a row": (DL.format("edgelist1", "1 2 5\n" * 10 + "2 1"), "Line 13.*cut off"),
    "a cut matrix": ("0 1 0 0\n1 0 1 0\n0 1 0 1\n", "Line 3.*cut off"),
    "text in a matrix": (",a,b,c\na,0,1,0\nb,1,0,one\nc,0,1,0\n", "Line 3: 'one'"),
    "lost line ends": ("1 2 " * 60_000, "Line 1.*line ends"),
    "NUL bytes": (b"1 2\n2 3\n\0\0\0\0", "Line 3.*NUL"),
    "a web page": ("<!DOCTYPE html>\n<html>", "web page"),
    "DOT": ("digraph G {\na -> b\nb -> c\n}", "DOT"),
    "GML with an unknown node": (GML.format("edge [ source 1 target 3 ]"), "Line 4.*'3'"),
    "GML with a node twice": (GML.format("node [ id 2 ]"), "Line 4.*twice"),
    "GML with half an edge": (GML.format("edge [ source 1 ]"), "Line 4.*lacks"),
    "GML closed too soon": (GML.format("]\nedge [ source 1 target 2 ]"), "Line 5"),
    "GML with a misspelt edge": (GML.format("egde [ source 1 target 2 ]"), "Line 4"),
    "Pajek past its size": ("*Vertices 2\n*Edges\n1 3\n", "Line 3: '3'"),
    "Pajek cut in its vertices": ('*Vertices 3\n1 "a"\n', "Line 2.*cut off"),
    "Pajek with an unknown section": ("*Vertices 2\n*Edgs\n1 2\n", "Line 2"),
    "Pajek with too few edges": ("*Vertices 3\n*Edges 2\n1 2\n", "Line 3.*cut off"),
    "DL cut": ("dl n=3\ndata:\n0 1 0\n1 0", "Line 4.*cut off"),
    "Matrix Market cut": (MARKET + "1 2\n", "Line 3.*cut off"),
    "Matrix Market from 0": (MARKET + "1 2\n0 1\n", "Line 4: '0'"),
    "JSON of something else": ('{"name": "x"}', "'links'"),
    "JSON with an unknown node": ('{"nodes": ["a"], "links": [["a", "b"]]}', "Edge number 1.*'b'"),
}


@pytest.mark.parametrize("kind", DAMAGED)
def test_a_damaged_file_is_an_error_with_its_place(read, kind):
    text, message = DAMAGED[kind]
    with pytest.raises(gn.InputError, match=f"^Cannot read .*network\\. .*{message}"):
        read(text)
