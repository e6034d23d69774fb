"""Well-known kinds of file that uniqcover does not read, but whose lines would pass for sets."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from uniqcover.errors import InputError, option
from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.header import Cells, used_width
from uniqcover.io.tables.table import name_key

_LONGEST_START = 2**16
"""Characters that are searched for a kind's marks."""
_GIS = ("GeoPackage", "shapefile", "TIFF")
_AS_TABLE = "save its memberships as a CSV table of set and element"
_AS_EDGES = "save the graph as an edge list or as GraphML"
_FRACTION = re.compile(r"[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?")
_AXES = (("x|xcoord(inate)?|easting", "y|ycoord(inate)?|northing"), ("lat(itude)?", "lo?ng?|longitude"))
_PREAMBLE, _LEAST_PLACES, _WIDEST_PLACE = 2, 4, 6
"""In a list of places without a header: the rows on top that may be counts, the fewest rows, and the most cells."""
_MOST = 0.8
"""The share of rows that must each have coordinates of their own."""


class CoordinatesError(InputError):
    """Rows hold places, so that no advice on reading them as sets applies."""


class Kind(NamedTuple):
    """A kind of text file. Its patterns are compiled only when they are tried.

    Attributes:
        what: Ends the sentence "It seems to be ...".
        start: Matches the start of the text, below any comments that begin with ``#``.
        banner: Matches the very start of the text.
        row: Matches the start of every line that is no comment.
        suffixes: If there are any, the name must end in one of them too.
        columns: Whether it has columns or fields. A user who names some has said how to read it.
    """

    what: str
    cure: str = _AS_TABLE
    start: str = ""
    banner: str = ""
    row: str = ""
    suffixes: tuple[str, ...] = ()
    columns: bool = False


_BED = "a BED file of genomic intervals"
_OVERLAPS = "list which intervals overlap which features, as `bedtools intersect` does"
_GEOMETRY = "(?:Multi)?(?:Point|LineString|Polygon)"

PLACES = Kind(
    "GeoJSON, which holds places and not sets",
    "to choose among places, give it to `uniqcover sites`",
    start=rf'\x1e?(?:\{{\s*"type"\s*:\s*"{_GEOMETRY}"\s*,\s*"coordinates"|[{{\[]'
    r'(?=(?s:.*?)"type"\s*:\s*"(?:FeatureCollection|Feature|Topology)")(?=(?s:.*?)"(?:features|geometry|arcs)"\s*:)|'
    r'\{\s*"features"\s*:\s*\[\s*\{\s*"geometry")',
    columns=True,
)

OVERPASS = Kind(
    "JSON from the Overpass API of OpenStreetMap, which holds places and not sets",
    "export it as GeoJSON, and give that to `uniqcover sites`",
    start=r'\{(?:(?=(?s:.*?)"osm3s"\s*:\s*\{)|(?=(?s:.*?)"elements"\s*:\s*\[\s*\{\s*"type"\s*:\s*"(?:node|way|relation)"'
    r'\s*,\s*"id"))',
)

_SITES = "to choose among places, save the sites and the clients as CSV tables for `uniqcover sites`"

