"""A file is read as one set a line only if nothing shows it to be something else."""

import gzip
import pickle
import random
import re

import numpy as np
import pytest

import uniqcover as uc
from tests.io.helpers import saved, sets_of

FEATURE = '{"type": "Feature", "properties": {"a": [1]}, "geometry": {"type": "Point", "coordinates": [1, 2]}}'
BED = "chr1\t100\t250\tpeak1\t0\t+\nchr1\t200\t400\tpeak2\t0\t-\nchr2\t50\t90\tpeak1\t0\t+\n"
GFF = "1\tlab\tgene\t10\t90\t.\t+\t.\tID=g1\n1\tlab\texon\t10\t40\t.\t+\t.\tParent=g1\n"

DOWNLOADS = [
    ("web page", "\n<!DOCTYPE html>\n<html lang='en'>\n<body>Sign in</body>\n</html>\n"),
    ("web page", "<?xml version='1.0'?>\n<!-- a b -->\n<HTML><HEAD><TITLE>Moved</TITLE></HEAD></HTML>"),
    ("web page", "<head><title>Not Found</title></head>\n"),
    ("Git LFS", "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n"),
    ("git-annex", "/annex/objects/MD5E-s10--ab.csv\n"),
    ("HTTP headers", "HTTP/2 200\ncontent-type: text/csv\n\nset,element\na,1\n"),
    ("error message", "404: Not Found"),
    ("error message", "Entry not found"),
    ("error message", "error code: 1020"),
    ("error message", '<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>'),
    ("error message", '{"message": "Not Found", "status": "404"}'),
    ("error message", '{"errors": ["The token has expired"]}'),
    ("error message", '{\n "error": {"code": 403, "details": ["quota"]}\n}'),
    ("uniqcover sites", f'{{"type": "FeatureCollection", "features": [{FEATURE}]}}'),
    ("uniqcover sites", f"{FEATURE}\n{FEATURE}\n"),
    ("uniqcover sites", '{"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}'),
]
FOREIGN = [
    ("BED", BED),
    ("BED", "chrX 5 10\nchr2 7 30\n"),
    ("BED", "track name=peaks\n1\t5\t10\n"),
    ("BED", "# peaks\n" + BED.replace("chr", "")),
    ("VCF", "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\n1\t5\t.\tA\tC\n"),
    ("GFF", "##gff-version 3\n" + GFF),
    ("GTF", GFF.replace("ID=g1", 'gene_id "g1";')),
    ("SAM", "@HD\tVN:1.6\nr1\t0\tchr1\t7\t30\t4M\t*\t0\t0\tACGT\t*\n"),
    ("FASTA", ">one protein\nMKVLA\nGG\n>two\nMKV\n"),
    ("FASTQ", "@r1\nACGT\n+\nIIII\n"),
    ("GenBank", "LOCUS       AB1   50 bp    DNA\nDEFINITION  none\n"),
    ("GCT", "#1.2\n2\t1\nName\tDescription\ts1\ng1\tna\t3\ng2\tna\t4\n"),
    ("OBO", "format-version: 1.2\n\n[Term]\nid: GO:1\n"),
    ("ARFF", "% shop\n@RELATION shop\n\n@ATTRIBUTE milk {0,1}\n@DATA\n1\n"),
    ("LIBSVM", "+1 1:0.5 7:1\n-1 2:1 3:1 9:2e-3\n"),
    ("LP format", "\\ a model\nMaximize\n obj: x + y\nSubject To\n c1: x + y <= 1\nEnd\n"),
    ("LP format", "/* a model */\nmax: 3x + 2y;\nc1: x + y <= 4;\n"),
    ("MPS", "* a model\nNAME  m\nROWS\n N obj\n L c1\nCOLUMNS\n x obj 1\nENDATA\n"),
    ("OPB", "* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1;\n"),
    ("AMPL", "set S := a b c;\nparam k := 2;\n"),
    ("MiniZinc", "% data\nn = 3;\nsets = [{1,2},{3}];\n"),
    ("CNF", "c a formula\nh 1 2 0\n4 -1 -2 0\n"),
    ("TSPLIB", "NAME : a\nTYPE : TSP\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n"),
    ("SteinLib", "33D32945 STP File\nSECTION Graph\nE 1 2 1\nEND\n"),
    ("DOT", "digraph G {\n a -> b;\n b -> c;\n}\n"),
    ("UCINET", "DL n=3\nformat = edgelist1\ndata:\n1 2\n"),
    ("RDF", "@prefix a: <urn:a> .\na:x a:y a:z .\n"),
    ("WKT", "POINT (1 2)\nPOLYGON ((0 0, 1 1, 1 0, 0 0))\n"),
    ("raster", "ncols 2\nnrows 1\n1 2\n"),
    ("SQL", "-- a dump\nCREATE TABLE t (a int);\nINSERT INTO t VALUES (1);\n"),
    ("script", "#!/bin/sh\necho a b\n"),
    ("Markdown", "| set | element |\n|---|---|\n| a | 1 |\n"),
    ("YAML", "north:\n  - ann\n  - bob\nsouth:\n  - bob\n"),
    ("TOML", "[sets]\nnorth = [1, 2]\n"),
    ("XML", "<?xml version='1.0'?>\n<gexf>\n<node id='a'/>\n</gexf>\n"),
    ("XML", "<sets>\n <set>a b</set>\n</sets>\n"),
    ("Python", "{'a': [1, 2],\n 'b': [2]}\n"),
    ("comment", "% my sets\na b c\nb d\n"),
    ("comment", "// my sets\na b c\nb d\n"),
    ("comment", "1 2 3\n%more\n2 4\n5\n"),
    ("comment", "c my sets\n1 2 3\n2 4\n5\n"),
]


