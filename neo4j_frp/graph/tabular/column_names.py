"""The names under which people's tables hold each thing.

All are in the form that `headers.normalized` gives: lower case, without accents, and with only letters and
digits. Where a table has several names of one list, the earlier wins, except among weights.
"""


def _words(*lines: str) -> tuple[str, ...]:
    return tuple(" ".join(lines).split())


def _pairs(*lines: str) -> tuple[tuple[str, str], ...]:
    """Each word is two names with a slash between them."""
    halves = [word.partition("/") for word in _words(*lines)]
    return tuple((first, second) for first, _, second in halves)


# The ends of an edge

ENDS = _pairs(
    "source/target src/dst from/to start/end origin/destination source/destination src/dest origin/dest",
    "tail/head init/term u/v node1/node2 station1/station2 city1/city2 vertex1/vertex2 id1/id2 nodea/nodeb",
    "anode/bnode src/tgt orig/dest source/sink fnode/tnode fjnctid/tjnctid aend/zend aend/bend",
    "von/nach quelle/ziel start/ziel von/zu von/bis anfang/ende start/ende",  # German
    "de/vers de/a origine/destination depart/arrivee source/cible depart/destination debut/fin",  # French
    "origen/destino desde/hasta desde/hacia desde/a inicio/fin salida/llegada",  # Spanish
    "origine/destinazione da/a partenza/arrivo inizio/fine sorgente/destinazione",  # Italian
    "origem/destino de/para inicio/fim partida/chegada",  # Portuguese
    "van/naar van/tot bron/doel herkomst/bestemming vertrek/aankomst",  # Dutch
    "fran/till fra/til mista/mihin",  # Nordic
    "od/do z/do skad/dokad zrodło/cel poczatek/koniec odkud/kam zdroj/cil",  # Polish and Czech
    "honnan/hova dela/la sursa/destinatie",  # Hungarian and Romanian
    "откуда/куда от/до из/в απο/προσ",  # Russian and Greek
)
# Both names of a pair may have the same one of these after them, as in `from_stop_id` and `to_stop_id`.
END_SUFFIXES = ("", *_words("id node nodeid station stop stopid city knoten ort"))
# Or before them, as in `id_origen` and `id_destino`.
END_PREFIXES = _words("id node nodeid knoten noeud nodo no ville ciudad citta cidade gare estacion stazione")

# Weights

WEIGHTS = _words("weight cost length distance dist time duration w")
# A column may be the weight if its name is one of these, or has one among its words, as `length_m` does.
WEIGHT_WORDS = frozenset(
    _words(
        "weight cost costs length len distance dist time duration traveltime metric impedance latency delay",
        "km kilometers kilometres meters metres miles minutes mins seconds secs hours",
        "gewicht kosten lange laenge entfernung distanz strecke zeit dauer fahrzeit fahrtzeit",
        "reisezeit minuten",  # German
        "poids cout longueur temps duree",  # French
        "peso coste costo longitud distancia tiempo duracion minutos",  # Spanish
        "lunghezza distanza tempo durata minuti custo comprimento duracao",  # Italian and Portuguese
        "lengte afstand tijd duur reistijd",  # Dutch
        "vikt vægt vekt kostnad langd længde lengde avstand tid restid pituus etaisyys aika",  # Nordic
        "waga koszt długosc odległosc czas vaha delka vzdalenost cas",  # Polish and Czech
        "suly hossz tavolsag ido lungime distanta timp",  # Hungarian and Romanian
        "вес длина расстояние время стоимость βαροσ μηκοσ αποσταση χρονοσ",  # Russian and Greek
    )
)
# With one of these among its words, it is a moment, a speed or a limit.
NOT_WEIGHT_WORDS = frozenset(_words("departure arrival start end created updated stamp zone max limit per h"))
NEVER_WEIGHTS = _words("id key name label type ignore")  # even if they hold numbers
# Nor are these offered as the weight. pandas calls its index `Unnamed: 0` once it has read it back.
ROW_NUMBERS = ("", *_words("unnamed0 index row fid gid oid objectid osmid edgeid linkid nr"))

EDGE_NAMES = _words("name nom nombre nome naam namn navn nazwa nazev bezeichnung")

# Directions

ONE_WAY = _words("oneway isoneway einbahn einbahnstrasse sensunique sentidounico sensounico eenrichting")
DIRECTED = _words("directed isdirected unidirectional gerichtet oriente dirigido")
TWO_WAY = _words(
    "bidirectional isbidirectional twoway istwoway bothways undirected isundirected bidirected",
    "bidirektional beidseitig doublesens bidirectionnel doblesentido bidireccional doppiosenso bidirezionale",
)
DIRECTIONS = _words(
    "direction dir dirtravel traveldirection richtung fahrtrichtung sens sentido direzione richting"
)
EDGE_KINDS = _words("type edgetype")  # where Gephi says Directed or Undirected

# One of these words in a name makes a column hold for one direction, as in `reverse_cost` and `time_ab`.
BACKWARD_WORDS = frozenset(
    _words("reverse reversed rev back backward backwards bwd ba tf ruck rueck inverse")
)
FORWARD_WORDS = frozenset(_words("forward forwards fwd ab ft hin"))

# Columns that we do not act on, though their authors may

CLOSED_IF_TRUE = _words(
    "failed closed isclosed blocked disabled deleted down impassable restricted inactive outofservice",
    "gesperrt geschlossen ferme cerrado chiuso fechado gesloten",
)
CLOSED_IF_FALSE = _words("open isopen enabled active isactive passable available operational inservice aktiv")
RESTRICTIONS = _words(
    "status access restriction restrictions turnrestriction modes alloweduses transfertype",
    "iscentroid centroid nothrough",
)

# Nodes

NODE_KEYS = _words(
    "id key nodeid node osmid stopid code name stationid nr nummer knoten noeud nodo codigo codice"
)
NODE_NAMES = (*_words("name stopname label stationname"), *EDGE_NAMES)
X_COORDINATES = _words(
    "longitude lon lng long stoplon x xcoord lange laenge langengrad laengengrad",
    "longitud longitudine lengtegraad",
)
Y_COORDINATES = _words("latitude lat stoplat y ycoord breite breitengrad latitud latitudine breedtegraad")

# Demand and groups

VOLUMES = _words(
    "volume demand trips flow amount count bw weight passengers pax traffic vehicles journeys",
    "menge anzahl nachfrage fahrten fahrgaste demande voyageurs flux demanda viajes pasajeros domanda viaggi",
    "passeggeri viagens passageiros aantal reizigers",
)
GROUPS = _words("group srlg risk name gruppe groupe grupo gruppo groep grupa")