MARKED = (
    Kind(
        "an LCOV report of code coverage",
        "save which test covers which line as a CSV table of set and element",
        start=r"(?:TN:.*\n)*+SF:.+\n(?:(?:VER|FN[A-Z]{0,2}|DA|BR[A-Z]{1,2}|MCDC|L[FH]):|end_of_record$)",
    ),
    Kind(
        "a list of facilities and clients with their coordinates",
        _SITES,
        start=r"(?:[\d \t,;]++\n){0,2}(?:F(?:[ \t,;]++[-+.\deE]++){3,}+[,;]*\n)++C(?:[ \t,;]++[-+.\deE]++){3,}+[,;]*$",
    ),
    Kind("a VCF file of variants", banner=r"##fileformat=VCF|#CHROM\tPOS\tID\tREF", columns=True),
    Kind(
        "a GFF or GTF file of genome annotations",
        banner="##gff-version",
        row=r"(?:[^\t]+\t){3}\d+\t\d+\t[^\t]+\t[-+.?]\t[012.](?:\t|$)",
        columns=True,
    ),
    Kind(
        "a SAM file of alignments",
        start=r"@(?:HD\tVN|SQ\tSN):",
        row=r"\S+\t\d+\t\S+\t\d+\t\d+\t(?:\*|(?:\d+[MIDNSHP=X])+)\t",
        columns=True,
    ),
    Kind(
        _BED,
        _OVERLAPS,
        start=r"track (?:name|type)=|browser position ",
        row=r"(?i)(?:chr(?:\d|[XYMIVUWZ])|scaffold|contig|NC_)[\w.]*\s+\d+\s+\d+(?:\s|$)|"
        r"\S+\t\d+\t\d+\t[^\t]+\t[\d.]+\t[-+.](?:\t|$)",
        columns=True,
    ),
    Kind(
        _BED,
        _OVERLAPS,
        row=r"\S+\s+\d+\s+\d+(?:\s|$)",
        suffixes=(".bed", ".bedgraph", ".bedpe", ".narrowpeak", ".broadpeak"),
        columns=True,
    ),
    Kind("a FASTA file of sequences", start=r"(?:;.*\n)*+>.*\n(?:[A-Z*-]+|[acgtunACGTUN-]+|[A-Za-z*-]{30,})$"),
    Kind("a FASTA file of sequences", start=">", suffixes=(".fa", ".fasta", ".faa", ".fna")),
    Kind("a FASTQ file of sequences", start=r"@.*\n[A-Za-z.]+\n\+.*\n"),
    Kind("a GenBank or EMBL record", start=r"LOCUS {2,}\S+ +\d+ (?:bp|aa)|ID {3}[^;\n]++;.*(?:BP|AA)\.$"),
    Kind("a GCT table of expression values", banner=r"#1\.[23]\s*\n\d+\t\d+", columns=True),
    Kind("an OBO ontology", "give the annotations (GAF) or gene sets (GMT)", start=r"format-version: \d|\[Term\]\nid:"),
    Kind("an ARFF file, as Weka writes", "save it as CSV", start=r"(?i)(?:%.*\n)*+@relation\s.*\n(?:%.*\n)*+@attr"),
    Kind(
        "a LIBSVM file of labels and feature values",
        row=r"[-+]?\d[\d.,]*(?: qid:\d+)?(?:\s+\d+:[-+.\deE]+)++\s*(?:#|$)",
    ),
    Kind(
        "an optimisation model in LP format",
        start=r"(?is)(?:\\[^\n]*\n|/\*.*?\*/\s*)*+(?:(?:min|max)(?:imi[sz]e|imum)?\s.*?"
        r"^(?:subject to|such that|s\.t\.|st|bounds):?\s[^<>=]*+[<>=]|(?:min|max): [^;\n]*[-+][^;]*;$)",
    ),
    Kind("an optimisation model in MPS format", start=r"(?:\*.*\n)*+(?:NAME\b.*\n(?:.*\n){0,4}?)?ROWS\n[NLGE]\s"),
    Kind("a pseudo-Boolean model in OPB format", start=r"\* #variable="),
    Kind(
        "a model or its data for AMPL, GLPK, OPL or MiniZinc",
        start=r"(?:%.*\n|/\*(?s:.*?)\*/\s*)*+(?:data;|(?:set|param)\b[^;\n]*:=|(?:set|param) \w+;$|\w+ *= *[^;=]+;$)",
    ),
    Kind(
        "a formula in DIMACS CNF format, without its p line",
        start=r"(?:c(?: .*)?\n)*+(?=(?s:.*?) -[1-9])(?:(?:h|-?[1-9]\d*+)(?: -?[1-9]\d*+)*+ 0\n){2,}+\Z",
    ),
    Kind("a TSPLIB file", start=r"(?:[A-Z_]+ *:.*\n){2,}+[A-Z_]+_SECTION\b"),
    Kind("a SteinLib graph", _AS_EDGES, start=r"(?i)33D32945 |SECTION (?:Comment|Graph)\n"),
    Kind(
        "a Graphviz DOT graph",
        _AS_EDGES,
        start=r'(?i)(?:/\*(?s:.*?)\*/\s*)*+(?:strict\s+)?(?:di)?graph(?:\s+(?:\w+|"[^"]*"))?\s*\{',
    ),
    Kind(
        "a graph in GDF, LEDA, UCINET DL or VNA format",
        _AS_EDGES,
        start=r"(?i)nodedef>|LEDA\.GRAPH|dl[\s,]+n[rcm]? *=|\*node data",
    ),
    Kind("RDF", start=r"(?i)@?(?:prefix [\w-]*:|base) *<", row=r"(?:<\S+>|_:\S+)\s+<\S+>\s.*\.$"),
    Kind("a list of shapes in WKT", row=rf"(?i){_GEOMETRY} ?[ZM]* ?\("),
    Kind("an Esri ASCII raster", start=r"(?i)ncols\s+\d+\nnrows\s"),
    Kind(
        "an SQL script",
        start=r"(?i)(?:--.*\n|/\*(?s:.*?)\*/;?\s*)*+"
        r"(?:(?:create|drop) table [^\n]*[(;]|insert into \S+\s*(?:\(|values)|begin transaction;|pragma \w+=)",
    ),
    Kind("a script", "give the data file", banner=r"#! ?/"),
    Kind("a LaTeX or RTF document", start=r"(?:%.*\n)*+\\(?:documentclass|begin\{)|\{\\rtf"),
    Kind("a Markdown table", "save it as CSV", start=r"(?:.*+\n){0,5}?[^|\n]*+\|.*+\n\|? *:?-{3,}:? *\|[-:| ]*$"),
    Kind("YAML", "save it as JSON", start=r"%YAML|---\n(?:- |[^\n:]+:\s)|(?:[^\n:]+:(?: .*)?\n){0,20}?[^\n:]+:\n- \S"),
    Kind("a TOML or INI file", "save it as JSON", start=r'\[\[?[A-Za-z][\w. "-]*\]\]?\n[\w."-]+ *=', row=r"\w+ = \["),
)
"""Kinds whose marks are surer than any format's sniff."""