def stream(path, **options):
    return uc.solve_stream(path, 1, **options)


def check_refusal(path, words):
    for use in (uc.read, stream):
        with pytest.raises(uc.InputError, match=f'(?s)seems to .*{words}.*format="lines"'):
            use(path)
    assert uc.read(path, format="lines").description.startswith("lines (")


@pytest.mark.parametrize(("words", "text"), DOWNLOADS)
@pytest.mark.parametrize("name", ["data", "data.csv", "data.gmt", "data.json", "data.mtx", "data.parquet"])
@pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
def test_what_stands_in_for_the_data_is_named_under_any_name(words, text, name, file):
    check_refusal(file(text, name), words)


@pytest.mark.parametrize(("words", "text"), FOREIGN)
@pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
def test_another_kind_of_file_is_named_and_can_be_forced(words, text, file):
    check_refusal(file(text, "data.txt"), words)
    check_refusal(file(gzip.compress(text.replace("\n", "\r\n").encode("utf-8-sig")), "data.gz"), words)


def test_the_suffix_is_evidence_where_the_rows_are_only_numbers(file):
    with pytest.raises(uc.InputError, match="BED"):
        uc.read(file("1\t5\t10\n2\t7\t30\n", "peaks.bed.gz"))


def test_naming_columns_says_how_to_read_a_foreign_table(read):
    instance = read(BED, "peaks.bed", set_column=4, element_column=1, header=False)
    assert sets_of(instance) == {"peak1": {"chr1", "chr2"}, "peak2": {"chr1"}}


