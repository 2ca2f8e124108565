"""The words of column names and cell values in English, French, German and Spanish, as `cells.folded` spells them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from relocation_core.importing.reading.cells import folded
from relocation_core.model.scenario import Vehicles

# A column's role → its words on screen.
ROLES = {
    "id": "Id",
    "name": "Name",
    "lat": "Latitude",
    "lon": "Longitude",
    "position": "Both coordinates",
    "x": "Plane x",
    "y": "Plane y",
    "start": "Vehicles now (z0)",
    "capacity": "Capacity",
    "free": "Free places",
    "broken": "Unusable places",
    "target": "Target (zT)",
    "min": "Lowest target",
    "max": "Highest target",
    "priority": "Priority",
    "open": "In service",
    "closed": "Out of service",
    "district": "District",
    "depot": "Depot",
    "pinned": "Pinned",
    "closed-hours": "Closed hours",
    "opening-hours": "Opening hours",
    "closes": "Closes at",
    "opens": "Opens at",
    "note": "Note for drivers",
}
COUNT_ROLES = ("start", "capacity", "free", "broken", "target", "min", "max")
HOURS_ROLES = ("closed-hours", "opening-hours", "closes", "opens")
POSITION_ROLES = ("lat", "lon", "position", "x", "y")

_CARS = "car cars voiture voitures auto autos pkw coche coches carros"
_BIKES = "bike bikes bicycles scooters velo velos rader raeder fahrrader fahrraeder bici bicis bicicletas"
_KINDS: dict[Vehicles, re.Pattern[str]] = {
    "cars": re.compile(rf"\b({'|'.join(_CARS.split())}|carsharing|autopartage)\b"),
    "bikes": re.compile(rf"\b({'|'.join(_BIKES.split())})\b|bike|bi?cycle|scooter|fahrrad"),
}
_CONCEPTS = {
    "filler": "of the at in is to de du des la le les l d en a au del el los las der die von im an properties",
    "station": "station stations estacion estaciones standort site stop parada",
    "number": "number num no nr n nummer numero",
    "count": "count counts nb nbre qty qnty quantity quantite anzahl anz zahl menge cantidad",
    "nombre": "nombre",
    "total": "total totale totales tot all gesamt summe",
    "id": "id ids identifier identifiant identificador kennung uid uuid",
    "code": "code codigo cod ref reference referencia key schlussel",
    "serial": "fid objectid gid index",
    "name": "name nom libelle label title titre bezeichnung denominacion denomination intitule",
    "address": "address adresse adress anschrift direccion street rue strasse calle",
    "lat": "lat latitude latitud breite breitengrad",
    "lon": "lon lng long longitude longitud lange laenge langengrad laengengrad",
    "x": "x easting rechtswert",
    "y": "y northing hochwert",
    "position": "position posicion location localisation ubicacion lage coordinates coordinate coords coord "
    "coordonnees coordonnee koordinaten koordinate coordenadas coordenada geo point punto gps geom geometry wkt "
    "geographiques geographique geografische geographische geograficas geolocation wgs wgs84 2d deg degrees",
    "vehicle": f"vehicle vehicles vehicule vehicules fahrzeug fahrzeuge wagen vehiculo vehiculos {_CARS} {_BIKES}",
    "place": "slot slots place places dock docks space spaces spots stands rack racks bays bornes bornettes "
    "emplacements plaza plazas anclajes bases espacios puestos huecos platze plaetze stellplatze stellplaetze "
    "parkplatze parkplaetze locks",
    "parking": "parking stationnement aparcamiento",
    "capacity": "capacity capacite kapazitat kapazitaet capacidad cap size",
    "max": "max maximum maximal maximale maximo maxima maxi hochst hoechst",
    "upper": "upper obergrenze",
    "min": "min minimum minimal minimale minimo minima mini mindest lower untergrenze",
    "priority": "priority prio priorite prioritat prioritaet prioridad",
    "free": "free empty vacant libre libres vides frei freie leere vacios vacias returnable remaining unoccupied",
    "available": "available avail disponible disponibles dispo verfugbar verfugbare verfuegbar verfuegbare",
    "now": "now current currently present start initial z0 parked occupied actuel actuels actuelles actuellement "
    "presents presentes occupees ist aktuell aktuelle aktueller anfang belegt belegte vorhanden vorhandene "
    "actual actuales ahora inicial inicio ocupadas",
    "stock": "stock inventory bestand belegung existencias ocupacion occupation occupancy",
    "target": "target targets wanted desired goal zt final cible objectif souhaite souhaites souhaitees voulu "
    "ziel zielwert soll sollwert gewunscht objetivo meta deseado deseados",
    "broken": "disabled broken defekt defekte averiados averiadas panne",
    "status": "status state statut etat zustand estado stato situacao toestand stan stav tila allapot",
    "open": "open active enabled operating working attivo attiva actief ativo ativa "
    "installed operational service ouvert ouverte actif fonctionnement aktiv betrieb "
    "geoffnet activo activa abierta abierto servicio operativa",
    "closed": "closed inactive locked offline ferme fermee geschlossen inaktiv cerrada cerrado",
    "out": "out hors ausser fuera",
    "district": "district arrondissement bezirk stadtbezirk distrito borough zone zona sector secteur gebiet area",
    "quarter": "quartier neighbourhood neighborhood stadtteil ortsteil viertel barrio ward",
    "town": "city town ville commune communes stadt ort gemeinde ciudad municipio municipality localidad region",
    "depot": "depot deposito betriebshof",
    "kind": "type kind typ art tipo role",
    "pinned": "pinned pin",
    "other": "zip postal postcode post plz cp insee altitude elevation year annee jahr ano date fecha datum time phone "
    "percent pct rate ratio share taux prozent quote porcentaje",
}
_CONCEPT_OF = {word: concept for concept, words in _CONCEPTS.items() for word in words.split()}

# Role → the sets of concepts that name it, best first. "places" is capacity or free places, as its values show.
_NAMES = {
    "id": "id, id number, code, code id, number, serial",
    "name": "name, nombre, station, address",
    "lat": "lat, lat position, lat y",
    "lon": "lon, lon position, lon x",
    "x": "x, x position",
    "y": "y, y position",
    "position": "position, lat lon, lat lon position, station",
    "start": "now, vehicle, stock, now stock, vehicle now, vehicle stock, vehicle available, vehicle free, "
    "vehicle available now, available, place now, count, nombre",
    "capacity": "capacity, capacity vehicle, capacity place, place total, place vehicle total",
    "free": "free, place free, place open, place available, place free available, "
    "place vehicle available, place vehicle free, capacity free, capacity available",
    "places": "place, place vehicle",
    "broken": "broken, vehicle broken, place broken",
    "target": "target, target vehicle, target stock",
    "min": "min, min target, min vehicle, min stock, min target vehicle, min target stock",
    "max": "max, max target, max vehicle, max stock, max target vehicle, max target stock, upper, upper target",
    "priority": "priority",
    "open": "open, status, status open",
    "closed": "closed, out open",
    "district": "district, district name, quarter, quarter name, town, town name, district id, town id",
    "depot": "depot, kind",
    "pinned": "pinned",
}
_SETS = {role: [set(name.split()) for name in names.split(",")] for role, names in _NAMES.items()}
_QUALIFIERS = ("station", "parking", "number", "count", "nombre", "total")  # they say nothing beside other words


def _phrases(text: str) -> set[str]:
    return {word.replace("_", " ") for word in text.split()}


YES = _phrases(
    "1 1_0 true t v w yes y x ok oui o vrai ja j wahr si verdadero sim on enabled online working available "
    "open opn active operational operative installed in_service "
    "ouvert ouverte actif en_service "
    "aktiv offen geoffnet in_betrieb activo activa abierta abierto operativa en_servicio "
    "attivo attiva aperto aperta in_servizio ativo ativa aberto aberta em_operacao "
    "actief in_gebruik in_bedrijf aktywna czynna aktif"
)
NO = _phrases(
    "0 0_0 false f off nao nee unavailable out_of_order locked "
    "no n non faux nein falsch falso closed cls close inactive scheduled planned future broken removed "
    "maintenance disabled offline decommissioned out_of_service not_in_service not_installed end_of_life ferme fermee "
    "inactif prevue travaux hs hors_service en_travaux en_maintenance geschlossen inaktiv geplant gesperrt wartung "
    "ausser_betrieb cerrada cerrado inactivo inactiva prevista mantenimiento baja fuera_de_servicio "
    "chiuso chiusa inattivo inattiva manutenzione in_manutenzione fuori_servizio fechado fechada inativo inativa "
    "manutencao em_manutencao gesloten inactief buiten_gebruik onderhoud nieczynna zamknieta stangd stengt lukket "
    "suljettu suspended under_maintenance under_construction temporarily_closed"
)
DEPOT = _phrases(_CONCEPTS["depot"])
UNLIMITED = _phrases("unlimited inf infinity no_limit illimite illimitee unbegrenzt ilimitado ilimitada")
TOTAL = re.compile(r"(grand |sub ?|sous |zwischen)?(totals?|totaux|totales|sum|summe|somme|suma|(ins)?gesamt\w*)\b")


class Match(NamedTuple):
    """Lower is better. A loose match has further words, which may change the meaning ("charge slots")."""

    loose: bool
    rank: int


@lru_cache(maxsize=4096)
def concepts(header: str) -> tuple[str, ...]:
    """The concept of each word of a column name, in order; "?" for an unknown word."""
    header = header[:80].replace("%", " percent")
    words = _words(header)
    if not all(map(_split, words)):
        words = _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    return tuple(concept for word in words for concept in _split(word) or ("?",) if concept != "filler")


@lru_cache(maxsize=4096)
def roles_named(header: str) -> dict[str, Match]:
    """The roles that a column of this name may have. A "max" may be the capacity, or the upper end of a range."""
    found = set(concepts(header))
    return _roles({"capacity" if concept == "max" else concept for concept in found}) | _roles(found)


def vehicles_named(texts: Iterable[str]) -> Vehicles | None:
    """The kind of vehicle that these names speak of; None if of both or neither."""
    words = " ".join(folded(text[:80]) for text in texts)
    found = [kind for kind, pattern in _KINDS.items() if pattern.search(words)]
    return found[0] if len(found) == 1 else None


def _roles(found: set[str]) -> dict[str, Match]:
    known = found - {"?"}
    for dropped in (0, 2, len(_QUALIFIERS) - 1, len(_QUALIFIERS)):
        rest = known - set(_QUALIFIERS[:dropped])
        if roles := {role: Match("?" in found, sets.index(rest)) for role, sets in _SETS.items() if rest in sets}:
            return roles
    return {}


def _words(header: str) -> list[str]:
    """The symbols z0 and zT are one word however they are written: z_0, z(T), Z T."""
    return re.sub(r"\bz ([0t])\b", r"z\1", folded(header)).split()


@lru_cache(maxsize=4096)
def _split(word: str) -> tuple[str, ...]:
    """The concepts of a word or a compound such as "sollbestand" or "stationsname"; empty if it is unknown."""
    if word in _CONCEPT_OF:
        return (_CONCEPT_OF[word],)
    if word.startswith(("capacit", "kapacit", "kapasit")):
        return ("capacity",)
    if word.startswith("nb") and (counted := _split(word[2:])):
        return ("count", *counted)
    for cut in range(len(word) - 2, 2, -1):
        head = _CONCEPT_OF.get(word[:cut]) or _CONCEPT_OF.get(word[:cut].removesuffix("s"))
        if head and head != "filler" and (tail := _split(word[cut:])) and "filler" not in tail:
            return (head, *tail)
    return ()