UNCLAIMED = (
    Kind(
        "XML or other markup",
        start=r"<[?!]|<(?!s>)([A-Za-z][\w:.-]*+)(?:\s+[\w:.-]+=[\"']|>(?s:.*?)</|>\n<)",
    ),
    Kind("a DIMACS file of a kind that is not read", _AS_EDGES, start=r"(?:c(?:[ \t].*)?\n)*+p [a-z]{2,}(?: +\d+)+$"),
    Kind("a literal of Python or JavaScript, and not JSON", "save it as JSON", start=r"[{\[]\n|\{'.*[^}]\n"),
)
"""Families of which some members are formats. These are tried when no format has claimed the file."""

_BINARY = {
    b"%PDF-": "a PDF document",
    b"\x89PNG\r\n": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"II*\0": "a TIFF image",
    b"MM\0*": "a TIFF image",
    b"SQLite format 3\0": "an SQLite database or a GeoPackage",
    b"\x89HDF\r\n": "an HDF5 file",
    b"ARROW1\0": "an Arrow or Feather file",
    b"\x93NUMPY": "a NumPy array",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"RDX2\nX\n": "an R data file",
    b"RDX3\nX\n": "an R data file",
    b"X\n\0\0\0": "an R data file",
    b"<stata_dta>": "a Stata file",
    b"BAM\x01": "a BAM file of alignments",
    b"\x6c\x1b\x01": "a PLINK BED file of genotypes",
    b"\0\0\x27\x0a": "a shapefile",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a\x07": "a RAR archive",
}


def refuse_binary(source: Source) -> None:
    """Refuse a file that begins with the signature of a binary format that is not read."""
    for signature, what in _BINARY.items():
        if source.head.startswith(signature):
            places = "; if it holds places, give it to `uniqcover sites`" if any(name in what for name in _GIS) else ""
            raise InputError(f"{source.name} seems to be {what}, which is not read as sets; {_AS_TABLE}{places}")


def refuse_coordinates(name: str, rows: Cells) -> None:
    """Refuse rows in which two neighbouring columns hold fractions that hardly recur, as no ids do."""
    body = rows[_PREAMBLE : samples.PATTERN_ROWS]
    widths = set(map(used_width, body))
    if len(rows) < _LEAST_PLACES or len(widths) > 2:
        return
    keys = list(map(name_key, rows[0][: samples.COLUMNS]))
    named = any(all(any(re.fullmatch(axis, key) for key in keys) for axis in axes) for axes in _AXES)
    headed = sum(any(map(str.isalpha, cell)) and not _FRACTION.fullmatch(cell) for cell in rows[0]) > 1
    if not named and (max(widths) > _WIDEST_PLACE or (headed and len(rows[0]) >= min(widths))):
        return
    for place in range(min(*widths, samples.COLUMNS) - 1):
        points = {tuple(row[place : place + 2]) for row in body}
        if sum(all(map(_FRACTION.fullmatch, point)) for point in points) >= _MOST * len(body):
            raise CoordinatesError(
                f"{name} seems to hold coordinates or other measurements, and not sets; {_SITES}. To read it all the "
                f"same, give {option('format')}, {option('columns')}, or {option('set_column')} and "
                f"{option('element_column')}"
            )


def refuse_kinds(source: Source, options: Options, kinds: Iterable[Kind]) -> None:
    """Refuse a text that is of one of the kinds, and say how to force a reading."""
    if "foreign" not in source.kept:
        lines = source.sample_lines[: samples.PATTERN_ROWS]
        source.kept["foreign"] = lines, "\n".join(lines)[:_LONGEST_START] + "\n"
    lines, text = source.kept["foreign"]
    chosen = bool(options.named_columns) or options.columns is not None
    for kind in kinds:
        if (kind.columns and chosen) or (kind.suffixes and source.suffix not in kind.suffixes):
            continue
        if (
            (kind.banner and re.match(kind.banner, source.sample))
            or (kind.start and re.match(kind.start, text, re.MULTILINE))
            or (kind.row and lines and all(re.match(kind.row, line) for line in lines))
        ):
            raise InputError(
                f"{source.name} seems to be {kind.what}; {kind.cure}. To take each line as a set all the same, give "
                f"{option('format', 'lines')}"
            )