@pytest.mark.parametrize(
    ("words", "content"),
    [
        ("PDF", b"%PDF-1.4\n1 0 obj\n"),
        ("pickle", pickle.dumps({"a": [1, 2]}, 4)),
        ("NumPy", saved(lambda file: np.save(file, np.eye(2)))),
    ],
    ids=["pdf", "pickle", "npy"],
)
def test_a_binary_file_is_named(words, content, read):
    with pytest.raises(uc.InputError, match=f"seems to be .*{words}"):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n1 2 3\n3 4 5\n",
        "3 9\n0 2\n2 3 4\n4 5\n",
        "<s> the cat </s>\n<s> a dog ran </s>\n<s> the </s>\n",
        "<urn:a> <urn:b> <urn:c>\n<urn:b>\n",
        "@ann @bob\n@bob @cy @di\n@ann\n",
        "! a the\na cat\n! cat dog the\n",
        "c d e\na c\nc\n",
        "p q r\nq\np r\n",
        "max min mean\nmin\nmax st\n",
        "param x y\nx\nparam y\n",
        "chr1 chr2 chr3\nchr2\nchr1 chr3\n",
        ">5 <3\n<3\n>5 x y\n",
        "404\n",
    ],
)
def test_sets_that_only_recall_another_format_are_read(text, read):
    assert sets_of(read(text)) == {number: set(line.split()) for number, line in enumerate(text.splitlines(), 1)}


@pytest.mark.parametrize(
    "text", ['{"errors": [1, 2], "status": ["a"]}', '{"type": ["Feature"], "geometry": ["Point", "x"]}']
)
def test_sets_may_be_named_like_the_keys_of_other_documents(text, read):
    assert read(text).n_sets == 2


def long_lines(count):
    rng = random.Random(0)
    return "".join(" ".join(map(str, rng.sample(range(900), rng.randint(1, 6)))) + "\n" for _ in range(count))


@pytest.mark.parametrize(
    ("first", "rest"),
    [
        ("6 4", "0 1\n1 2 3\n4 5\n0 2 5\n"),
        ("4", "1 2\n1 2 3\n7 5\n9\n"),
        ("3 4 6", "a b\nb c d\na\n"),
        ("n=5 m=3", "1 2\n2 3 4\n4 5\n"),
        ("3,4", "a,b\nb,c,d\na\n"),
        ("4 5", "0 1\n1 2\n2 3\n3 0\n0 2\n"),
        ("1000 12", long_lines(12)),
        ("900 40000", long_lines(40000)),
        ("40000", long_lines(40000)),
    ],
    ids=lambda text: text[:12],
)
def test_a_line_of_counts_is_no_set_and_each_advised_reading_skips_it(first, rest, file):
    path = file(f"{first}\n{rest}")
    for use in (stream, uc.read):
        with pytest.raises(uc.InputError, match="seems to count what follows") as refusal:
            use(path)
    forms = re.findall(r'format="(\w+)" header=True', str(refusal.value))
    assert forms
    for form in forms:
        bare = uc.read(file(rest, "bare"), format=form, header=False)
        assert list(sets_of(uc.read(path, format=form, header=True)).values()) == list(sets_of(bare).values())


@pytest.mark.parametrize(
    ("text", "words"), [("% about\na b\n", "only # begins"), ("150 7\n" + long_lines(150), "counts")], ids=["%", "150"]
)
def test_a_forced_reading_remarks_on_its_first_line(text, words, read):
    with pytest.warns(uc.InputWarning, match=words):
        assert read(text, format="lines").n_sets == text.count("\n")


@pytest.mark.parametrize("text", ["c a formula\np cnf 3 2\n1 -3 0\n2 3 -1 0\n", "p wcnf 3 2 9\n9 1 -3 0\n1 2 0\n"])
def test_a_formula_is_named(text, file):
    for use in (uc.read, stream):
        with pytest.raises(uc.InputError, match=r"(?i)dimacs.*format"):
            use(file(text))


def test_an_edge_list_below_comments_is_offered_its_reader(read):
    text = "% a graph\n1 2 1 1600\n2 3 1 1700\n"
    with pytest.raises(uc.InputError, match='format="edges"'):
        read(text)
    assert sets_of(read(text, format="edges")) == {"1": {"1", "2"}, "2": {"1", "2", "3"}, "3": {"2", "3"}}


def test_counts_on_two_lines_are_no_sets(read):
    sets = "1 2\n2 3 4\n4 5\n"
    with pytest.raises(uc.InputError, match="first two lines seem to count"):
        read("5\n3\n" + sets)
    assert read("# 5\n# 3\n" + sets).n_sets == 3
